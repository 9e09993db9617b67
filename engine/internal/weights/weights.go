// Package weights turns a partition into fuzzy clusters, by uncertainty minimization, and describes those.
//
// Eigenvectors keep sloping inside a cluster, and the weights made from them
// would too. So the core of each cluster is lumped into one state, and
// uncertainty is minimized over the k slowest eigenvectors of that diffusion.
// The rims are free: their rows may end in another cluster than they began in.
package weights

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights/uncertainty"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

const (
	// weightTol is the eigensolver's tolerance for vectors that become weights.
	weightTol = 0.01
	// anchored is the least weight that a core must have in its own cluster.
	anchored = 0.9
	grain    = 4096
)

// Partition is a hard clustering of a diffusion.
type Partition struct {
	Graph *graph.Graph
	Pi    []float64
	K     int
	Label []int32
	// Margin says how firmly each node is held: about 1 deep inside its cluster, and 0 at a boundary.
	// If it is nil, the graph decides.
	Margin []float64
	// Posterior, if not nil, gives the diffusion a longer reach: each node is also linked
	// to the core of every cluster, in proportion to its posterior. It takes the place of Margin.
	Posterior *membership.Matrix
	// Reach is the strength of those links, over that of the links to its neighbours.
	Reach float64
}

// Of returns the weights of a partition, and whether their solvers converged.
func Of(env *work.Env, p Partition) (m membership.Matrix, converged bool, err error) {
	if err := env.Fits("the weights", membership.RowBytes(p.K)*int64(p.Graph.N)); err != nil {
		return m, false, err
	}
	env.Report("cores", 0)
	core, err := cores(env, p)
	if err != nil {
		return m, false, err
	}
	// Where links to the cores make every walk short, and where one eigenproblem
	// cannot hold the clusters or tell them apart, the closed form serves.
	if p.K <= membership.MostDense && p.Posterior == nil {
		if m, converged, err = lumped(env, p, core); m.Values != nil || err != nil {
			return m, converged, err
		}
	}
	if m, err = absorb(env, p, core); err == nil && p.K <= membership.MostDense {
		m = m.Pick(graph.Nodes(p.Graph.N))
	}
	return m, true, err
}

// Labels returns the strongest cluster of each of n rows, or −1.
func Labels(m *membership.Matrix, n int) []int32 {
	label := make([]int32, n)
	for v := range label {
		label[v] = m.Strongest(v)
	}
	return label
}

// lumped solves the diffusion whose states are first the core of each cluster, and then every other node.
func lumped(env *work.Env, p Partition, core []int32) (m membership.Matrix, converged bool, err error) {
	state, count, k := slices.Clone(core), p.K, p.K
	for v, c := range core {
		if c < 0 {
			state[v] = int32(count)
			count++
		}
	}
	if count == k { // k states are told apart with no uncertainty at all
		return membership.FromLabels(k, core), true, nil
	}
	groups := graph.Group(state, count)
	g, err := p.Graph.Contract(env, state, groups)
	if err != nil {
		return m, false, err
	}
	fuzzy, err := minimize(env, g, groups.Sum(p.Pi), k)
	if fuzzy == nil || err != nil {
		return m, false, err
	}
	m = membership.Matrix{K: k, Values: large.Unset[float64](len(state) * k)}
	return m, fuzzy.Converged, env.For(len(state), grain, func(lo, hi, _ int) {
		for v := lo; v < hi; v++ {
			copy(m.Values[v*k:][:k], fuzzy.Weights[int(state[v])*k:])
		}
	})
}

// minimize clusters the lumped diffusion. Eigenvectors overshoot the cores in
// the slow pockets of a rim, which costs every core some weight, and a very slow
// pocket would take a cluster. Lightening the rims speeds up their modes and
// leaves the cores' alone, so it is done a little always, and more if need be.
// It returns nil if even that leaves a core without its cluster.
func minimize(env *work.Env, g *graph.Graph, pi []float64, k int) (*uncertainty.Clustering, error) {
	const rimMass, attempts, lighten = 0.25, 3, 1e-3
	floats.Scale(rimMass, pi[k:])
	for attempt := 1; ; attempt++ {
		pairs, err := eigen.Smallest(env, g, pi, k, eigen.Within(g.N, weightTol))
		if err != nil {
			return nil, err
		}
		fuzzy, err := uncertainty.Minimize(env, pairs.Vectors, g.N, k, k, pi)
		if unmet := new(problem.Unmet); errors.As(err, &unmet) { // round-off has defeated the eigenvectors
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		fuzzy.Converged = fuzzy.Converged && pairs.Converged
		// The clusters come in any order, and are put in that of their cores.
		core := slices.Repeat([]int{-1}, k)
		for a := range k {
			row := fuzzy.Weights[a*k:][:k]
			if best := floats.MaxIdx(row); row[best] > anchored {
				core[best] = a
			}
		}
		if !slices.Contains(core, -1) {
			return fuzzy, (&membership.Matrix{K: k, Values: fuzzy.Weights}).Move(env, core)
		}
		if attempt == attempts {
			return nil, nil
		}
		floats.Scale(lighten, pi[k:])
	}
}
