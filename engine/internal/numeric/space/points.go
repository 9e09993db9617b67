// Package space holds points in feature space and measures distances between them.
//
// The kernels compare a point with a block of [Lanes] others at once, in AVX2
// and FMA or AVX-512 where amd64 has them, in NEON on arm64, and in pure Go
// elsewhere. They are written here because gonum's assembly works on one pair of
// vectors at a time.
//
// All subtract coordinates before squaring, so that the distance between close
// points far from the origin keeps its digits. They work in costs: Manhattan
// distances, or the squares of Euclidean ones. A [Sketch] holds points in a byte
// a coordinate, to rule most of them out before they are measured.
package space

import "math"

// Points is a row-major matrix of coordinates. Every metric but Manhattan has
// been reduced to the Euclidean one by the time that rows become Points.
// Coordinates are finite and at most [Limit] in magnitude.
type Points struct {
	N, Dim    int
	X         []float32
	Manhattan bool
	// Rest, if not nil, holds what rounding took from each of X. Of the distances, only [Points.Precisely] counts it.
	Rest []float32
}

// Limit bounds a coordinate, so that a squared distance fits in a float32.
const Limit = 1e15

// Row returns the coordinates of point i.
func (p *Points) Row(i int) []float32 { return p.X[i*p.Dim : (i+1)*p.Dim] }

// Subset returns a copy of the given points, in the given order.
func (p *Points) Subset(rows []int32) *Points {
	q := &Points{N: len(rows), Dim: p.Dim, X: make([]float32, len(rows)*p.Dim), Manhattan: p.Manhattan}
	for i, r := range rows {
		if copy(q.Row(i), p.Row(int(r))); p.Rest != nil {
			q.Rest = append(q.Rest, p.Rest[int(r)*p.Dim:][:p.Dim]...)
		}
	}
	return q
}

// Centred is [Points.Subset] of points that have a Rest, with the origin moved to the first.
func (p *Points) Centred(rows []int32) *Points {
	q, origin := p.Subset(rows), p.Row(int(rows[0]))
	for at, x := range q.X {
		moved := float64(x) - float64(origin[at%p.Dim]) + float64(q.Rest[at])
		q.X[at] = float32(moved)
		q.Rest[at] = float32(moved - float64(q.X[at]))
	}
	return q
}

// Distance returns the distance between points i and j.
func (p *Points) Distance(i, j int) float64 { return p.DistanceTo(i, p.Row(j)) }

// Precisely returns the distance between point i and point j of q, to twice the
// digits if both have a Rest.
func (p *Points) Precisely(i int, q *Points, j int) float64 {
	if p.Rest == nil || q.Rest == nil {
		return p.DistanceTo(i, q.Row(j))
	}
	var sum float64
	for d := range p.Dim {
		a, b := i*p.Dim+d, j*p.Dim+d
		if diff := float64(p.X[a]) - float64(q.X[b]) + (float64(p.Rest[a]) - float64(q.Rest[b])); p.Manhattan {
			sum += math.Abs(diff)
		} else {
			sum += diff * diff
		}
	}
	if p.Manhattan {
		return sum
	}
	return math.Sqrt(sum)
}

// DistanceTo returns the distance between point i and q.
func (p *Points) DistanceTo(i int, q []float32) float64 {
	row := p.Row(i)
	q = q[:len(row)]
	var sum float64
	if p.Manhattan {
		for d, x := range row {
			sum += math.Abs(float64(x) - float64(q[d]))
		}
		return sum
	}
	for d, x := range row {
		diff := float64(x) - float64(q[d])
		sum += diff * diff
	}
	return math.Sqrt(sum)
}
