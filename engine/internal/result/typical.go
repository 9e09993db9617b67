package result

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// typicalNodes returns each cluster's most typical node: the most central of
// those that it holds at least as firmly as its average member. The largest
// weight alone would pick an extreme, the node farthest from the other clusters.
func (in assembly) typicalNodes(weights []float64, label []int32, k int) ([]int, error) {
	mass, firm := make([]float64, k), make([]float64, k)
	for v, c := range label {
		if c >= 0 {
			mass[c] += in.Mass[v]
			firm[c] += in.Mass[v] * weights[v*k+int(c)]
		}
	}
	var remoteness func(v int) float64
	if in.Points != nil {
		centres, err := in.centres(label, mass)
		if err != nil {
			return nil, err
		}
		remoteness = func(v int) float64 { return in.Points.DistanceTo(v, centres[label[v]]) }
	} else {
		remoteness = in.looseness(label)
	}

	type choice struct {
		node       int
		remoteness float64
	}
	best := make([]choice, (work.Chunks(in.N, problem.Grain)+1)*k)
	for i := range best {
		best[i].node = -1
	}
	offer := func(held *choice, c choice) {
		if c.node >= 0 && (held.node < 0 || c.remoteness < held.remoteness) {
			*held = c
		}
	}
	err := in.Env.For(in.N, problem.Grain, func(lo, hi, _ int) {
		for v := lo; v < hi; v++ {
			if c := int(label[v]); c >= 0 && weights[v*k+c] >= firm[c]/mass[c]-roundOff {
				offer(&best[(1+lo/problem.Grain)*k+c], choice{v, remoteness(v)})
			}
		}
	})
	typical := make([]int, k)
	for i := k; i < len(best); i++ {
		offer(&best[i%k], best[i])
		typical[i%k] = best[i%k].node
	}
	return typical, err
}

// centres returns the median of each coordinate in each cluster, which no stray
// member can pull away.
func (in assembly) centres(label []int32, mass []float64) ([][]float32, error) {
	// Members at even steps of mass. This many fix a median to a twentieth of the
	// cluster's deviation, and cost nothing beside the fit.
	const sample = 501
	members, passed := make([][]int, len(mass)), make([]float64, len(mass))
	for v, c := range label {
		if c < 0 {
			continue
		}
		for passed[c] += in.Mass[v]; float64(len(members[c]))+0.5 < sample*passed[c]/mass[c]; {
			members[c] = append(members[c], v)
		}
	}
	dim := in.Points.Dim
	centres := make([][]float32, len(mass))
	for c := range centres {
		centres[c] = make([]float32, dim)
	}
	return centres, in.Env.For(len(mass)*dim, 64, func(lo, hi, _ int) {
		values := make([]float64, 0, sample)
		for job := lo; job < hi; job++ {
			c, a := job/dim, job%dim
			values = values[:0]
			for _, v := range members[c] {
				values = append(values, float64(in.Points.X[v*dim+a]))
			}
			centres[c][a] = float32(features.Median(values))
		}
	})
}

// looseness ranks the nodes of an edge list by their ties to their own cluster:
// the more and the stronger, the lower.
func (in assembly) looseness(label []int32) func(v int) float64 {
	usual := 0.0
	if in.Distances {
		for _, d := range in.Edges.W {
			usual += d / float64(len(in.Edges.W))
		}
	}
	return func(v int) (sum float64) {
		to, w := in.Edges.Row(v)
		for e, u := range to {
			switch {
			case label[u] != label[v]:
			case in.Distances:
				sum -= in.Mass[u] / (1 + w[e]/max(usual, math.SmallestNonzeroFloat64))
			default:
				sum -= in.Mass[u] * w[e]
			}
		}
		return sum
	}
}
