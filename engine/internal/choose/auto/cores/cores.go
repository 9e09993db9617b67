// Package cores turns a partition into fuzzy clusters, by uncertainty minimization.
package cores

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/propose/spectral"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/uncertainty"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

const (
	// rim is the share of a cluster's nodes that stays outside its core. It gave
	// the weights closest to the posteriors of Gaussian mixtures.
	rim = 0.25
	// A node whose margin is above sure is in the core in any case, and one that
	// gives its own cluster less than loyal of its similarity is not.
	sure, loyal = 0.98, 0.7
	// weightTol is the eigensolver's tolerance for vectors that become weights.
	weightTol = 0.01
	// anchored is the least weight that a core must have in its own cluster.
	anchored = 0.9
)

// Partition is a hard clustering of a diffusion.
type Partition struct {
	Graph *graph.Graph
	Pi    []float64
	K     int
	Label []int32
	// Margin says how firmly each node is held: about 1 deep inside its cluster, and 0 at a boundary.
	Margin []float64
	// Drawn says that the partition was drawn on this graph, which then also
	// decides whether a node is held.
	Drawn bool
}

// Weights returns the fuzzy clusters of a partition.
//
// Eigenvectors keep sloping inside a cluster, and the weights made from them
// would too. So the core of each cluster is lumped into one state, and
// uncertainty is minimized over the K slowest eigenvectors of that diffusion.
// The rims are free: their rows may end in another cluster than they began in.
func Weights(env *work.Env, c Partition) (*uncertainty.Clustering, error) {
	n := c.Graph.N
	if err := env.Fits("the weights", 8*int64(n)*int64(c.K)); err != nil {
		return nil, err
	}
	env.Report("cores", 0)
	state, count, err := lump(env, c)
	if err != nil {
		return nil, err
	}
	groups := graph.Group(state, count)
	g, err := c.Graph.Contract(env, state, groups)
	if err != nil {
		return nil, err
	}
	fuzzy, err := minimize(env, g, groups.Sum(c.Pi), c.K)
	if err != nil {
		return nil, err
	}
	env.Report("result", 0)
	lumped := fuzzy.Weights
	fuzzy.Weights = large.Unset[float64](n * c.K)
	err = env.For(n, grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			copy(fuzzy.Weights[i*c.K:][:c.K], lumped[int(state[i])*c.K:])
		}
	})
	if err != nil {
		return nil, err
	}
	fuzzy.Certainty, fuzzy.Phi, err = uncertainty.Certainties(env, fuzzy.Weights, c.K, c.Pi)
	return fuzzy, err
}

const grain = 4096

// minimize clusters the lumped diffusion. Eigenvectors overshoot the cores in
// the slow pockets of a rim, which costs every core some weight, and a very slow
// pocket would take a cluster. Lightening the rims speeds up their modes and
// leaves the cores' alone, so it is done a little always, and more if need be.
func minimize(env *work.Env, g *graph.Graph, pi []float64, k int) (*uncertainty.Clustering, error) {
	const rimMass, attempts, lighten = 0.25, 3, 1e-3
	floats.Scale(rimMass, pi[k:])
	for attempt := 1; ; attempt++ {
		pairs, err := eigen.Smallest(env, g, pi, k, spectral.Tolerance(g.N, weightTol))
		if err != nil {
			return nil, err
		}
		fuzzy, err := uncertainty.Minimize(env, pairs.Vectors, g.N, k, k, pi)
		if err != nil {
			return nil, err
		}
		fuzzy.Converged = fuzzy.Converged && pairs.Converged
		held := make([]bool, k)
		for core := range k {
			row := fuzzy.Weights[core*k:][:k]
			if best := floats.MaxIdx(row); row[best] > anchored {
				held[best] = true
			}
		}
		if !slices.Contains(held, false) || attempt == attempts {
			return fuzzy, nil
		}
		floats.Scale(lighten, pi[k:])
	}
}

// lump numbers the states: first the core of each cluster, then every other node.
func lump(env *work.Env, c Partition) (state []int32, count int, err error) {
	label, depth := c.Label, slices.Clone(c.Margin)
	err = env.For(len(label), grain, func(lo, hi, _ int) {
		for i := lo; i < hi && c.Drawn; i++ {
			if OwnShare(c.Graph, label, i) < loyal {
				depth[i] -= 2
			}
		}
	})
	if err != nil {
		return nil, 0, err
	}
	groups, bar := graph.Group(label, c.K), make([]float64, c.K)
	for a := range bar {
		var some []float64
		for members, at := groups.Of(a), 0; at < len(members); at += 1 + len(members)/grain {
			some = append(some, depth[members[at]])
		}
		slices.Sort(some)
		bar[a] = min(max(some[int(rim*float64(len(some)))], -1), sure, some[len(some)-1])
	}
	state, count = slices.Clone(label), c.K
	for i, a := range label {
		if depth[i] < bar[a] {
			state[i] = int32(count)
			count++
		}
	}
	return state, count, nil
}

// OwnShare returns the share of node i's similarity that stays in its cluster.
func OwnShare(g *graph.Graph, label []int32, i int) float64 {
	all, own := math.SmallestNonzeroFloat64, math.SmallestNonzeroFloat64
	to, w := g.Row(i)
	for e, j := range to {
		if all += w[e]; label[j] == label[i] {
			own += w[e]
		}
	}
	return own / all
}
