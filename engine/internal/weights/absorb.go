package weights

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// mostSweeps bounds the passes over the rims, which stop once no weight moves by settled.
// With links to the cores, what is left to move is less than the last move over their reach.
const mostSweeps, settled = 60, 0.003

// absorb gives each node the chances that a walk from it ends in each core. Those span the
// slowest eigenvectors of a diffusion whose cores hold all the mass, and are the least uncertain
// weights in their span. So they are what [minimize] would find, at a cost that needs only the few clusters near each node.
func absorb(env *work.Env, p Partition, core []int32) (membership.Matrix, error) {
	var free []int32
	place := make([]int, p.Graph.N) // in free
	for v, c := range core {
		if c < 0 {
			place[v], free = len(free), append(free, int32(v))
		}
	}
	rims := membership.NewSparse(p.K, len(free))
	for _, v := range free {
		if p.Posterior != nil {
			rims.Append(p.Posterior.Row(int(v)))
		} else {
			rims.Append(p.Label[v:v+1], []float64{1})
		}
	}
	add := func(t *membership.Tally, v int32, factor float64) {
		if core[v] >= 0 {
			t.Add(core[v], factor)
		} else {
			t.AddRow(&rims, place[v], factor)
		}
	}
	const piece = grain / 8
	moved := make([]float64, work.Chunks(len(free), piece))
	for sweep := 0; sweep < mostSweeps && len(free) > 0 && (sweep == 0 || floats.Max(moved) > settled*max(1, p.Reach)); sweep++ {
		if err := env.Fits("the weights", 48*int64(len(rims.Values)+p.Graph.N)); err != nil {
			return rims, err
		}
		next, err := membership.Collect(env, p.K, len(free), piece, func(lo, hi int, t *membership.Tally, keep func() *membership.Sum) {
			moved[lo/piece] = 0
			for _, v := range free[lo:hi] {
				to, w := p.Graph.Row(int(v))
				for e, j := range to {
					add(t, j, w[e])
				}
				if degree := floats.Sum(w) + 1e-300; p.Posterior != nil {
					t.AddRow(p.Posterior, int(v), p.Reach*degree)
				} else { // a walk that may rest cannot swing between two nodes for ever
					add(t, v, degree/8)
				}
				row := keep()
				best := floats.MaxIdx(row.Weights)
				moved[lo/piece] = max(moved[lo/piece], math.Abs(row.Weights[best]-rims.At(place[v], row.Clusters[best])))
			}
		})
		if rims = next; err != nil {
			return rims, err
		}
	}
	all := membership.NewSparse(p.K, p.Graph.N)
	for v, c := range core {
		if c >= 0 {
			all.Append(core[v:v+1], []float64{1})
		} else {
			all.Append(rims.Row(place[v]))
		}
	}
	return all, nil
}
