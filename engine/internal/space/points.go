// Package space holds points in feature space and measures distances between them.
package space

// Points is a row-major matrix of coordinates. Every metric but Manhattan has
// been reduced to the Euclidean one by the time that rows become Points.
// Coordinates are finite and at most [Limit] in magnitude.
type Points struct {
	N, Dim    int
	X         []float32
	Manhattan bool
}

// Limit bounds a coordinate, so that a squared distance fits in a float32.
const Limit = 1e15

// Row returns the coordinates of point i.
func (p *Points) Row(i int) []float32 { return p.X[i*p.Dim : (i+1)*p.Dim] }

// Subset returns a copy of the given points, in the given order.
func (p *Points) Subset(rows []int32) *Points {
	q := &Points{N: len(rows), Dim: p.Dim, X: make([]float32, len(rows)*p.Dim), Manhattan: p.Manhattan}
	for i, r := range rows {
		copy(q.Row(i), p.Row(int(r)))
	}
	return q
}
