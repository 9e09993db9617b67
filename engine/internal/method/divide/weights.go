package divide

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// A node is in its cluster's core if a walk of so many steps from it surely
	// stays in the cluster, or does so more often than from the share rim of the members.
	walk, sure, rim = 6, 0.98, 0.25
	// mostSweeps bounds the passes over the rims, which stop once no weight moves by settled.
	mostSweeps, settled = 60, 0.003
	// mostWeights is the clusters in which a node keeps a weight. In many dimensions a
	// walk may end in any of hundreds, each with a chance that says nothing.
	mostWeights = 8
)

// cores returns the label of each node that is deep in its cluster, and −1 for the rest.
func cores(env *work.Env, g *graph.Graph, label []int32, k int) ([]int32, error) {
	stays, next := slices.Repeat([]float64{1}, g.N), make([]float64, g.N)
	for range walk {
		err := env.For(g.N, grain, func(lo, hi, _ int) {
			for v := lo; v < hi; v++ {
				all, own := math.SmallestNonzeroFloat64, math.SmallestNonzeroFloat64
				to, w := g.Row(v)
				for e, j := range to {
					if all += w[e]; label[j] == label[v] {
						own += w[e] * stays[j]
					}
				}
				next[v] = own / all
			}
		})
		if err != nil {
			return nil, err
		}
		stays, next = next, stays
	}
	core, groups := slices.Clone(label), graph.Group(label, k)
	for c := range k {
		depths := graph.Gather(stays, groups.Of(c))
		slices.Sort(depths)
		bar := min(sure, depths[int(rim*float64(len(depths)))])
		for _, v := range groups.Of(c) {
			if stays[v] < bar {
				core[v] = -1
			}
		}
	}
	return core, nil
}

// absorb gives each node the chances that a walk from it ends in each core.
// That is the limit of the weights that package cores finds, as the rims get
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
	add := func(t *tally, v int32, factor float64) {
		if core[v] >= 0 {
			t.add(core[v], factor)
		} else {
			t.addRow(&rims, place[v], factor)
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
			t := newTally(k)
			parts[lo/piece], moved[lo/piece] = membership.NewSparse(k, hi-lo), 0
			for _, v := range free[lo:hi] {
				to, w := g.Row(int(v))
				for e, j := range to {
					add(t, j, w[e])
				}
				// A walk that may rest cannot swing between two nodes for ever.
				add(t, v, floats.Sum(w)/8+1e-300)
				sum.Reset()
				for _, c := range t.largest(mostWeights) {
					sum.Add(c, t.sums[c])
				}
				t.reset()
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
