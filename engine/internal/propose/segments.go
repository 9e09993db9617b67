package propose

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/compact"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/tree"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Segments returns the most compact of many partitions of a table into k clusters, none of which straddles two parts.
func Segments(env *work.Env, s *sample.Sample, part []int32, k int) (tree.Ensemble, error) {
	// The coordinates are about 1 in size, so one more, in steps of apart, keeps the parts from each other.
	const apart = 100
	x := dense.New(s.X.Rows, s.X.Cols+1)
	x.Columns(0, s.X.Cols).Copy(s.X)
	for i, a := range part {
		x.Row(i)[s.X.Cols] = apart * float64(a)
	}
	// In one cloud the borders creep for a long time, so the best few starts are followed to the end.
	const starts, finalists, mostSteps = 16, 4, 100
	labels, costs, order := make([][]int32, starts), make([]float64, starts), make([]int, starts)
	err := env.For(starts, 1, func(at, _, _ int) {
		labels[at], _, costs[at] = compact.Fit(env, rand.New(rand.NewPCG(env.Seed, uint64(at))), x, s.Weight, k)
	})
	if err != nil {
		return nil, err
	}
	floats.ArgsortStable(costs, order)
	err = env.For(finalists, 1, func(at, _, _ int) {
		for step, moved := 0, 1; step < mostSteps && moved > 0 && env.Err() == nil; step++ {
			centres, _ := sample.Centres(x, s.Weight, labels[order[at]], k)
			moved, costs[at] = compact.Assign(x, s.Weight, centres, labels[order[at]])
		}
	})
	best := labels[order[floats.MinIdx(costs[:finalists])]]
	return tree.Ensemble{{Label: best, K: graph.Renumber(best), Weight: 1}}, err
}
