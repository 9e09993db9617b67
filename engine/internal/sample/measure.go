package sample

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

// Separation says how far apart k clusters are, from 0 to 1: their silhouette or, on a
// network, the square of their cohesion, which falls more slowly as clusters are cut.
func (s *Sample) Separation(label []int32, k int) float64 {
	if s.View == nil {
		return math.Pow(max(0, FlowOf(s.Graph, label, k).Cohesion()), 2)
	}
	return max(0, s.Silhouette(label, k))
}

// Flow is how a partition divides the weight of a graph's edges.
type Flow struct {
	// Inside is the share of all the weight that lies within each cluster, and
	// Volume the share that touches it.
	Inside, Volume []float64
}

// FlowOf measures a partition into k clusters.
func FlowOf(g *graph.Graph, label []int32, k int) Flow {
	f := Flow{make([]float64, k), make([]float64, k)}
	for i, a := range label {
		inside, volume := 0.0, 0.0
		to, w := g.Row(i)
		for e, j := range to {
			if volume += w[e]; label[j] == a {
				inside += w[e]
			}
		}
		f.Inside[a], f.Volume[a] = f.Inside[a]+inside, f.Volume[a]+volume
	}
	total := max(floats.Sum(f.Volume), math.SmallestNonzeroFloat64)
	for a := range k {
		f.Inside[a], f.Volume[a] = f.Inside[a]/total, f.Volume[a]/total
	}
	return f
}

// Modularity is the weight within clusters beyond what chance would put there.
func (f Flow) Modularity() float64 { return floats.Sum(f.Inside) - floats.Dot(f.Volume, f.Volume) }

// Cohesion is modularity over the most that clusters of these sizes could have.
func (f Flow) Cohesion() float64 {
	return f.Modularity() / max(1-floats.Dot(f.Volume, f.Volume), 1e-12)
}

// Silhouette is the mean of 1 − a/b over the rows, with a the distance to the
// centre of the others in a row's cluster, and b that to the next centre.
//
// No row counts as nearer to its centre than the usual spacing of rows implies,
// which in many dimensions is 1/√2 of it. Else every pocket of near-duplicates
// would be a perfect cluster.
func (s *Sample) Silhouette(label []int32, k int) float64 {
	centres, mass := Centres(s.X, s.Weight, label, k)
	sum, least := 0.0, s.Spacing*math.Sqrt2/2
	Squares(s.X, centres, func(i int, squares []float64) {
		own := label[i]
		if others := mass[own] - s.Weight[i]; others > 0 {
			a := max(math.Sqrt(max(squares[own], 0))*mass[own]/others, least)
			squares[own] = math.Inf(1)
			b := math.Sqrt(max(floats.Min(squares), 1e-300))
			sum += s.Weight[i] * (b - a) / max(a, b)
		}
	})
	return sum / float64(len(label))
}

// Saving is what a partition saves in describing the edges of a network, over what it
// costs to describe. No partition of a random network is expected to save its cost.
func Saving(g *graph.Graph, label []int32, k int) float64 {
	f, sizes := FlowOf(g, label, k), make([]float64, k)
	surprise := func(seen, expected float64) float64 { return seen * math.Log(max(seen, 1e-300)/max(expected, 1e-300)) }
	for _, a := range label {
		sizes[a]++
	}
	gain, cost := surprise(1-floats.Sum(f.Inside), 1-floats.Dot(f.Volume, f.Volume)), 0.0
	for a, size := range sizes {
		gain += surprise(f.Inside[a], f.Volume[a]*f.Volume[a])
		cost += math.Log(float64(len(g.To)))/2 - surprise(size, float64(g.N)) // its rate, and its members
	}
	// Uneven weights amount to fewer edges.
	edges := math.Pow(floats.Sum(g.W)/floats.Norm(g.W, 2), 2) / 2
	return gain * edges / cost
}
