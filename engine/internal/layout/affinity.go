package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

const (
	// defaultNeighbors is the length of the lists, unless the table is so small
	// that they would reach across its groups.
	defaultNeighbors = 15
	// mutual favours rows that are each near the top of the other's list. In many
	// dimensions a one-sided link often leads to a hub, or into another group.
	mutual = 12
	// bytesPerLink covers the lists, the graph, its coarser levels and the springs.
	bytesPerLink = 96
)

// affinities returns the graph that is laid out, whose weights are positive.
func affinities(p *problem.Problem) (*graph.Graph, error) {
	if p.ListsSimilarities() {
		if err := p.Env.Fits("the map", bytesPerLink/2*int64(len(p.Edges.To)+p.N)); err != nil {
			return nil, err
		}
		return attractions(p.Edges), nil
	}
	k := min(p.N-1, cmp.Or(p.Opts.Neighbors, min(defaultNeighbors, max(2, int(1.5*math.Sqrt(float64(p.N)))))))
	if err := p.Env.Fits("the map", bytesPerLink*int64(p.N)*int64(k+1)); err != nil {
		return nil, err
	}
	lists, err := kernel.NeighborLists(p, k)
	if err != nil {
		return nil, err
	}
	return fromLists(p, lists)
}

// attractions keeps the positive similarities, as shares of the largest.
func attractions(g *graph.Graph) *graph.Graph {
	kept := &graph.Graph{N: g.N, Start: make([]int, g.N+1)}
	most := 0.0
	for _, w := range g.W {
		most = max(most, w)
	}
	for i := range g.N {
		to, w := g.Row(i)
		for e, j := range to {
			if w[e] > 0 {
				kept.To, kept.W = append(kept.To, j), append(kept.W, max(w[e]/most, 1e-100))
			}
		}
		kept.Start[i+1] = len(kept.To)
	}
	return kept
}

// fromLists joins each node's memberships a and b in another's list as a + b + mutual·ab.
func fromLists(p *problem.Problem, lists *neighbors.Lists) (*graph.Graph, error) {
	k := lists.K
	// The distances are not needed again, and the memberships take their place.
	err := p.Env.For(p.N, 1024, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			to, distance := lists.Row(i)
			if end := slices.Index(to, -1); end >= 0 {
				distance = distance[:end]
			}
			toMemberships(distance)
		}
	})
	if err != nil {
		return nil, err
	}
	edges := make([]graph.Edge, 0, p.N*k)
	for i := range int32(p.N) {
		to, member := lists.Row(int(i))
		for e, j := range to {
			if j < 0 {
				break
			}
			a, b := float64(member[e]), 0.0
			back, theirs := lists.Row(int(j))
			if at := slices.Index(back, i); at >= 0 && j < i {
				continue // j has added it
			} else if at >= 0 {
				b = float64(theirs[at])
			}
			edges = append(edges, graph.Edge{A: i, B: j, W: a + b + mutual*a*b})
		}
		if i%problem.Grain == 0 && p.Env.Err() != nil {
			break
		}
	}
	return graph.FromEdges(p.N, edges), p.Env.Err()
}

// toMemberships turns rising distances d into exp(−(d − d₀)/σ), with σ such that
// they sum to log₂(k + 1), as UMAP's do. Subtracting d₀ keeps the contrast
// that distances lose in many dimensions.
func toMemberships(d []float32) {
	if len(d) == 0 {
		return
	}
	nearest, span := float64(d[0]), float64(d[len(d)-1]-d[0])
	if span == 0 {
		span = 1
	}
	// The sum is convex and falling in 1/σ, so Newton's steps from 0 cannot overshoot.
	// Under ties it has no root, and the bound on the steps is what ends them.
	target, rate := math.Log2(float64(len(d)+1)), 0.0
	for range 8 {
		sum, slope := 0.0, 0.0
		for _, x := range d {
			gap := (float64(x) - nearest) / span
			term := math.Exp(-rate * gap)
			sum, slope = sum+term, slope+gap*term
		}
		if sum-target < 0.02 || slope < 1e-6 {
			break
		}
		rate += (sum - target) / slope
	}
	const faintest = 1e-3
	for i, x := range d {
		d[i] = float32(max(faintest, math.Exp(-rate*(float64(x)-nearest)/span)))
	}
}
