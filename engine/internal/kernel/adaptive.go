package kernel

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/adaptive"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// poorRecall is the share of true neighbours below which an approximate search is worth a warning.
const poorRecall = 0.5

// joins is false under the papers' rules. They divide eigenvalues, and those of bridges mean nothing.
func joins(p *problem.Problem) bool {
	return p.Opts.Select != "first_gap" && p.Opts.Select != "last_gap"
}

// adapt is kernel=adaptive, on points or on a list of distances.
func adapt(p *problem.Problem) (*Network, error) {
	dims := 0
	if p.Points != nil {
		dims = p.Points.Dim
	}
	k := adaptive.Neighbors(p.N, dims)
	if p.Recall > 0 && p.N > 40_000 && dims > 8 {
		k = 10 // the search is then on a sample, which has neighbours of its own
	}
	k = min(p.N-1, cmp.Or(p.Opts.Neighbors, k))
	if err := p.Env.Fits("the graph", adaptive.Bytes(p.N, k)); err != nil {
		return nil, err
	}
	lists, err := NeighborLists(p, k)
	if err != nil {
		return nil, err
	}
	built, err := adaptive.Build(p.Env, adaptive.Input{
		Lists: lists, Points: p.Points, Count: p.Count, Mass: p.Mass,
		Temper: p.Opts.Balance == "degree", Join: joins(p),
	})
	if err != nil {
		return nil, err
	}
	net := &Network{Graph: built.Similarity, Pi: p.Mass, Components: built.Components, Adaptive: built, Facts: []problem.Fact{{Name: "neighbors", Value: int64(lists.K)}}}
	if p.Opts.Balance != "uniform" {
		net.Pi = net.Graph.Degrees()
		for i, degree := range net.Pi {
			if degree == 0 { // in no pair of a distance list
				net.Pi[i] = p.Mass[i]
			}
		}
	}
	if lists.Recall < 1 {
		net.Facts = append(net.Facts, problem.Fact{Name: "neighbor_recall", Value: lists.Recall})
	}
	if lists.Recall < poorRecall {
		net.Warnings = []string{fmt.Sprintf("the rows vary in so many directions that the search found only about %.0f%% of their nearest neighbours; faint clusters may be missed", 100*lists.Recall)}
	}
	return net, nil
}

// NeighborLists returns the k nearest others of each node.
func NeighborLists(p *problem.Problem, k int) (*neighbors.Lists, error) {
	if p.Points != nil && p.Recall > 0 {
		return neighbors.FindShare(p.Env, p.Points, k, p.Recall)
	}
	if p.Points != nil {
		return neighbors.Find(p.Env, p.Points, k)
	}
	// Distances go relative to a typical one, so that any magnitude fits in a float32.
	var some []float64
	for e := 0; e < len(p.Edges.W); e += 1 + len(p.Edges.W)/1000 {
		some = append(some, p.Edges.W[e])
	}
	unit := 1.0
	if slices.Sort(some); len(some) > 0 {
		unit = some[len(some)/2]
	}
	lists := &neighbors.Lists{N: p.N, K: k, Index: slices.Repeat([]int32{-1}, p.N*k), Dist: make([]float32, p.N*k), Recall: 1}
	return lists, p.Env.For(p.N, 1024, func(lo, hi, _ int) {
		var near []graph.Edge
		for i := lo; i < hi; i++ {
			near = near[:0]
			to, distance := p.Edges.Row(i)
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
