package weights

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// partners is how many others each cluster lists transitions with. In many
// dimensions every cluster meets nearly every other, faintly.
const partners = 16

// describeSparse is [Describe] beyond the clusters whose pairs can all be listed.
func describeSparse(env *work.Env, net *kernel.Network, m *membership.Matrix, s *problem.Solution) error {
	// The weights by cluster, and the node of each.
	holders, node := graph.Group(m.Clusters, m.K), make([]int32, len(m.Clusters))
	for v := range net.Pi {
		for at := m.Start[v]; at < m.Start[v+1]; at++ {
			node[at] = int32(v)
		}
	}
	lists, mass := make([][]problem.Transition, m.K), make([]float64, m.K)
	s.Certainty, s.Objective, s.Transitions = make([]float64, m.K), 0, nil
	err := env.For(m.K, 1+m.K/256, func(lo, hi, _ int) {
		rate, overlap := membership.NewTally(m.K), membership.NewTally(m.K)
		for a := lo; a < hi && env.Err() == nil; a++ {
			for _, at := range holders.Of(a) {
				v, own := int(node[at]), m.Values[at]
				mass[a] += net.Pi[v] * own
				overlap.AddRow(m, v, net.Pi[v]*own)
				addSparseFlow(rate, net.Graph, m, v, own)
			}
			s.Certainty[a] = min(1, overlap.Sums[a]/mass[a])
			lists[a] = append(lists[a], problem.Transition{Source: a, Target: a, Rate: rate.Sums[a], Overlap: overlap.Sums[a]})
			for _, b := range rate.Largest(partners) {
				lists[a] = append(lists[a], problem.Transition{Source: min(a, int(b)), Target: max(a, int(b)), Rate: rate.Sums[b], Overlap: overlap.Sums[b]})
			}
			rate.Reset()
			overlap.Reset()
		}
	})
	if err != nil {
		return err
	}
	// Both figures are symmetric; taking each pair once makes them exactly so.
	pairs, total := slices.Concat(lists...), floats.Sum(mass)
	order := func(x, y problem.Transition) int { return cmp.Or(x.Source-y.Source, x.Target-y.Target) }
	slices.SortStableFunc(pairs, order)
	for _, t := range slices.CompactFunc(pairs, func(x, y problem.Transition) bool { return order(x, y) == 0 }) {
		t.Rate, t.Overlap = t.Rate/total, t.Overlap/total
		if s.Transitions = append(s.Transitions, t); t.Source != t.Target {
			t.Source, t.Target = t.Target, t.Source
			s.Transitions = append(s.Transitions, t)
		}
	}
	for _, certainty := range s.Certainty {
		s.Objective -= math.Log(certainty)
	}
	return nil
}

// addSparseFlow adds a multiple of Σⱼ Sᵥⱼ(wⱼ − wᵥ).
func addSparseFlow(flow *membership.Tally, g *graph.Graph, m *membership.Matrix, v int, factor float64) {
	clusters, _ := m.Row(v)
	to, w := g.Row(v)
	out := 0.0
	for e, j := range to {
		if others, _ := m.Row(int(j)); len(others) > 1 || len(others) == 1 && !slices.Equal(others, clusters) {
			flow.AddRow(m, int(j), factor*w[e])
			out += w[e]
		}
	}
	flow.AddRow(m, v, -factor*out)
}
