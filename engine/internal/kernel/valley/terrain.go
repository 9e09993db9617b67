// Package valley measures whether the boundary between two clusters is real.
//
// The flux through a cut of the graph estimates the number of rows per unit of
// distance across it. Moving the cut from a boundary into a cluster traces a
// profile. If two clusters are parts of one cloud, of whatever shape, the
// profile does not rise on both sides. If a gap, a neck or a dip in density
// parts them, it does, and the depth of that valley is the evidence.
package valley

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Terrain is a graph whose cuts are measured.
type Terrain struct {
	Flux *graph.Graph
	// Noise is the sum, over each node's edges, of the variance of their flux.
	Noise []float64
	// Step is the spacing around each node. Depth is measured in it and not in
	// hops, which would run ahead through sparse background and slant the cuts.
	Step []float64
	// Rows is the number of rows behind each node.
	Rows []float64
	// Chance says how deep a valley can be by accident.
	Chance Chance

	// Set on a terrain made by Contract.
	fine   *Terrain
	parent []int32
	groups graph.Groups

	total []float64 // the flux through each node, that inside a contracted one included
}

// FromSimilarities takes a graph's own weights for its flux.
func FromSimilarities(g *graph.Graph, rows []float64) *Terrain {
	t := &Terrain{Flux: g, Noise: make([]float64, g.N), Step: slices.Repeat([]float64{1}, g.N), Rows: rows, Chance: Chance{Scatter: 1, Clumping: 1}}
	for i := range t.Noise {
		_, w := g.Row(i)
		for _, v := range w {
			t.Noise[i] += v * v
		}
	}
	return t
}

// Smallest returns the fewest rows that can be a cluster among n nodes.
func Smallest(n int) float64 { return float64(max(2, min(5, n/5))) }

// Subset returns the terrain on the given nodes.
func (t *Terrain) Subset(nodes []int32) *Terrain {
	return &Terrain{
		Flux: t.Flux.Subgraph(nodes), Chance: t.Chance,
		Noise: graph.Gather(t.Noise, nodes), Step: graph.Gather(t.Step, nodes), Rows: graph.Gather(t.Rows, nodes),
	}
}

// Contract merges the nodes that have the same parent.
func (t *Terrain) Contract(env *work.Env, parent []int32, count int) (*Terrain, error) {
	groups := graph.Group(parent, count)
	flux, err := t.Flux.Contract(env, parent, groups)
	step := groups.Sum(t.Step)
	for a := range step { // the mean step, times the width of the group in a plane
		step[a] /= math.Sqrt(float64(len(groups.Of(a))))
	}
	return &Terrain{
		Flux: flux, Noise: groups.Sum(t.Noise), Step: step, Rows: groups.Sum(t.Rows), Chance: t.Chance,
		fine: t, parent: parent, groups: groups, total: groups.Sum(t.totals()),
	}, err
}

func (t *Terrain) totals() []float64 {
	if t.total == nil {
		t.total = t.Flux.Degrees()
	}
	return t.total
}
