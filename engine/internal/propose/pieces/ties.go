package pieces

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// tied returns the terrain with each edge weighed by how far its ends have the
// same neighbours: the square of their structural similarity (Xu, Yuruk, Feng and
// Schweiger 2007). Among thousands of clusters many have fewer rows than a list of
// neighbours. In many dimensions the rest of the list is hardly farther, but it
// is different for each row.
func tied(env *work.Env, t *valley.Terrain) (*valley.Terrain, error) {
	g := t.Flux
	links := func(v int) int { return g.Start[v+1] - g.Start[v] }
	edges, marks := make([][]graph.Edge, work.Chunks(g.N, grain)), make([][]int32, env.Threads)
	err := env.For(g.N, grain, func(lo, hi, worker int) {
		if marks[worker] == nil {
			marks[worker] = make([]int32, g.N)
		}
		mark := marks[worker] // 1 + the node whose neighbour each is
		for v := lo; v < hi && env.Err() == nil; v++ {
			to, w := g.Row(v)
			for _, j := range to {
				mark[j] = int32(v) + 1
			}
			for e, j := range to {
				// The end with more links does the work, so a hub's list is not read for each.
				if other := links(int(j)); other > len(to) || other == len(to) && int(j) > v {
					continue
				}
				shared := 2.0 // the ends themselves
				beyond, _ := g.Row(int(j))
				for _, u := range beyond {
					if mark[u] == int32(v)+1 {
						shared++
					}
				}
				alike := shared * shared / (float64(len(to)+1) * float64(len(beyond)+1))
				edges[lo/grain] = append(edges[lo/grain], graph.Edge{A: int32(v), B: j, W: w[e] * alike})
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return reweighed(t, edges), nil
}

// strongest returns the terrain with only the edges that one end has among its
// heaviest, ties included. Where most pairs have some similarity, all nodes have
// the same neighbours, and the many faint edges outweigh a small cluster's own.
// A node's heaviest also end at a step that is larger than all their spread.
func strongest(env *work.Env, t *valley.Terrain) (*valley.Terrain, error) {
	const nearest, kept = 4, 15
	g, least := t.Flux, make([]float64, t.Flux.N)
	err := env.For(g.N, grain/16, func(lo, hi, _ int) {
		var sorted []float64
		for v := lo; v < hi; v++ {
			_, w := g.Row(v)
			sorted = append(sorted[:0], w...)
			slices.Sort(sorted)
			slices.Reverse(sorted)
			for rank := nearest; rank < len(w); rank++ {
				spread, step := sorted[0]-sorted[rank-1], sorted[rank-1]-sorted[rank]
				if rank == kept || spread > 0 && step > spread {
					least[v] = sorted[rank-1]
					break
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return filtered(env, t, func(v, e int) bool { return g.W[e] >= min(least[v], least[g.To[e]]) })
}

// filtered returns the terrain with some of its edges. keep is given a node, and the place in the graph of an edge from it.
func filtered(env *work.Env, t *valley.Terrain, keep func(v, e int) bool) (*valley.Terrain, error) {
	g := t.Flux
	edges := make([][]graph.Edge, work.Chunks(g.N, grain))
	err := env.For(g.N, grain, func(lo, hi, _ int) {
		for v := lo; v < hi; v++ {
			for e := g.Start[v]; e < g.Start[v+1]; e++ {
				if int(g.To[e]) > v && keep(v, e) {
					edges[lo/grain] = append(edges[lo/grain], graph.Edge{A: int32(v), B: g.To[e], W: g.W[e]})
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return reweighed(t, edges), nil
}

// reweighed returns a terrain with other edges, on which each node is as noisy as before for its size.
func reweighed(t *valley.Terrain, edges [][]graph.Edge) *valley.Terrain {
	flux := graph.FromEdges(t.Flux.N, slices.Concat(edges...))
	noise, was := flux.Degrees(), t.Flux.Degrees()
	for v, now := range noise {
		if now > 0 {
			noise[v] = t.Noise[v] * (now / was[v]) * (now / was[v])
		}
	}
	return &valley.Terrain{Flux: flux, Noise: noise, Step: t.Step, Rows: t.Rows, Chance: t.Chance}
}

// withoutVoids returns the terrain without the edges that cross a void.
func withoutVoids(ground *kernel.Ground, t *valley.Terrain) (*valley.Terrain, error) {
	g, pts, env := t.Flux, ground.Problem.Points, ground.Problem.Env
	crossed := make([]bool, len(g.To))
	err := env.For(g.N, grain/8, func(lo, hi, _ int) {
		var id [space.Lanes]int32
		var costs [space.Lanes]float32
		for v := lo; v < hi; v++ {
			for at := g.Start[v]; at < g.Start[v+1]; at += space.Lanes {
				count := min(space.Lanes, g.Start[v+1]-at)
				for lane := range count {
					id[lane] = ground.Node(int(g.To[at+lane]))
				}
				pts.Measure(pts.Row(int(ground.Node(v))), &id, 1<<count-1, &costs)
				for lane, cost := range costs[:count] {
					crossed[at+lane] = ground.Voids.Crossed(ground.Node(v), id[lane], float64(pts.FromCost(cost)))
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return filtered(env, t, func(_, e int) bool { return !crossed[e] })
}
