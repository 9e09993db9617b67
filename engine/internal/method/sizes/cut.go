package sizes

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/view"
)

const (
	// mostAxes is the most coordinates in which a table is cut, and mostModes those for a network.
	mostAxes, mostModes = 32, 12
	// A cut is the best of up to mostStarts, which together read about effort coordinates in a pass.
	mostStarts, effort = 12, 1 << 18
)

// cutAny cuts some nodes into as few compact parts as it can, from fewest to most. It returns
// the part of each node and their number, or nil if it finds no parts that meet the bounds.
func (l limits) cutAny(g *graph.Graph, nodes []int32, fewest, most int) (part []int32, parts int, err error) {
	if most = min(most, len(nodes)); fewest > most {
		return nil, 0, nil
	}
	if fewest == 1 {
		return make([]int32, len(nodes)), 1, nil
	}
	b := &body{limits: l, mass: graph.Gather(l.p.Mass, nodes)}
	for _, v := range nodes {
		b.sizes = append(b.sizes, l.size(v))
	}
	if err := b.place(g, nodes, fewest); err != nil {
		return nil, 0, err
	}
	for parts = fewest; ; parts = min(most, parts+max(1, (parts-fewest)/2, parts/32)) {
		if part, err = b.cut(parts); part != nil || err != nil || parts == most {
			return part, parts, err
		}
	}
}

// body is the nodes that are to be cut, numbered from 0.
type body struct {
	limits
	points *space.Points
	mass   []float64
	sizes  []amount
}

// place gives the nodes coordinates: their own, their principal ones, or in a network its slowest eigenvectors.
func (b *body) place(g *graph.Graph, nodes []int32, parts int) (err error) {
	env, all := b.p.Env, b.p.Points
	if all == nil {
		return b.embed(g.Subgraph(nodes), min(parts, mostModes))
	}
	if err := env.Fits(stage, int64(len(nodes))*int64(8*all.Dim+96)); err != nil {
		return err
	}
	if b.points = all.Subset(nodes); all.Rest != nil {
		b.points = all.Centred(nodes)
	}
	if min(all.Dim, len(nodes)) > 2*mostAxes {
		b.points, err = view.Shadow(env, b.points, mostAxes)
	}
	return err
}

// embed puts the nodes on a sphere, as Ng, Jordan and Weiss (2002) do.
func (b *body) embed(g *graph.Graph, modes int) error {
	// Faint edges in a row make the components one, and keep the nodes of each together.
	const faint = 1e-3
	component, count := g.Components()
	pi, groups := g.Degrees(), graph.Group(component, count)
	usual := cmp.Or(floats.Sum(pi)/float64(g.N), 1)
	if floats.AddConst(usual, pi); count > 1 {
		edges := g.Edges()
		for c := 1; c < count; c++ {
			edges = append(edges, graph.Edge{A: groups.Of(c - 1)[0], B: groups.Of(c)[0], W: faint * usual})
		}
		g = graph.FromEdges(g.N, edges)
	}
	pairs, err := eigen.Smallest(b.p.Env.Quiet(), g, pi, modes, eigen.Within(g.N, 0.01))
	if err != nil {
		return err
	}
	b.points = &space.Points{N: g.N, Dim: pairs.M, X: make([]float32, 0, len(pairs.Vectors))}
	for row := range slices.Chunk(pairs.Vectors, pairs.M) {
		length := floats.Norm(row, 2)
		for _, x := range row {
			b.points.X = append(b.points.X, float32(x/length))
		}
	}
	return nil
}

