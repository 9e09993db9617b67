package divide

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// nearest is the number of neighbours that even the smallest cluster holds.
	nearest = 4
	// void is how many times the volume around those an edge may span. In a cloud
	// that would hold hundreds of rows, which a list of neighbours does not pass over.
	void = 300
)

// withoutGaps returns the terrain without the edges that cross a void, as seen from
// both ends. A list of neighbours goes on past a group that is smaller than itself,
// and in many dimensions the kernel hardly tells those edges from the rest.
func withoutGaps(env *work.Env, t *valley.Terrain, pts *space.Points, dimension float64) (*valley.Terrain, error) {
	g := t.Flux
	length, reach := make([]float32, len(g.To)), make([]float32, g.N)
	err := env.For(g.N, grain/8, func(lo, hi, _ int) {
		var id [space.Lanes]int32
		var costs [space.Lanes]float32
		var sorted []float32
		for v := lo; v < hi; v++ {
			for at := g.Start[v]; at < g.Start[v+1]; at += space.Lanes {
				count := copy(id[:], g.To[at:g.Start[v+1]])
				pts.Measure(pts.Row(v), &id, 1<<count-1, &costs)
				for lane, cost := range costs[:count] {
					length[at+lane] = pts.FromCost(cost)
				}
			}
			if sorted = append(sorted[:0], length[g.Start[v]:g.Start[v+1]]...); len(sorted) > 0 {
				slices.Sort(sorted)
				reach[v] = sorted[min(nearest, len(sorted))-1]
			}
		}
	})
	if err != nil {
		return nil, err
	}
	stretch := float32(math.Pow(void, 1/dimension))
	return filtered(env, t, func(v, e int) bool { return length[e] <= stretch*max(reach[v], reach[g.To[e]]) })
}

// dimension estimates that of the rows among their nearest few, which even a small
// cluster holds (Levina and Bickel 2004). It is at most that of the points.
func dimension(p *problem.Problem, g *graph.Graph) float64 {
	const sampled = 512
	logs, count, most := 0.0, 0.0, math.MaxFloat64
	if p.Points != nil {
		most = float64(p.Points.Dim)
	}
	for v := 0; v < g.N; v += 1 + g.N/sampled {
		var distances []float64
		if p.Points == nil {
			_, listed := p.Edges.Row(v)
			distances = slices.Clone(listed)
		} else {
			to, _ := g.Row(v)
			for _, j := range to {
				distances = append(distances, p.Points.Distance(v, int(j)))
			}
		}
		if slices.Sort(distances); len(distances) >= nearest && distances[0] > 0 {
			for _, d := range distances[:nearest-1] {
				logs, count = logs+math.Log(distances[nearest-1]/d), count+1
			}
		}
	}
	if logs == 0 {
		return most
	}
	return min(count/logs, most)
}
