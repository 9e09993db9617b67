package cloud

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// mostAxes is how many principal directions of a wider table are kept.
const mostAxes = 64

const (
	// powerSteps turn random directions towards the principal ones. Only their span matters.
	powerSteps = 3
	// A row farther from the middle than wild times the 95th percentile is drawn
	// in to there, so that a few cannot decide every mean and covariance.
	wild = 3
)

// view maps points to the coordinates of a cloud.
type view struct {
	points *space.Points
	nodes  []int32 // nil for all
	middle []float64
	unit   float64
	axes   dense.Matrix // orthonormal columns; empty if every coordinate is kept
}

func (v *view) dim() int { return min(v.points.Dim, mostAxes) }

func (v *view) point(node int32) []float32 {
	if v.nodes != nil {
		node = v.nodes[node]
	}
	return v.points.Row(int(node))
}

// aim fits the view to a sample, and its directions to the guides.
func (v *view) aim(env *work.Env, sample, guides []int32) error {
	const middleRows = 256
	dim := v.points.Dim
	v.middle = make([]float64, dim)
	var values []float64
	for a := range dim {
		values = values[:0]
		for at := 0; at < len(sample); at += 1 + len(sample)/middleRows {
			values = append(values, float64(v.point(sample[at])[a]))
		}
		v.middle[a] = features.Median(values)
	}
	radii := make([]float64, len(sample))
	for at, node := range sample {
		for a, x := range v.point(node) {
			radii[at] += (float64(x) - v.middle[a]) * (float64(x) - v.middle[a])
		}
	}
	slices.Sort(radii)
	off, _ := slices.BinarySearch(radii, math.SmallestNonzeroFloat64)
	v.unit = math.Sqrt(radii[max(off, (len(radii)-1)*95/100)])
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
	v.axes = axes
	return nil
}

func (v *view) centre(dst dense.Matrix, nodes []int32) {
	for at, node := range nodes {
		row := dst.Row(at)
		for a, x := range v.point(node) {
			row[a] = float64(x) - v.middle[a]
		}
		floats.Scale(1/max(v.unit, math.Sqrt(floats.Dot(row, row))/wild), row)
	}
}

// Place writes the coordinates of any nodes, in the sample or not.
func (v *view) Place(dst dense.Matrix, nodes []int32) {
	if v.axes.Data == nil {
		v.centre(dst, nodes)
		return
	}
	rows := dense.New(len(nodes), v.points.Dim)
	v.centre(rows, nodes)
	dst.Zero()
	dense.MulAdd(dst, rows, v.axes)
}
