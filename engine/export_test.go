package engine

import (
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Resolve lets tests see the defaults.
func (o *Options) Resolve(input string) (Options, error) { return o.resolve(input) }

// AssembleGiven makes the result of a method that gives each item these
// weights, or calls it an outlier if they are nil.
func AssembleGiven(t testing.TB, table *Table, o Options, s problem.Solution, weights func(item int) []float64) (*Result, error) {
	t.Helper()
	o, err := o.resolve("features")
	if err != nil {
		t.Fatal(err)
	}
	in, err := table.prepare(work.Background(), problem.Settings(o))
	if err != nil {
		t.Fatal(err)
	}
	s.Weights, s.Outlier = make([]float64, in.N*s.K), make([]bool, in.N)
	for item, v := range in.Node {
		if v >= 0 {
			s.Outlier[v] = copy(s.Weights[int(v)*s.K:], weights(item)) == 0
		}
	}
	return resultOf(in, &s)
}

// AssembleTree makes the result of a method that gives the items these weights at the finest
// level, or calls them outliers if they are nil. parents has those of each level from the
// second, and level 0 is the one that has so many above it. Every stability is the cluster's mass.
func AssembleTree(t testing.TB, data Data, parents [][]int32, above int, weights func(item int) []float64) (*Result, error) {
	t.Helper()
	return alone(t.Context(), data, Options{Tree: true, MaxK: maxClusters}, func(in *input.Prepared) (*Result, error) {
		rows := make([][]float64, in.N)
		for item, v := range in.Node {
			if v >= 0 {
				rows[v] = weights(item)
			}
		}
		levels, k := make([]*problem.Solution, len(parents)+1), len(parents[len(parents)-1])
		for at := len(parents); at >= 0; at-- {
			s, matrix := &problem.Solution{Certainty: make([]float64, k), Stability: make([]float64, k), Objective: float64(k), Converged: true}, membership.New(k, in.N)
			if at > 0 {
				s.Parent = parents[at-1]
				k = int(slices.Max(s.Parent)) + 1
			}
			for v, row := range rows {
				var sum membership.Sum
				coarser := make([]float64, k)
				for c, w := range row {
					if s.Stability[c] += w * in.Count[v]; w > 0 {
						sum.Add(int32(c), w)
					}
					if at > 0 {
						coarser[s.Parent[c]] += w
					}
				}
				if matrix.Append(sum.Clusters, sum.Weights); row != nil {
					rows[v] = coarser
				}
			}
			s.Adopt(matrix, in.N)
			levels[at] = s
		}
		s := levels[above]
		s.Coarser, s.Finer = slices.Clone(levels[:above]), levels[above+1:]
		slices.Reverse(s.Coarser)
		return resultOf(in, s)
	})
}

// PointsOf returns the coordinates of the nodes of a table, in the order that a method gets them.
func PointsOf(t testing.TB, table *Table, o Options) []float32 {
	t.Helper()
	points, err := alone(t.Context(), table, o, func(in *input.Prepared) ([]float32, error) { return in.Points.X, nil })
	if err != nil {
		t.Fatal(err)
	}
	return points
}
