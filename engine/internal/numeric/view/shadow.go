package view

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

// shadowRows is enough rows to find the directions that matter.
const shadowRows = 2048

// Shadow returns points of fewer coordinates, no farther apart than they were: their
// places along the principal directions, and last their distance from those.
// That keeps a stray, or a small group in a direction of its own, away from the rest.
func Shadow(env *work.Env, points *space.Points, dim int) (*space.Points, error) {
	if err := env.Fits("the principal directions", 4*int64(points.N)*int64(dim)+8*int64(points.Dim)*int64(dense.Panel+5*dim)); err != nil {
		return nil, err
	}
	sample := make([]int32, min(points.N, shadowRows))
	for i := range sample {
		sample[i] = int32(int64(i) * int64(points.N) / int64(len(sample)))
	}
	v, err := New(env, points, nil, sample, sample, dim)
	if err != nil {
		return nil, err
	}
	shadow := &space.Points{N: points.N, Dim: dim, X: large.Unset[float32](points.N * dim)}
	panels := make([][2]dense.Matrix, env.Threads)
	return shadow, env.For(points.N, panelRows, func(lo, hi, worker int) {
		if panels[worker][0].Data == nil {
			panels[worker] = [2]dense.Matrix{dense.New(panelRows, points.Dim), dense.New(panelRows, dim)}
		}
		rows, along := panels[worker][0].Slice(0, hi-lo), panels[worker][1].Slice(0, hi-lo)
		for i := lo; i < hi; i++ {
			space.Widen(rows.Row(i-lo), points.Row(i))
			floats.Sub(rows.Row(i-lo), v.middle)
		}
		along.Zero()
		dense.MulAdd(along, rows, v.Axes)
		for i := lo; i < hi; i++ {
			row, x := rows.Row(i-lo), along.Row(i-lo)
			x[dim-1] = math.Sqrt(max(0, floats.Dot(row, row)-floats.Dot(x[:dim-1], x[:dim-1])))
			for a, value := range x {
				shadow.X[i*dim+a] = float32(max(-space.Limit, min(space.Limit, value)))
			}
		}
	})
}
