package survey

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/uncertainty"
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

// Weights returns the fuzzy clusters of the chosen partition.
//
// Eigenvectors keep sloping inside a cluster, and the weights made from them
// would too. So the core of each cluster is lumped into one state, and
// uncertainty is minimized over the K slowest eigenvectors of that diffusion.
// The rims are free: their rows may end in another cluster than they began in.
func (s *Survey) Weights() (*uncertainty.Clustering, error) {
	c, n := s.Best[s.K], s.full.Graph.N
	if err := s.env.Fits("the weights", 8*int64(n)*int64(c.K)); err != nil {
		return nil, err
	}
	s.env.Report("cores", 0)
	state, count, err := s.lump(c)
	if err != nil {
		return nil, err
	}
	groups := graph.Group(state, count)
	g, err := s.full.Graph.Contract(s.env, state, groups)
	if err != nil {
		return nil, err
	}
	fuzzy, err := s.minimize(g, groups.Sum(s.full.Pi))
	if err != nil {
		return nil, err
	}
	s.env.Report("result", 0)
	lumped := fuzzy.Weights
	fuzzy.Weights = make([]float64, n*c.K)
	err = s.env.For(n, grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			copy(fuzzy.Weights[i*c.K:][:c.K], lumped[int(state[i])*c.K:])
		}
	})
	if err != nil {
		return nil, err
	}
	fuzzy.Certainty, fuzzy.Phi, err = uncertainty.Certainties(s.env, fuzzy.Weights, c.K, s.full.Pi)
	return fuzzy, err
}

const grain = 4096

// minimize clusters the lumped diffusion. Eigenvectors overshoot the cores in
// the slow pockets of a rim, which costs every core some weight, and a very slow
// pocket would take a cluster. Lightening the rims speeds up their modes and
// leaves the cores' alone, so it is done a little always, and more if need be.
func (s *Survey) minimize(g *graph.Graph, pi []float64) (*uncertainty.Clustering, error) {
	const rimMass, attempts, lighten = 0.25, 3, 1e-3
	floats.Scale(rimMass, pi[s.K:])
	for attempt := 1; ; attempt++ {
		pairs, err := eigen.Smallest(s.env, g, pi, s.K, tolerance(g.N, weightTol))
		if err != nil {
			return nil, err
		}
		fuzzy, err := uncertainty.Minimize(s.env, pairs.Vectors, g.N, s.K, s.K, pi)
		if err != nil {
			return nil, err
		}
		fuzzy.Converged = fuzzy.Converged && pairs.Converged
		held := make([]bool, s.K)
		for core := range s.K {
			row := fuzzy.Weights[core*s.K:][:s.K]
			if best := floats.MaxIdx(row); row[best] > anchored {
				held[best] = true
			}
		}
		if !slices.Contains(held, false) || attempt == attempts {
			return fuzzy, nil
		}
		floats.Scale(lighten, pi[s.K:])
	}
}

// lump numbers the states: first the core of each cluster, then every other node.
func (s *Survey) lump(c *Candidate) (state []int32, count int, err error) {
	g := s.full.Graph
	label := make([]int32, g.N)
	for i := range label {
		label[i] = c.label[s.Node(i)]
	}
	depth, err := s.depths(c, label)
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
	state, count = label, c.K
	for i, a := range label {
		if depth[i] < bar[a] {
			state[i] = int32(count)
			count++
		}
	}
	return state, count, nil
}

// depths projects each cluster's indicator on the eigenvectors, and returns by
// how much each node's own exceeds the next: about 1 deep inside and 0 at a
// boundary. A node that is not loyal gets less than −1.
func (s *Survey) depths(c *Candidate, label []int32) ([]float64, error) {
	psi := dense.Wrap(s.Pairs.Vectors, s.Pairs.N, s.Pairs.M).Columns(0, c.pieces)
	share := floats.ScaleTo(make([]float64, psi.Rows), 1/floats.Sum(s.net.Pi), s.net.Pi)
	axes, err := clusterSums(s.env, psi, c.label, share, c.K)
	if err != nil {
		return nil, err
	}
	margin := make([]float64, psi.Rows)
	err = project(s.env, psi, axes, func(i int, along []float64) {
		own := along[c.label[i]]
		along[c.label[i]] = math.Inf(-1)
		margin[i] = own - floats.Max(along)
	})
	if err != nil {
		return nil, err
	}
	depth := make([]float64, len(label))
	return depth, s.env.For(len(label), grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			var all, own float64
			to, w := s.full.Graph.Row(i)
			for e, j := range to {
				if all += w[e]; label[j] == label[i] {
					own += w[e]
				}
			}
			if depth[i] = margin[s.Node(i)]; own < loyal*all {
				depth[i] -= 2
			}
		}
	})
}
