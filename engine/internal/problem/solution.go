package problem

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
)

// Solution is a method's answer on the nodes of a problem, with its clusters
// in any order.
type Solution struct {
	K       int
	Weights []float64 // n×k; an outlier's row is ignored
	Outlier []bool    // nil if there are none
	// Sparse stands for Weights beyond [MostClusters]. An outlier's row is empty.
	Sparse *membership.Matrix

	Certainty   []float64    // nil for a hard clustering
	Paths       [][]int      // each cluster's branch at each level; nil if flat
	Transitions []Transition // nil where the method has no diffusion
	Spectrum    []Candidate

	// Stability has the overlap to expect between each cluster and its best match in a
	// fit of slightly different rows. It is nil unless the clusters come from a tree.
	Stability []float64
	// Coarser and Finer have the other levels of that tree, the nearest first, if
	// [Settings.Tree] asks for them. Each has the outliers of this level, and only these
	// fields: K, the weights, Certainty, Objective, Transitions, Stability and Parent.
	Coarser, Finer []*Solution
	// Parent has each cluster's cluster at the next coarser level, or is nil at the top.
	Parent []int32

	Embedding []float64 // n×axes
	Axes      int

	// Reach, if not nil, has for each node the farthest that a new row may be from its Rank-th nearest
	// node, and still join this one. Under a radius it is 0 at the nodes that link no others.
	Reach []float32
	Rank  int

	Objective  float64
	Converged  bool
	Components int
	// Facts add to the summary, replacing an option of the same name.
	Facts    []Fact
	Warnings Warnings
}

// Uniform puts n nodes in one cluster, or in none if there are none.
func Uniform(n int, warnings ...string) *Solution {
	s := &Solution{K: min(n, 1), Weights: make([]float64, n), Objective: math.NaN(), Converged: true, Warnings: warnings}
	for i := range s.Weights {
		s.Weights[i] = 1
	}
	if n <= 1 {
		s.Components = n
	}
	s.Certainty = []float64{1}[:s.K]
	return s
}

// Adopt takes over the weights of n nodes. Those that have none are outliers.
func (s *Solution) Adopt(weights membership.Matrix, n int) {
	if s.K, s.Outlier = weights.K, make([]bool, n); weights.Start == nil {
		s.Weights = weights.Values
	} else {
		s.Sparse = &weights
	}
	for v := range n {
		_, row := weights.Row(v)
		s.Outlier[v] = len(row) == 0
	}
}

// Matrix returns the weights, in whichever form they are, and shares their memory.
func (s *Solution) Matrix() *membership.Matrix {
	if s.Sparse != nil {
		return s.Sparse
	}
	return &membership.Matrix{K: s.K, Values: s.Weights}
}

// IsOutlier says whether a node was set aside.
func (s *Solution) IsOutlier(node int) bool { return s.Outlier != nil && s.Outlier[node] }

// AmongOutliers places a solution on the given nodes among n, and makes
// outliers of the rest. A nil list is all the nodes.
func (s *Solution) AmongOutliers(nodes []int32, n int) *Solution {
	if nodes == nil || len(nodes) == n {
		return s
	}
	wide := *s
	wide.Adopt(s.Matrix().Pick(graph.Places(nodes, n)), n)
	wide.Embedding = make([]float64, n*s.Axes)
	for i, v := range nodes {
		wide.Outlier[v] = s.IsOutlier(i)
		copy(wide.Embedding[int(v)*s.Axes:], s.Embedding[i*s.Axes:(i+1)*s.Axes])
	}
	wide.Coarser, wide.Finer = nil, nil
	for _, level := range s.Coarser {
		wide.Coarser = append(wide.Coarser, level.AmongOutliers(nodes, n))
	}
	for _, level := range s.Finer {
		wide.Finer = append(wide.Finer, level.AmongOutliers(nodes, n))
	}
	return &wide
}

// Label returns the strongest cluster of a node, or −1 for an outlier.
func (s *Solution) Label(node int) int {
	if s.IsOutlier(node) {
		return -1
	}
	return int(s.Matrix().Strongest(node))
}

// Sizes returns the number of items whose strongest cluster each is.
func (s *Solution) Sizes(p *Problem) []float64 {
	items := make([]float64, s.K)
	for v, count := range p.Count {
		if c := s.Label(v); c >= 0 {
			items[c] += count
		}
	}
	return items
}

// LoneNodes returns the nodes that are the only item of their strongest cluster.
func (s *Solution) LoneNodes(p *Problem) (lone []int32) {
	items := s.Sizes(p)
	for v := range p.N {
		if c := s.Label(v); c >= 0 && items[c] == 1 {
			lone = append(lone, int32(v))
		}
	}
	return lone
}

// Candidate is the evidence for one number of clusters. It converts to
// engine.Candidate, which documents the fields, as do the next two types.
type Candidate struct {
	K                                     int
	Eigenvalue, Gap, MinCertainty, Valley float64
	Evaluated, Accepted, Chosen           bool
	Evidence                              float64
}

// Transition relates two clusters.
type Transition struct {
	Source, Target int
	Rate, Overlap  float64
}

// Fact is one line of a summary.
type Fact struct {
	Name  string
	Value any
}
