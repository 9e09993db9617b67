package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights/uncertainty"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// roundings bounds the steps of [Round], which seldom needs more than a few.
const roundings = 10

// Round gives each node one of k labels, by its direction in the space of the
// first k eigenvectors. The directions start at the macrostate representatives,
// which are extreme nodes, and move to the means of their clusters.
func Round(env *work.Env, pairs *eigen.Pairs, pi []float64, k int) ([]int32, error) {
	start, err := uncertainty.Start(env, pairs.Vectors, pairs.N, pairs.M, k, pi)
	if err != nil {
		return nil, err
	}
	psi := dense.Wrap(pairs.Vectors, pairs.N, pairs.M).Columns(0, k)
	label, unit := make([]int32, pairs.N), make([]float64, pairs.N)
	for i := range label {
		label[i] = int32(floats.MaxIdx(start.Weights[i*k:][:k]))
		unit[i] = 1 / math.Sqrt(floats.Dot(psi.Row(i), psi.Row(i)))
	}
	for range roundings {
		axes, err := clusterSums(env, psi, label, unit, k)
		if err != nil {
			return nil, err
		}
		for a := range k {
			floats.Scale(1/floats.Norm(axes.Row(a), 2), axes.Row(a))
		}
		next := make([]int32, len(label))
		err = project(env, psi, axes, func(i int, along []float64) { next[i] = int32(floats.MaxIdx(along)) })
		if err != nil {
			return nil, err
		}
		seen, moved := make([]bool, k), 0
		for i, a := range next {
			if seen[a] = true; a != label[i] {
				moved++
			}
		}
		if slices.Contains(seen, false) {
			break
		}
		if label = next; moved <= len(label)/1000 {
			break
		}
	}
	return label, nil
}

// clusterSums adds up the weighted rows of x by label.
func clusterSums(env *work.Env, x dense.Matrix, label []int32, weight []float64, k int) (dense.Matrix, error) {
	add := dense.Scatter{To: label, Scale: weight, Keep: 1, Step: 1}
	return dense.Sum(env, x.Rows, k, x.Cols, func(sum dense.Matrix, lo, hi, _ int) { add.Apply(sum, x, lo, hi) })
}

// project calls use, in parallel, with the products of each row of x and the rows of axes.
func project(env *work.Env, x, axes dense.Matrix, use func(i int, along []float64)) error {
	k := axes.Rows
	columns := dense.New(x.Cols, (k+3)&^3)
	for a := range k {
		for c, v := range axes.Row(a) {
			columns.Row(c)[a] = v
		}
	}
	return env.For(x.Rows, 16*dense.Panel, func(lo, hi, _ int) {
		panel := dense.New(dense.Panel, columns.Cols)
		for ; lo < hi; lo += dense.Panel {
			rows := min(dense.Panel, hi-lo)
			clear(panel.Data)
			dense.MulAdd(panel.Slice(0, rows), x.Slice(lo, lo+rows), columns)
			for r := range rows {
				use(lo+r, panel.Row(r)[:k])
			}
		}
	})
}

// Margins projects each cluster's indicator on the eigenvectors, and returns by
// how much each node's own exceeds the next: about 1 deep inside and 0 at a boundary.
func (s *Search) Margins(c *Candidate) ([]float64, error) {
	psi := dense.Wrap(s.Pairs.Vectors, s.Pairs.N, s.Pairs.M).Columns(0, c.pieces)
	share := floats.ScaleTo(make([]float64, psi.Rows), 1/floats.Sum(s.net.Pi), s.net.Pi)
	axes, err := clusterSums(s.env, psi, c.label, share, c.K)
	if err != nil {
		return nil, err
	}
	searched, margin := make([]float64, psi.Rows), make([]float64, s.full.Graph.N)
	err = project(s.env, psi, axes, func(i int, along []float64) {
		own := along[c.label[i]]
		along[c.label[i]] = math.Inf(-1)
		searched[i] = own - floats.Max(along)
	})
	for i := range margin {
		margin[i] = searched[s.Node(i)]
	}
	return margin, err
}
