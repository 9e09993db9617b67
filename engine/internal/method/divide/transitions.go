package divide

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// partners is how many others each cluster lists transitions with. In many
// dimensions every cluster meets nearly every other, faintly.
const partners = 16

// describe fills in the certainties and the transitions, as package macrostate
// defines them. Outliers have no weights, and are left out.
func describe(env *work.Env, net *problem.Network, m *membership.Matrix, s *problem.Solution) error {
	// The weights by cluster, and the node of each.
	holders, node := graph.Group(m.Clusters, m.K), make([]int32, len(m.Clusters))
	for v := range net.Pi {
		for at := m.Start[v]; at < m.Start[v+1]; at++ {
			node[at] = int32(v)
		}
	}
	lists, mass := make([][]problem.Transition, m.K), make([]float64, m.K)
	s.Certainty = make([]float64, m.K)
	err := env.For(m.K, 1+m.K/256, func(lo, hi, _ int) {
		rate, overlap := newTally(m.K), newTally(m.K)
		for a := lo; a < hi && env.Err() == nil; a++ {
			for _, at := range holders.Of(a) {
				v, own := int(node[at]), m.Values[at]
				mass[a] += net.Pi[v] * own
				overlap.addRow(m, v, net.Pi[v]*own)
				addFlow(rate, net.Graph, m, v, own)
			}
			s.Certainty[a] = min(1, overlap.sums[a]/mass[a])
			lists[a] = append(lists[a], problem.Transition{Source: a, Target: a, Rate: rate.sums[a], Overlap: overlap.sums[a]})
			for _, b := range rate.largest(partners) {
				lists[a] = append(lists[a], problem.Transition{Source: min(a, int(b)), Target: max(a, int(b)), Rate: rate.sums[b], Overlap: overlap.sums[b]})
			}
			rate.reset()
			overlap.reset()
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

// addFlow adds a multiple of Σⱼ Sᵥⱼ(wⱼ − wᵥ).
func addFlow(flow *tally, g *graph.Graph, m *membership.Matrix, v int, factor float64) {
	clusters, _ := m.Row(v)
	to, w := g.Row(v)
	out := 0.0
	for e, j := range to {
		if others, _ := m.Row(int(j)); len(others) > 1 || len(others) == 1 && !slices.Equal(others, clusters) {
			flow.addRow(m, int(j), factor*w[e])
			out += w[e]
		}
	}
	flow.addRow(m, v, -factor*out)
}
