package adaptive

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

// symmetrize returns the graph of all listed pairs and bridges, and the share
// of the lists' entries that are returned. An edge's weight is its length,
// with the sign bit set unless each end lists the other.
func symmetrize(env *work.Env, l *neighbors.Lists, bridges []graph.Edge) (*graph.Graph, float64, error) {
	oneSided := make([]bool, len(l.Index))
	err := env.For(l.N, grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			to, _ := row(l, i)
			for e, j := range to {
				back, _ := l.Row(int(j))
				oneSided[i*l.K+e] = !slices.Contains(back, int32(i))
			}
		}
	})
	if err != nil {
		return nil, 0, err
	}
	g := &graph.Graph{N: l.N, Start: make([]int, l.N+1)}
	next, listed, unreturned := make([]int, l.N), 0, 0
	for i := range l.N {
		to, _ := row(l, i)
		next[i], listed = len(to), listed+len(to)
		for e, j := range to {
			if oneSided[i*l.K+e] {
				g.Start[j+1]++
				unreturned++
			}
		}
	}
	for _, b := range bridges {
		g.Start[b.A+1]++
		g.Start[b.B+1]++
	}
	for i := range l.N {
		g.Start[i+1] += g.Start[i] + next[i]
		next[i] += g.Start[i]
	}
	g.To, g.W = large.Unset[int32](g.Start[l.N]), large.Unset[float64](g.Start[l.N])
	add := func(i, j int32, length float64) {
		g.To[next[i]], g.W[next[i]] = j, -length
		next[i]++
	}
	err = env.For(l.N, grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			to, d := row(l, i)
			copy(g.To[g.Start[i]:], to)
			for e, length := range d {
				if oneSided[i*l.K+e] {
					length = -length
				}
				g.W[g.Start[i]+e] = float64(length)
			}
		}
	})
	for at, is := range oneSided {
		if is {
			add(l.Index[at], int32(at/l.K), float64(l.Dist[at]))
		}
	}
	for _, b := range bridges {
		add(b.A, b.B, b.W)
		add(b.B, b.A, b.W)
	}
	return g, 1 - float64(unreturned)/float64(max(1, listed)), err
}

// join returns the shortest links between the components that are left without the
// strays, if there are points to measure and few enough components. It also counts them.
func join(env *work.Env, in Input, stray []bool, islands graph.Sets, voids []graph.Edge) (bridges []graph.Edge, count int, err error) {
	n := in.Lists.N
	kept := func(i int32) bool { return stray == nil || !stray[i] }
	sets := slices.Clone(islands)
	nodes := slices.DeleteFunc(graph.Nodes(n), func(i int32) bool { return !kept(i) })
	for _, e := range voids {
		sets.Join(e.A, e.B)
	}
	all, _ := sets.Labels()
	label := graph.Gather(all, nodes)
	if count = graph.Renumber(label); count < 2 || count > MostJoined || in.Points == nil || !in.Join {
		return nil, count, env.Err()
	}
	points := in.Points
	if stray != nil {
		points = points.Subset(nodes)
	}
	bridges, err = neighbors.Bridges(env, points, label, count)
	for b, e := range bridges {
		bridges[b].A, bridges[b].B = nodes[e.A], nodes[e.B]
	}
	return bridges, count, err
}
