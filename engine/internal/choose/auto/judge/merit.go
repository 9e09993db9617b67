// Package judge measures partitions, whoever proposed them: how well each
// explains the data, how far two agree, and whether their clusters are more than
// slices of one cloud.
package judge

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cloud"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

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
	total := floats.Sum(f.Volume)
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
func Silhouette(c *cloud.Cloud, label []int32, k int) float64 {
	centres, mass := cloud.Centres(c.X, c.Weight, label, k)
	sum, least := 0.0, c.Spacing*math.Sqrt2/2
	cloud.Squares(c.X, centres, func(i int, squares []float64) {
		own := label[i]
		if others := mass[own] - c.Weight[i]; others > 0 {
			a := max(math.Sqrt(max(squares[own], 0))*mass[own]/others, least)
			squares[own] = math.Inf(1)
			b := math.Sqrt(max(floats.Min(squares), 1e-300))
			sum += c.Weight[i] * (b - a) / max(a, b)
		}
	})
	return sum / float64(len(label))
}

// Loyalty is modularity at each cluster's own scale: the share of a row's nearest
// others that are in its cluster, beyond chance. It looks at no more than three
// quarters as many as the cluster has, since one of ten rows cannot hold thirty.
func Loyalty(c *cloud.Cloud, label []int32, k int) float64 {
	rows, share, sum := make([]int, k), make([]float64, k), 0.0
	for i, a := range label {
		rows[a]++
		share[a] += c.Weight[i] / float64(len(label))
	}
	for i, a := range label {
		near, _ := c.Near.Row(i)
		near = near[:min(len(near), (rows[a]+1)*3/4)]
		same := 0
		for _, j := range near {
			if label[j] == a {
				same++
			}
		}
		sum += c.Weight[i] * float64(same) / float64(len(near))
	}
	return sum/float64(len(label)) - floats.Dot(share, share)
}

// Breadth is the variance between the centres of the clusters, over the most that
// so many centres could have: that along the k − 1 widest directions. Broad groups
// lie along those, and small tight pockets do not.
func Breadth(c *cloud.Cloud, label []int32, k int) float64 {
	centres, mass := cloud.Centres(c.X, c.Weight, label, k)
	mean, between := make([]float64, c.X.Cols), 0.0
	for a, m := range mass {
		floats.AddScaled(mean, m/float64(len(label)), centres.Row(a))
		between += m / float64(len(label)) * floats.Dot(centres.Row(a), centres.Row(a))
	}
	return (between - floats.Dot(mean, mean)) / floats.Sum(c.Variances[:min(k-1, len(c.Variances))])
}

// Planted weighs communities in a network whose edges were drawn independently:
// what a partition gains in describing the edges, and what it costs to describe,
// in nats. No partition of a random network is expected to gain its cost.
func Planted(g *graph.Graph, f Flow, label []int32) (gain, cost float64) {
	sizes := make([]float64, len(f.Volume))
	surprise := func(seen, expected float64) float64 { return seen * math.Log(max(seen, 1e-300)/max(expected, 1e-300)) }
	for _, a := range label {
		sizes[a]++
	}
	for a, size := range sizes {
		gain += surprise(f.Inside[a], f.Volume[a]*f.Volume[a])
		cost += math.Log(float64(len(g.To)))/2 - surprise(size, float64(g.N)) // its rate, and its members
	}
	gain += surprise(1-floats.Sum(f.Inside), 1-floats.Dot(f.Volume, f.Volume))
	// Uneven weights amount to fewer edges.
	sum, norm := floats.Sum(g.W), floats.Norm(g.W, 2)
	return gain * (sum / norm) * (sum / norm) / 2, cost
}
