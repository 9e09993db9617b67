// Package view looks at points along a few principal directions, found from a sample by
// power iteration. gonum's stat.PC takes a full singular value decomposition.
package view

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// powerSteps turn random directions towards the principal ones. Only their span matters.
	powerSteps = 3
	// A row farther from the middle than wild times the 95th percentile is drawn
	// in to there, so that a few cannot decide every mean and covariance.
	wild = 3
	// panelRows of a few hundred coordinates stay in the nearest cache.
	panelRows = 16
)

// View maps points to coordinates of about unit size.
type View struct {
	points *space.Points
	nodes  []int32 // nil for all
	middle []float64
	// Unit is the distance between points that becomes 1.
	Unit float64
	// Axes has the directions as orthonormal columns. It is empty if every coordinate is kept.
	Axes dense.Matrix
}

// New fits a view of at most so many axes to a sample, and its directions to the guides.
// nodes gives the point of each node, or is nil if they are the same.
func New(env *work.Env, points *space.Points, nodes, sample, guides []int32, axes int) (*View, error) {
	v := &View{points: points, nodes: nodes}
	return v, v.aim(env, sample, guides, axes)
}

// Dim returns the number of coordinates.
func (v *View) Dim() int { return cmp.Or(v.Axes.Cols, v.points.Dim) }

func (v *View) point(node int32) []float32 {
	if v.nodes != nil {
		node = v.nodes[node]
	}
	return v.points.Row(int(node))
}

func (v *View) aim(env *work.Env, sample, guides []int32, mostAxes int) error {
	const middleRows = 256
	dim := v.points.Dim
	v.middle = make([]float64, dim)
	var values []float64
	for a := range dim {
		values = values[:0]
		for at := 0; at < len(sample); at += 1 + len(sample)/middleRows {
			values = append(values, float64(v.point(sample[at])[a]))
		}
		v.middle[a] = order.Median(values)
	}
	radii := make([]float64, len(sample))
	for at, node := range sample {
		for a, x := range v.point(node) {
			radii[at] += (float64(x) - v.middle[a]) * (float64(x) - v.middle[a])
		}
	}
	slices.Sort(radii)
	off, _ := slices.BinarySearch(radii, math.SmallestNonzeroFloat64)
	v.Unit = math.Sqrt(radii[max(off, (len(radii)-1)*95/100)])
	if dim <= mostAxes {
		return nil
	}
	rng, axes := rand.New(rand.NewPCG(env.Seed, 2)), dense.New(dim, mostAxes)
	for i := range axes.Data {
		axes.Data[i] = rng.NormFloat64()
	}
	for range powerSteps {
		next, panel := dense.New(dim, mostAxes), dense.New(dense.Panel, dim)
		for some := range slices.Chunk(guides, dense.Panel) {
			rows, along := panel.Slice(0, len(some)), dense.New(len(some), mostAxes)
			v.centre(rows, some)
			dense.MulAdd(along, rows, axes)
			dense.TMulAdd(next, rows, along)
			if err := env.Err(); err != nil {
				return err
			}
		}
		basis := dense.Transpose(next)
		dense.ExtendBasis(basis, 0)
		axes = dense.Transpose(basis)
	}
	v.Axes = axes
	return nil
}

func (v *View) centre(dst dense.Matrix, nodes []int32) {
	for at, node := range nodes {
		row := dst.Row(at)
		space.Widen(row, v.point(node))
		floats.Sub(row, v.middle)
		floats.Scale(1/max(v.Unit, math.Sqrt(floats.Dot(row, row))/wild), row)
	}
}

// Place writes the coordinates of any nodes, in the sample or not.
func (v *View) Place(dst dense.Matrix, nodes []int32) {
	if v.Axes.Data == nil {
		v.centre(dst, nodes)
		return
	}
	panel := dense.New(min(len(nodes), panelRows), v.points.Dim)
	dst.Zero()
	for lo := 0; lo < len(nodes); lo += panel.Rows {
		hi := min(lo+panel.Rows, len(nodes))
		v.centre(panel, nodes[lo:hi])
		dense.MulAdd(dst.Slice(lo, hi), panel.Slice(0, hi-lo), v.Axes)
	}
}
