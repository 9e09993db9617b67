package radius

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// dense is DBSCAN (Ester, Kriegel, Sander and Xu 1996): chains among the cores alone.
// The paper leaves open where a row between two clusters goes. Here it joins the nearest core.
func dense(p *problem.Problem) (groups, error) {
	g := groups{label: slices.Repeat([]int32{-1}, p.N), recall: math.NaN(), reach: make([]float32, p.N)}
	core, recall, err := cores(p)
	if err != nil {
		return g, err
	}
	if recall < 1 {
		g.recall = recall
	}
	nodes := slices.DeleteFunc(graph.Nodes(p.N), func(v int32) bool { return core[v] != v })
	if len(nodes) == 0 {
		return g, nil
	}
	bytes := p.Bytes()
	p.Env.Held += bytes
	defer func() { p.Env.Held -= bytes }()
	if err := p.Env.Fits("the core rows", 0); err != nil {
		return g, err
	}
	linked, err := chains(p.Subset(nodes))
	if err != nil {
		return g, err
	}
	if g.count = linked.count; linked.recall < recall {
		g.recall = linked.recall
	}
	place := graph.Places(nodes, p.N)
	for v, c := range core {
		if c >= 0 {
			g.label[v], g.reach[c] = linked.label[place[c]], max(float32(p.Radius), math.SmallestNonzeroFloat32)
		}
	}
	return g, nil
}

// cores is [neighbors.Cores] for points or a list of distances.
func cores(p *problem.Problem) (core []int32, recall float64, err error) {
	least := float64(p.Opts.MinNeighbors)
	if p.Points != nil && least <= floats.Sum(p.Count) {
		return neighbors.Cores(p.Env, p.Points, p.Count, p.Radius, least)
	}
	core = slices.Repeat([]int32{-1}, p.N)
	if p.Points != nil {
		return core, 1, nil
	}
	rows := slices.Clone(p.Count)
	err = p.Env.For(p.N, problem.Grain, func(lo, hi, _ int) {
		for v := lo; v < hi; v++ {
			to, distance := p.Edges.Row(v)
			for e, j := range to {
				if distance[e] <= p.Radius {
					rows[v] += p.Count[j]
				}
			}
		}
	})
	if err != nil {
		return nil, 0, err
	}
	return core, 1, p.Env.For(p.N, problem.Grain, func(lo, hi, _ int) {
		for v := lo; v < hi; v++ {
			if rows[v] >= least {
				core[v] = int32(v)
				continue
			}
			to, distance := p.Edges.Row(v)
			nearest := math.Nextafter(p.Radius, math.Inf(1))
			for e, j := range to {
				if rows[j] >= least && distance[e] < nearest {
					core[v], nearest = j, distance[e]
				}
			}
		}
	})
}
