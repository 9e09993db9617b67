// Package similarity is what method=lsd and method=margin share. It settles the
// kernel, the number of clusters and the outliers, and offers the similarities
// as a graph or as a matrix of inner products.
package similarity

import (
	"errors"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/published"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Groundwork is what method=lsd and method=margin start from: the nodes that
// are not outliers, a kernel and the evidence for a number of clusters.
type Groundwork struct {
	*problem.Problem
	// Kept has the nodes' numbers in the original problem, or is nil if it has all.
	Kept []int32
	// survey is the adaptive graph, or a list's positive similarities, once built.
	survey *kernel.Network

	spectrum   []problem.Candidate
	components int
	rough      bool // the eigenvectors behind the kernel did not converge
	Facts      []problem.Fact
	Warnings   problem.Warnings
}

// Fit settles the kernel, k and the outliers, and calls solve.
// asMatrix says that solve takes similarities as inner products, not as a graph.
func Fit(p *problem.Problem, asMatrix bool, solve func(g *Groundwork, k int) (*problem.Solution, error)) (*problem.Solution, error) {
	q := *p
	g := &Groundwork{Problem: &q}
	q.Opts.Kernel, q.Opts.Balance = kernelFor(p, asMatrix), "degree"
	if asMatrix || !p.ListsSimilarities() {
		g.Facts = []problem.Fact{{Name: "kernel", Value: q.Opts.Kernel}}
	}
	k, err := g.settle()
	if err != nil {
		return nil, err
	}
	var s *problem.Solution
	for s == nil {
		var rank *affinity.RankError
		if k == 1 {
			s = problem.Uniform(g.N)
		} else if s, err = solve(g, k); errors.As(err, &rank) && p.Opts.K == 0 && rank.Possible >= p.Opts.MinK {
			g.Warnings.Addf("the neighbour graph shows %d clusters, but kernel=%s tells at most %d apart", k, q.Opts.Kernel, rank.Possible)
			k = min(k-1, rank.Possible)
		} else if rank != nil {
			return nil, problem.Unmetf(min(k-1, rank.Possible), "with kernel=%s %v; use a smaller k or another kernel", q.Opts.Kernel, err)
		} else if err != nil {
			return nil, err
		}
	}
	for i := range g.spectrum {
		g.spectrum[i].Chosen = g.spectrum[i].K == k
	}
	s.Converged = s.Converged && !g.rough
	s.Spectrum, s.Components, s.Facts, s.Warnings = g.spectrum, g.components, append(g.Facts, s.Facts...), g.Warnings
	return s.AmongOutliers(g.Kept, p.N), nil
}

// WarnForced reports the clusters, among k, that a solver had to give an item.
func (g *Groundwork) WarnForced(forced, k int) {
	if forced > 0 {
		g.Warnings.Addf("k=%d is more than the data supports: %d of the clusters won no item, and each was given the one nearest to it", k, forced)
	}
}

// surveyed returns the graph that k and the outliers are judged on.
func (g *Groundwork) surveyed() (net *kernel.Network, err error) {
	if g.survey == nil {
		g.survey, err = kernel.Build(g.asGraph())
	}
	return g.survey, err
}

// asGraph is the problem with the default kernel and no negative similarity.
func (g *Groundwork) asGraph() *problem.Problem {
	q := *g.Problem
	q.Opts.Kernel, q.Opts.Sigma = "adaptive", 0
	if q.ListsSimilarities() && slices.ContainsFunc(q.Edges.W, isNegative) {
		q.Edges = published.Map(q.Edges, func(_ int, _ int32, s float64) float64 { return max(s, 0) })
	}
	return &q
}

// settle returns the number of clusters, and sets the outliers aside. Only the
// default kernel has outliers: the papers' kernels take every item, as the papers do.
func (g *Groundwork) settle() (k int, err error) {
	if k = g.Opts.K; k == 0 {
		if k, err = g.choose(); err != nil {
			return 0, err
		}
	}
	if g.Opts.Kernel != "adaptive" {
		g.survey = nil
		return k, nil
	}
	net, err := g.surveyed()
	if err != nil {
		return 0, err
	}
	g.adopt(net)
	if kept := kernel.Kept(g.Problem, net); len(kept) >= k {
		g.Kept, g.Problem, g.survey = kept, g.Subset(kept), within(net, kept)
	}
	return k, g.Env.Err()
}

// within returns the network on the given nodes, whose π is the degree.
func within(net *kernel.Network, nodes []int32) *kernel.Network {
	part := *net
	part.Graph, part.Pi = net.Graph.Subgraph(nodes), graph.Gather(net.Pi, nodes)
	before := net.Graph.Degrees()
	for i, degree := range part.Graph.Degrees() {
		if degree > 0 {
			part.Pi[i] = degree + max(0, part.Pi[i]-before[nodes[i]])
		}
	}
	return &part
}

// adopt reports what is known about a network that the clusters come from.
func (g *Groundwork) adopt(net *kernel.Network) {
	g.Facts, g.components = append(g.Facts, net.Facts...), net.Components
	g.Warnings.Add(net.Warnings...)
}
