package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/adaptive"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

// poorRecall is the share of true neighbours below which an approximate search is worth a warning.
const poorRecall = 0.5

// adaptiveNetwork is kernel=adaptive, on points or on a list of distances.
func adaptiveNetwork(p *problem) (*network, error) {
	dims := 0
	if p.points != nil {
		dims = p.points.Dim
	}
	k := min(p.n-1, cmp.Or(p.opts.Neighbors, adaptive.Neighbors(p.n, dims)))
	if err := p.env.Fits("the graph", adaptive.Bytes(p.n, k)); err != nil {
		return nil, err
	}
	lists, err := neighborLists(p, k)
	if err != nil {
		return nil, err
	}
	built, err := adaptive.Build(p.env, adaptive.Input{
		Lists: lists, Points: p.points, Count: p.count, Mass: p.mass,
		Temper: p.opts.Balance == "degree",
		// The papers' rules divide eigenvalues, and those of bridges mean nothing.
		Join: p.opts.Select != "first_gap" && p.opts.Select != "last_gap",
	})
	if err != nil {
		return nil, err
	}
	net := &network{graph: built.Similarity, pi: p.mass, components: built.Components, adaptive: built, facts: []Fact{{"neighbors", int64(lists.K)}}}
	if p.opts.Balance != "uniform" {
		net.pi = net.graph.Degrees()
		for i, degree := range net.pi {
			if degree == 0 { // in no pair of a distance list
				net.pi[i] = p.mass[i]
			}
		}
	}
	if lists.Recall < 1 {
		net.facts = append(net.facts, Fact{"neighbor_recall", lists.Recall})
	}
	if lists.Recall < poorRecall {
		net.warnings = []string{fmt.Sprintf("the rows vary in so many directions that the search found only about %.0f%% of their nearest neighbours; faint clusters may be missed", 100*lists.Recall)}
	}
	return net, nil
}

// neighborLists returns the k nearest others of each node.
func neighborLists(p *problem, k int) (*neighbors.Lists, error) {
	if p.points != nil {
		return neighbors.Find(p.env, p.points, k)
	}
	// Distances go relative to a typical one, so that any magnitude fits in a float32.
	var some []float64
	for e := 0; e < len(p.edges.W); e += 1 + len(p.edges.W)/1000 {
		some = append(some, p.edges.W[e])
	}
	unit := 1.0
	if slices.Sort(some); len(some) > 0 {
		unit = some[len(some)/2]
	}
	lists := &neighbors.Lists{N: p.n, K: k, Index: slices.Repeat([]int32{-1}, p.n*k), Dist: make([]float32, p.n*k), Recall: 1}
	return lists, p.env.For(p.n, 1024, func(lo, hi, _ int) {
		var near []graph.Edge
		for i := lo; i < hi; i++ {
			near = near[:0]
			to, distance := p.edges.Row(i)
			for e, j := range to {
				near = append(near, graph.Edge{B: j, W: distance[e]})
			}
			graph.SortEdges(near)
			for at, e := range near[:min(k, len(near))] {
				lists.Index[i*k+at], lists.Dist[i*k+at] = e.B, float32(min(e.W/unit, 1e30))
			}
		}
	})
}
