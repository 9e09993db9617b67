package weights

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// mostSweeps bounds the passes over the rims, which stop once no weight moves by settled.
	mostSweeps, settled = 60, 0.003
	// mostWeights is the clusters in which a node keeps a weight. In many dimensions a
	// walk may end in any of hundreds, each with a chance that says nothing.
	mostWeights = 8
)

// absorb gives each node the chances that a walk from it ends in each core.
// That is the limit of the weights that [minimize] finds, as the rims get
// lighter, and it needs only the few clusters near each node.
func absorb(env *work.Env, g *graph.Graph, label, core []int32, k int) (membership.Matrix, error) {
	var free []int32
	place := make([]int, g.N) // in free
	for v, c := range core {
		if c < 0 {
			place[v], free = len(free), append(free, int32(v))
		}
	}
	rims := membership.NewSparse(k, len(free))
	for _, v := range free {
		rims.Append(label[v:v+1], []float64{1})
	}
	add := func(t *membership.Tally, v int32, factor float64) {
		if core[v] >= 0 {
			t.Add(core[v], factor)
		} else {
			t.AddRow(&rims, place[v], factor)
		}
	}
	const piece = grain / 8
	parts, moved := make([]membership.Matrix, work.Chunks(len(free), piece)), make([]float64, work.Chunks(len(free), piece))
	for sweep := 0; sweep < mostSweeps && len(free) > 0 && (sweep == 0 || floats.Max(moved) > settled); sweep++ {
		if err := env.Fits("the weights", 48*int64(len(rims.Values)+g.N)); err != nil {
			return rims, err
		}
		err := env.For(len(free), piece, func(lo, hi, _ int) {
			var sum membership.Sum
			t := membership.NewTally(k)
			parts[lo/piece], moved[lo/piece] = membership.NewSparse(k, hi-lo), 0
			for _, v := range free[lo:hi] {
				to, w := g.Row(int(v))
				for e, j := range to {
					add(t, j, w[e])
				}
				// A walk that may rest cannot swing between two nodes for ever.
				add(t, v, floats.Sum(w)/8+1e-300)
				sum.Reset()
				for _, c := range t.Largest(mostWeights) {
					sum.Add(c, t.Sums[c])
				}
				t.Reset()
				sum.Normalize(membership.Least)
				best := floats.MaxIdx(sum.Weights)
				moved[lo/piece] = max(moved[lo/piece], math.Abs(sum.Weights[best]-rims.At(place[v], sum.Clusters[best])))
				parts[lo/piece].Append(sum.Clusters, sum.Weights)
			}
		})
		if err != nil {
			return rims, err
		}
		rims = membership.Concat(parts)
	}
	all := membership.NewSparse(k, g.N)
	for v, c := range core {
		if c >= 0 {
			all.Append(core[v:v+1], []float64{1})
		} else {
			all.Append(rims.Row(place[v]))
		}
	}
	return all, nil
}
