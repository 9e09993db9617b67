// Package layout places the nodes of a problem in the plane, so that neighbours
// stay neighbours.
//
// It is a neighbour embedding in the manner of LargeVis and UMAP: linked nodes
// attract, and randomly drawn pairs repel. It differs in two ways. The graph is
// first contracted, level by level, and each level starts from the layout of the
// coarser one, which untangles it without eigenvectors. And a node moves against
// the others' places of the round before, so the thread count changes nothing.
package layout

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const stage = "map"

// Place is a point of the plane.
type Place struct{ X, Y float32 }

// Of returns each node's place, with their mean at the origin.
func Of(p *problem.Problem) ([]Place, error) {
	if p.N < 2 {
		return make([]Place, p.N), nil
	}
	g, err := affinities(p)
	if err != nil {
		return nil, err
	}
	var hint []Place
	if p.Points != nil {
		if hint, err = principalPlane(p.Env, p.Points); err != nil {
			return nil, err
		}
	}
	p.Env.Report(stage, 0)
	places, err := arrange(p.Env, g, hint, true)
	if err != nil {
		return nil, err
	}
	centre(places)
	return places, nil
}

// coarsest is the size of graph that is laid out without a coarser one.
const coarsest = 40

// arrange lays out one level. hint, if not nil, says roughly how its far parts lie.
func arrange(env *work.Env, g *graph.Graph, hint []Place, finest bool) ([]Place, error) {
	places, err := start(env, g, hint)
	if err != nil {
		return nil, err
	}
	centre(places)
	scaleTo(places, extent(g.N))
	random := newStream(env.Seed, uint64(g.N), 0)
	for i := range places { // nodes in one place would never part
		places[i].X += jitter * random.signed()
		places[i].Y += jitter * random.signed()
	}
	return relax(env, g, places, finest)
}

// start returns a first layout of a level, at any scale.
func start(env *work.Env, g *graph.Graph, hint []Place) ([]Place, error) {
	var parent []int32
	count := g.N
	if g.N > coarsest {
		parent, count = pairUp(g)
	}
	if 10*count > 9*g.N { // it is small, or has few links left
		if hint == nil {
			hint = make([]Place, g.N)
			random := newStream(env.Seed, uint64(g.N), 1)
			for i := range hint {
				hint[i] = Place{random.signed(), random.signed()}
			}
		}
		return hint, nil
	}
	parts := graph.Group(parent, count)
	coarse, err := g.Contract(env, parent, parts)
	if err != nil {
		return nil, err
	}
	above, err := arrange(env, coarse, means(hint, parts), false)
	if err != nil {
		return nil, err
	}
	places := make([]Place, g.N)
	for i, a := range parent {
		places[i] = above[a]
	}
	return places, nil
}

// pairUp groups each node with the neighbour to which it is most bound: the one
// whose link is the greatest share of both their degrees, so that hubs do not
// swallow their surroundings. Every linked node gets company, which at least halves them.
func pairUp(g *graph.Graph) (parent []int32, count int) {
	degree, sets := g.Degrees(), graph.NewSets(g.N)
	for i := range g.N {
		partner, most := int32(i), 0.0
		to, w := g.Row(i)
		for e, j := range to {
			if bond := w[e] / degree[j]; bond > most {
				partner, most = j, bond
			}
		}
		sets.Join(int32(i), partner)
	}
	return sets.Labels()
}

// means returns the mean place of each part, or nil if there are no places.
func means(places []Place, parts graph.Groups) []Place {
	if places == nil {
		return nil
	}
	all := make([]Place, len(parts.Start)-1)
	for a := range all {
		share := 1 / float32(len(parts.Of(a)))
		for _, i := range parts.Of(a) {
			all[a].X += share * places[i].X
			all[a].Y += share * places[i].Y
		}
	}
	return all
}

func centre(places []Place) {
	var x, y float64
	for _, p := range places {
		x, y = x+float64(p.X), y+float64(p.Y)
	}
	n := float64(len(places))
	for i := range places {
		places[i].X -= float32(x / n)
		places[i].Y -= float32(y / n)
	}
}

// scaleTo gives centred places the given root mean square distance from the origin,
// and draws in those far beyond it, which would take too long to come back.
func scaleTo(places []Place, radius float64) {
	var sum float64
	for _, p := range places {
		sum += float64(p.X)*float64(p.X) + float64(p.Y)*float64(p.Y)
	}
	if sum == 0 {
		return
	}
	factor := radius / math.Sqrt(sum/float64(len(places)))
	for i, p := range places {
		x, y := float64(p.X), float64(p.Y)
		own := min(factor, 1.7*radius/math.Hypot(x, y))
		places[i] = Place{float32(own * x), float32(own * y)}
	}
}
