package engine

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/adaptive"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// problem is what a method sees: the distinct, complete items, called nodes.
type problem struct {
	env  *work.Env
	opts Options // with every default filled in, except those chosen from the data

	n     int
	count []float64 // items merged into each node
	mass  []float64 // sum of their prior weights, scaled to a mean of 1 per item
	// weighted says that the user gave prior weights.
	weighted bool
	// meanWeight turns a mass back into the user's weights. It is 1 without them.
	meanWeight float64

	// Exactly one of points and edges is set.
	points *space.Points
	edges  *graph.Graph // similarities, or distances if distances is set
	self   []float64    // each node's similarity to itself in an edge list, or nil

	distances bool

	// unit is the distance between points that stands for 1 in the scaled
	// features: a power of two, and 1 unless their magnitudes are extreme.
	// opts.Sigma is already in the points' units, and so is a "sigma" fact.
	unit float64
}

// subset returns the problem on the given nodes, numbered in that order.
func (p *problem) subset(nodes []int32) *problem {
	q := *p
	q.n, q.count, q.mass, q.self = len(nodes), gather(p.count, nodes), gather(p.mass, nodes), gather(p.self, nodes)
	if p.points != nil {
		q.points = p.points.Subset(nodes)
	} else {
		q.edges = p.edges.Subgraph(nodes)
	}
	return &q
}

// gather returns the values at the given places, or nil if there are no values.
func gather(values []float64, at []int32) []float64 {
	if values == nil {
		return nil
	}
	picked := make([]float64, len(at))
	for i, v := range at {
		picked[i] = values[v]
	}
	return picked
}

// network is a diffusion on the nodes of a problem: (D − S)ψ = γ·diag(π)ψ.
type network struct {
	graph *graph.Graph // S
	pi    []float64    // positive; any scale
	// components counts the connected components before any were joined.
	components int
	// adaptive is what the adaptive kernel learnt beyond S, or nil for other kernels.
	adaptive *adaptive.Network
	// facts are the options that the kernel chose from the data.
	facts    []Fact
	warnings []string
}

// solution is a method's answer on the nodes of a problem, with its clusters
// in any order.
type solution struct {
	k       int
	weights []float64 // n×k; an outlier's row is ignored
	outlier []bool    // nil if there are none

	certainty   []float64    // nil for a hard clustering
	paths       [][]int      // each cluster's branch at each level; nil if flat
	transitions []Transition // nil where the method has no diffusion
	spectrum    []Candidate

	embedding []float64 // n×axes
	axes      int

	objective  float64
	converged  bool
	components int
	// facts add to the summary, replacing an option of the same name.
	facts    []Fact
	warnings []string
}
