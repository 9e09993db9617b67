// Package community proposes balanced clusters of a graph, by Louvain's method
// (Blondel et al. 2008).
//
// gonum's community.Modularize needs its map-based graphs, and is far slower.
package community

import (
	"math/rand/v2"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/tree"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// At returns the communities at a resolution, which is 1 for plain modularity.
func At(env *work.Env, rng *rand.Rand, g *graph.Graph, resolution float64) ([]int32, error) {
	label, _, err := louvain(env, rng, g, g.Degrees(), resolution)
	return label, err
}

// Into returns k communities, or fewer if the graph cannot be split that far. It raises
// the resolution until there are at least fine, and merges those.
func Into(env *work.Env, rng *rand.Rand, g *graph.Graph, items []float64, k, fine int) ([]int32, error) {
	const finer, mostTries = 1.5, 16
	degree, resolution := g.Degrees(), 1.0
	for try := 1; ; try++ {
		label, count, err := louvain(env, rng, g, degree, resolution)
		if err != nil {
			return nil, err
		}
		if resolution *= max(finer, float64(fine)/float64(count)); count < min(fine, g.N) && try < mostTries {
			continue
		}
		leaves, err := tree.OnGraph(env, g, items, label, count)
		if err != nil {
			return nil, err
		}
		t, err := tree.Link(env, leaves)
		if err != nil {
			return nil, err
		}
		label, _ = t.Cut(k, tree.JoinParts)
		return label, nil
	}
}

// Thinned returns the graph with a random fifth of its nodes all but left out.
// They still follow their neighbours.
func Thinned(rng *rand.Rand, g *graph.Graph) *graph.Graph {
	const share, faint = 0.2, 0.1
	factor := make([]float64, g.N)
	for i := range factor {
		if factor[i] = 1; rng.Float64() < share {
			factor[i] = faint
		}
	}
	return g.Scaled(factor)
}
