package valley

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

const (
	// The profile is averaged over a fifth of the cluster, and at least leastWindow
	// nodes, so that its peak is not one lucky cut.
	windows, leastWindow = 5, 8
)

// profile is the flux through cuts parallel to a boundary, in brief.
type profile struct {
	peak  float64
	edges float64 // how many independent edges the peak amounts to
	// foot has the mean flux over the nodes nearest the boundary: the first
	// footNodes of them, then twice as many, and so on.
	foot []float64
}

const footNodes = 16

// interior is one cluster as a graph of its own. Its memory serves one cluster after another.
type interior struct {
	graph graph.Graph
	// exits lists the edges that leave it, from a node to a cluster.
	exits              []graph.Edge
	noise, total, step []float64

	// These are scratch space. place is all zeros between uses.
	place      []int32
	out, depth []float64
	sums       [][3]float64
	passed     []bool
	order      []visit
	front      queue
}

// zeros returns n zeros, in the memory of s if that is enough.
func zeros[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// enter cuts the given nodes out of a terrain.
func (in *interior) enter(t *Terrain, nodes []int32, cluster func(node int32) int32) {
	if len(in.place) < t.Flux.N {
		in.place = make([]int32, t.Flux.N)
	}
	n, size, place := len(nodes), 0, in.place
	for at, i := range nodes {
		place[i] = int32(at) + 1
		size += t.Flux.Start[i+1] - t.Flux.Start[i]
	}
	start, ends, flux, exits := zeros(in.graph.Start, n+1), slices.Grow(in.graph.To[:0], size), slices.Grow(in.graph.W[:0], size), in.exits[:0]
	in.noise, in.total, in.step = zeros(in.noise, n), zeros(in.total, n), zeros(in.step, n)
	for at, i := range nodes {
		to, w := t.Flux.Row(int(i))
		for e, j := range to {
			if place[j] > 0 {
				ends, flux = append(ends, place[j]-1), append(flux, w[e])
			} else {
				exits = append(exits, graph.Edge{A: int32(at), B: cluster(j), W: w[e]})
			}
		}
		start[at+1] = len(ends)
		in.noise[at], in.total[at], in.step[at] = t.Noise[i], t.total[i], t.Step[i]
	}
	for _, i := range nodes {
		place[i] = 0
	}
	in.graph, in.exits = graph.Graph{N: n, Start: start, To: ends, W: flux}, exits
}

// profile moves a cut inwards from the boundary with the other cluster.
func (in *interior) profile(other int32) (p profile) {
	g := &in.graph
	in.out, in.sums, in.passed = zeros(in.out, g.N), zeros(in.sums, g.N+1), zeros(in.passed, g.N)
	out, cut := in.out, 0.0
	for _, e := range in.exits {
		if e.B == other {
			out[e.A] += e.W
			cut += e.W
		}
	}
	// Running sums, by node in order of depth, of the flux through the cut
	// behind the node, of its noise, and of its total flux.
	sums, passed := in.sums, in.passed
	for at, v := range in.byDepth(out) {
		i := v.node
		cut -= out[i]
		to, w := g.Row(int(i))
		for e, j := range to {
			if passed[j] {
				cut -= w[e]
			} else {
				cut += w[e]
			}
		}
		passed[i] = true
		s := sums[at]
		sums[at+1] = [3]float64{s[0] + max(cut, 0), s[1] + in.noise[i], s[2] + in.total[i]}
	}
	width := max(1, min(g.N/2, max(g.N/windows, leastWindow)))
	for lo := 0; lo+width <= g.N; lo += max(1, width/2) {
		a, b := sums[lo], sums[lo+width]
		if mean := (b[0] - a[0]) / float64(width); mean > p.peak && b[1] > a[1] {
			p.peak, p.edges = mean, mean*(b[2]-a[2])/(b[1]-a[1])
		}
	}
	for nodes := footNodes; nodes <= width; nodes *= 2 {
		p.foot = append(p.foot, sums[nodes][0]/float64(nodes))
	}
	return p
}
