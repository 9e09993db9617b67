package divide

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// sharpen gives each node the weights of the blurred copy that is nearest to it.
// It takes the clusters that this leaves too small out of the solution, whose K it sets.
func sharpen(p, blurred *problem.Problem, weights *membership.Matrix, s *problem.Solution) (sharp membership.Matrix, err error) {
	index, err := neighbors.NewIndex(p.Env, blurred.Points)
	if err != nil {
		return sharp, err
	}
	nearest := make([]int32, p.N)
	err = p.Env.For(p.N, 64, func(lo, hi, _ int) {
		var near []neighbors.Neighbor
		for v := lo; v < hi; v++ {
			near = index.Nearest(p.Points.Row(v), 1, near)
			nearest[v] = near[0].Index
		}
	})
	// number counts from 1, and is 0 for a cluster that goes.
	sizes, number := make([]float64, weights.K), make([]int32, weights.K)
	for v, from := range nearest {
		if c := weights.Strongest(int(from)); c >= 0 {
			sizes[c] += p.Count[v]
		}
	}
	least := max(1, p.Opts.LeastSize(floats.Sum(p.Count)))
	for c, size := range sizes {
		if size >= least {
			s.Certainty[s.K] = s.Certainty[c]
			s.K++
			number[c] = int32(s.K)
		}
	}
	s.Certainty = s.Certainty[:s.K]
	s.Transitions = slices.DeleteFunc(s.Transitions, func(t problem.Transition) bool { return number[t.Source] == 0 || number[t.Target] == 0 })
	for i, t := range s.Transitions {
		s.Transitions[i].Source, s.Transitions[i].Target = int(number[t.Source]-1), int(number[t.Target]-1)
	}
	sharp = membership.NewSparse(s.K, p.N)
	var sum membership.Sum
	for _, from := range nearest {
		sum.Reset()
		clusters, shares := weights.Row(int(from))
		for e, c := range clusters {
			if number[c] > 0 {
				sum.Add(number[c]-1, shares[e])
			}
		}
		sum.Normalize(0)
		sharp.Append(sum.Clusters, sum.Weights)
	}
	return sharp, err
}