// cut is k-means under the bounds. Each start halves the nodes until there are so many parts, and then
// improves those. It does not depend on the seed. It returns nil if no start meets the bounds.
func (b *body) cut(parts int) ([]int32, error) {
	env := b.p.Env
	starts := make([]*division, max(1, min(mostStarts, effort/(b.p.N*(b.points.Dim+2)))))
	err := env.For(len(starts), 1, func(at, _, _ int) {
		d := &division{body: b}
		d.halve(rand.New(rand.NewPCG(uint64(at), 0)), graph.Nodes(b.points.N), parts, at > 0)
		if d.improve(); d.mend() {
			starts[at] = d
		}
	})
	starts = slices.DeleteFunc(starts, func(d *division) bool { return d == nil })
	if len(starts) == 0 && err == nil {
		if d := b.pack(parts); d.mend() {
			d.improve()
			starts = append(starts, d)
		}
	}
	if err = cmp.Or(err, env.Err()); len(starts) == 0 || err != nil {
		return nil, err
	}
	best, part := slices.MinFunc(starts, func(x, y *division) int { return cmp.Compare(x.cost(), y.cost()) }), make([]int32, b.points.N)
	for c, a := range best.parts {
		for _, v := range a.nodes {
			part[v] = int32(c)
		}
	}
	return part, nil
}

// halve adds so many parts, made by cutting some nodes across the line between their two means.
func (d *division) halve(rng *rand.Rand, nodes []int32, parts int, uneven bool) {
	if parts == 1 || d.p.Env.Err() != nil {
		d.parts = append(d.parts, d.newPart(slices.Clone(nodes)))
		return
	}
	first, second := d.twoMeans(rng, nodes)
	keyed := d.along(nil, nodes, first, second)
	slices.SortFunc(keyed, byKey)
	left, total := parts/2, amount{}
	if uneven {
		left = parts/3 + rng.IntN(parts-2*(parts/3)+1)
		left = max(1, min(left, parts-1))
	}
	for at, k := range keyed {
		nodes[at], total = k.node, total.plus(d.sizes[k.node])
	}
	// The cut is in proportion, by the measure whose bound is the nearer.
	measure := func(a amount) float64 { return a.worth }
	if total.load/d.Most/float64(parts) > d.Least*float64(parts)/total.worth {
		measure = func(a amount) float64 { return a.load }
	}
	at, wanted := 0, measure(total)*float64(left)/float64(parts)
	for ; at < left || at < len(nodes)-(parts-left) && measure(d.sizes[nodes[at]])/2 < wanted; at++ {
		wanted -= measure(d.sizes[nodes[at]])
	}
	d.halve(rng, nodes[:at], left, uneven)
	d.halve(rng, nodes[at:], parts-left, uneven)
}

// twoMeans takes a few steps of k-means on a sample of two or more nodes.
func (d *division) twoMeans(rng *rand.Rand, nodes []int32) (first, second []float64) {
	const rows, steps = 256, 4
	sample := make([]int32, min(rows, len(nodes)))
	for at := range sample {
		sample[at] = nodes[at*len(nodes)/len(sample)]
	}
	rng.Shuffle(len(sample), func(i, j int) { sample[i], sample[j] = sample[j], sample[i] })
	first, second = d.newPart(sample[:1]).centre, d.newPart(sample[1:2]).centre
	for range steps {
		var sides [2][]int32
		for _, k := range d.along(nil, sample, first, second) {
			if k.key < 0 {
				sides[0] = append(sides[0], k.node)
			} else {
				sides[1] = append(sides[1], k.node)
			}
		}
		if sides[0] == nil || sides[1] == nil {
			break
		}
		first, second = d.newPart(sides[0]).centre, d.newPart(sides[1]).centre
	}
	return first, second
}

// pack deals the nodes, the largest first, each to the part that has the least. It is the
// last resort, for nodes so large that where they lie must count for nothing.
func (b *body) pack(parts int) *division {
	nodes, d := graph.Nodes(b.points.N), &division{body: b}
	size := func(a amount) float64 {
		if math.IsInf(b.Most, 1) {
			return a.worth
		}
		return a.load
	}
	slices.SortStableFunc(nodes, func(u, v int32) int { return cmp.Compare(size(b.sizes[v]), size(b.sizes[u])) })
	members, filled := make([][]int32, parts), make([]float64, parts)
	for at := 0; at < len(nodes) && (at%1024 != 0 || b.p.Env.Err() == nil); at++ {
		c := floats.MinIdx(filled)
		members[c], filled[c] = append(members[c], nodes[at]), filled[c]+size(b.sizes[nodes[at]])
	}
	for _, own := range members {
		d.parts = append(d.parts, d.newPart(own))
	}
	return d
}
