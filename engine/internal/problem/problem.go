// Package problem holds what a method is given and what it returns: a [Problem]
// with its [Settings], and a [Solution].
package problem

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Problem is what a method sees: the distinct, complete items, called nodes.
type Problem struct {
	Env  *work.Env
	Opts Settings

	N     int
	Count []float64 // items merged into each node
	Mass  []float64 // sum of their prior weights, scaled to a mean of 1 per item
	// Weighted says that the user gave prior weights.
	Weighted bool
	// MeanWeight turns a mass back into the user's weights. It is 1 without them.
	MeanWeight float64

	// Exactly one of Points and Edges is set.
	Points *space.Points
	Edges  *graph.Graph // similarities, or distances if Distances is set
	Self   []float64    // each node's similarity to itself in an edge list, or nil

	Distances bool
	// Means, if not nil, measures the pairs of nodes that a list of distances leaves out.
	Means func() Means

	// Grain gives the step between neighbouring values in each coordinate of a
	// point. It is nil if no column is rounded or discrete.
	Grain func(point []float32, steps []float64)
	// Redraw, if not nil, replaces a point by another that its rows might have had, if most of them have gaps that were
	// estimated, and reports whether it did. Each draw above 0 gives another. Equal rows get equal estimates, so those of
	// a survey that stop after the first question make a pile, which this spreads over all that they might be.
	Redraw func(point []float32, draw uint64) bool
	// Embedded says that the points are directions which were learned from tokens. Their shape means nothing.
	Embedded bool
	// Recall, if not 0, is the share of their true neighbours that is enough for the nodes.
	// It is set only where a large table is searched roughly, which may also shorten its lists.
	Recall float64
	// Kindred counts the columns of categories that go with other columns.
	Kindred int

	// Unit is the distance between points that stands for 1 in the scaled
	// features: a power of two, and 1 unless their magnitudes are extreme.
	// Opts.Sigma is already in the points' units, and so is a "sigma" fact.
	Unit float64
	// Radius is Opts.Radius as a distance between points, or as a value of the edges.
	Radius float64
	// Bounds are those of all the nodes, and a subset keeps them.
	Bounds Bounds
}

// Means measures groups of nodes, each known by one of its nodes. At first each node is a group.
type Means interface {
	// Mean returns the mean distance between the items of two groups.
	Mean(a, b int32) float64
	// Merge moves the nodes of group b to group a.
	Merge(a, b int32)
}

// Angular says that the user's distance is 1 minus a cosine, which goes as the square of that between points.
func (p *Problem) Angular() bool { return p.Opts.Metric == "cosine" || p.Opts.Metric == "correlation" }

// Subset returns the problem on the given nodes, numbered in that order.
func (p *Problem) Subset(nodes []int32) *Problem {
	q := *p
	q.N, q.Count, q.Mass, q.Self = len(nodes), graph.Gather(p.Count, nodes), graph.Gather(p.Mass, nodes), graph.Gather(p.Self, nodes)
	if p.Points != nil {
		q.Points = p.Points.Subset(nodes)
	} else {
		q.Edges = p.Edges.Subgraph(nodes)
	}
	return &q
}

// Bytes is about the memory of a copy of the nodes.
func (p *Problem) Bytes() int64 {
	if p.Points != nil {
		return 24*int64(p.N) + 4*int64(len(p.Points.X)+len(p.Points.Rest))
	}
	return 32*int64(p.N) + 12*int64(len(p.Edges.To))
}

// MeanGrain returns the root mean square of [Problem.Grain] over the nodes, or nil if there is none.
func (p *Problem) MeanGrain() []float64 {
	if p.Grain == nil {
		return nil
	}
	const enough = 256
	mean, steps, rows := make([]float64, p.Points.Dim), make([]float64, p.Points.Dim), 0.0
	for v := 0; v < p.N; v += 1 + p.N/enough {
		p.Grain(p.Points.Row(v), steps)
		for a, step := range steps {
			mean[a] += p.Count[v] * step * step
		}
		rows += p.Count[v]
	}
	for a, sum := range mean {
		mean[a] = math.Sqrt(sum / rows)
	}
	return mean
}

// ListsSimilarities says that the input is a list of similarities.
func (p *Problem) ListsSimilarities() bool { return p.Edges != nil && !p.Distances }

// ListsMostPairs says that an edge list has at least half of all the pairs.
func (p *Problem) ListsMostPairs() bool { return 2*len(p.Edges.To) >= p.N*(p.N-1) }

// Grain is the number of nodes or items in a piece of parallel work.
const Grain = 8192
