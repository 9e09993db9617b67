package posterior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/tree"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const grain = 2048

// OfNetwork returns the posterior of a degree-corrected planted partition (Karrer and Newman 2011), given each node's
// neighbours. A neighbour counts for each cluster as far as an ensemble puts it with that cluster's nodes.
func OfNetwork(env *work.Env, g *graph.Graph, e tree.Ensemble, p Partition) (membership.Matrix, error) {
	shares, err := company(env, e, p)
	if err != nil {
		return shares, err
	}
	flow := sample.FlowOf(g, p.Label, p.K)
	// These are the edges inside and between clusters, over what chance would put there.
	chance, within := floats.Dot(flow.Volume, flow.Volume), floats.Sum(flow.Inside)
	outside := max(1-within, 1e-6) / max(1-chance, 1e-6)
	inside := max(within/max(chance, 1e-300), outside*math.E)
	// Uneven weights amount to fewer edges.
	norm := floats.Norm(g.W, 2)
	edge := norm * (norm / floats.Sum(g.W))
	return membership.Collect(env, p.K, g.N, grain, func(lo, hi int, t *membership.Tally, keep func() *membership.Sum) {
		for v := lo; v < hi; v++ {
			t.Add(p.Label[v], 0)
			to, w := g.Row(v)
			for at, j := range to {
				t.AddRow(&shares, int(j), w[at]/edge)
			}
			degree, best := 0.0, math.Inf(-1)
			for _, c := range t.Touched() {
				degree += t.Sums[c]
			}
			for _, c := range t.Touched() {
				t.Sums[c] = t.Sums[c]*math.Log(inside/outside) - degree*flow.Volume[c]*(inside-outside)
				best = max(best, t.Sums[c])
			}
			for _, c := range t.Touched() {
				t.Sums[c] = math.Exp(t.Sums[c] - best)
			}
			keep()
		}
	})
}

// company returns each cluster's share of the nodes of its basin that the partitions put with each node.
func company(env *work.Env, e tree.Ensemble, p Partition) (membership.Matrix, error) {
	if err := env.Fits("the weights", 4*int64(len(e))*int64(len(p.Label))); err != nil {
		return membership.Matrix{}, err
	}
	pieces, shares := make([][]int32, len(e)), make([]membership.Matrix, len(e))
	for at := range e {
		var count int
		pieces[at], count = tree.Meet(p.Basin, e[at].Label)
		groups := graph.Group(pieces[at], count)
		var err error
		shares[at], err = membership.Collect(env, p.K, count, grain, func(lo, hi int, t *membership.Tally, keep func() *membership.Sum) {
			for piece := lo; piece < hi; piece++ {
				for _, v := range groups.Of(piece) {
					t.Add(p.Label[v], 1)
				}
				keep()
			}
		})
		if err != nil {
			return membership.Matrix{}, err
		}
	}
	return membership.Collect(env, p.K, len(p.Label), grain, func(lo, hi int, t *membership.Tally, keep func() *membership.Sum) {
		for v := lo; v < hi; v++ {
			t.Add(p.Label[v], membership.Least)
			for at := range e {
				t.AddRow(&shares[at], int(pieces[at][v]), e[at].Weight)
			}
			keep()
		}
	})
}
