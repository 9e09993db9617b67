package kernel

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/published"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

// temperHubs weakens the edges of a node that is linked to much of a sparse
// network, and so says little of any one neighbour. It returns g if there is none.
//
// The limit is the structural cutoff, the root of the sum of all degrees: two
// nodes above it would be linked by chance alone. In a dense network it is
// no less than a few times the mean degree.
func temperHubs(g *graph.Graph) *graph.Graph {
	const means = 4
	ends := float64(len(g.To))
	limit, hubs := max(math.Sqrt(ends), means*ends/float64(g.N)), false
	share := make([]float64, g.N)
	for i := range share {
		share[i] = math.Pow(min(1, limit/float64(g.Start[i+1]-g.Start[i])), 2)
		hubs = hubs || share[i] < 1
	}
	if !hubs {
		return g
	}
	return published.Map(g, func(i int, j int32, s float64) float64 { return s * min(share[i], share[j]) })
}
