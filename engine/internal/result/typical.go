package result

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// typicalNodes returns each cluster's most typical node: the most central of
// those that it holds at least as firmly as its average member. The largest
// weight alone would pick an extreme, the node farthest from the other clusters.
func (in assembly) typicalNodes(weights *membership.Matrix, label []int32) ([]int, error) {
	k := weights.K
	groups, typical := graph.Group(label, k), make([]int, k)
	mass, firm := groups.Sum(in.Mass), make([]float64, k)
	for v, c := range label {
		if c >= 0 {
			firm[c] += in.Mass[v] * weights.At(v, c)
		}
	}
	var remoteness func(v int) float64
	if in.Points != nil {
		centres, err := in.centres(groups, mass)
		if err != nil {
			return nil, err
		}
		remoteness = func(v int) float64 { return in.Points.DistanceTo(v, centres.Row(int(label[v]))) }
	} else {
		remoteness = in.looseness(label)
	}
	remote := make([]float64, in.N)
	err := in.Env.For(in.N, problem.Grain, func(lo, hi, _ int) {
		for v := lo; v < hi; v++ {
			if c := label[v]; c >= 0 && weights.At(v, c) >= firm[c]/mass[c]-roundOff {
				remote[v] = remoteness(v)
			} else {
				remote[v] = math.Inf(1)
			}
		}
	})
	for c := range typical {
		typical[c] = int(slices.MinFunc(groups.Of(c), func(a, b int32) int { return cmp.Compare(remote[a], remote[b]) }))
	}
	return typical, err
}

// centres returns the median of each coordinate in each cluster, which no stray
// member can pull away.
func (in assembly) centres(groups graph.Groups, mass []float64) (*space.Points, error) {
	k, dim := len(mass), in.Points.Dim
	if err := in.Env.Fits("the result", in.bytes+4*int64(k)*int64(dim)); err != nil {
		return nil, err
	}
	centres := &space.Points{N: k, Dim: dim, X: make([]float32, k*dim)}
	return centres, in.Env.For(k, 1+max(k/1024, 256/dim), func(lo, hi, _ int) {
		members, values := make([]int32, 0, mostSpaced), make([]float64, 0, mostSpaced)
		for c := lo; c < hi; c++ {
			members = in.spaced(members[:0], groups.Of(c), mass[c], k)
			for a := 0; a < dim && (a%256 != 255 || in.Env.Err() == nil); a++ {
				values = values[:0]
				for _, v := range members {
					values = append(values, float64(in.Points.X[int(v)*dim+a]))
				}
				centres.X[c*dim+a] = float32(order.Median(values))
			}
		}
	})
}

// mostSpaced members fix a median to a twentieth of the cluster's deviation. They
// cost nothing beside a fit, unless its clusters may be many and small.
const mostSpaced = 501

// spaced appends the members of one of k clusters that lie at even steps of its mass.
func (in assembly) spaced(sample, members []int32, mass float64, k int) []int32 {
	size := mostSpaced
	if k > problem.MostClusters || in.Opts.Radius > 0 {
		size = min(size, len(members)|1)
	}
	passed := 0.0
	for _, v := range members {
		for passed += in.Mass[v]; float64(len(sample))+0.5 < float64(size)*passed/mass; {
			sample = append(sample, v)
		}
	}
	return sample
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
		if in.Table != nil { // a node is then equal rows, and the commonest spelling should stand for the others
			sum = -in.Mass[v]
		}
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
