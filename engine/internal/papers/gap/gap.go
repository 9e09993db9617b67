// Package gap is select=first_gap and select=last_gap, which choose the number
// of clusters by a gap in the spectrum, as White and Shalloway 2009 and
// Korenblum and Shalloway 2003 do.
package gap

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights/uncertainty"
)

const (
	// window is how many eigenvalues above zero are examined at first, as in
	// White and Shalloway's Section III.
	window = 20
	// patience is how many clusterings in a row may prove too uncertain before
	// last_gap stops (Korenblum and Shalloway, Section II C).
	patience = 3
)

// search applies the papers' two conditions: k clusters are acceptable if
// γ(k)/γ(k−1) > min_gap, and every certainty is above min_certainty.
type search struct {
	Rule
	p          *problem.Problem
	net        *kernel.Network
	components int

	pairs    *eigen.Pairs
	spectrum []problem.Candidate // from k = 2
	chosen   *uncertainty.Clustering
	lone     []int32 // with outliers=prune, the nodes that were a cluster by themselves
	finished bool    // the rule has no use for higher k
	warnings problem.Warnings
}

// Rule takes the last acceptable number of clusters, or the first.
type Rule struct{ First bool }

// Solve chooses k for a network, unless the problem gives it, and finds the weights. With outliers=prune
// it returns, in place of a solution, any nodes that are a cluster by themselves. It may truncate the network's strongest links.
func (r Rule) Solve(p *problem.Problem, net *kernel.Network) (s *problem.Solution, lone []int32, err error) {
	parts := partsOf(p, net)
	core, isolated := net.Isolated(p)
	switch {
	case isolated != nil && p.Opts.Outliers == "prune":
		return nil, isolated, nil
	case isolated != nil:
		inner := &kernel.Network{Graph: net.Graph.Subgraph(core), Pi: graph.Gather(net.Pi, core)}
		if s, _, err = r.Solve(p.Subset(core), inner); err != nil {
			return nil, nil, err
		}
		return s.AmongOutliers(core, p.N), nil, nil
	case parts.count == p.N && p.Opts.K == 0 && slices.Max(p.Count) == 1:
		return problem.Uniform(p.N, problem.OneCluster("no item is linked to another")), nil, nil
	case parts.count > max(p.Opts.K, p.Opts.MaxK):
		s, err = parts.merge(max(p.Opts.K, p.Opts.MaxK))
		return s, nil, err
	}
	g := &search{Rule: r, p: p, net: net, components: parts.count}
	if p.Opts.K > 0 {
		err = g.given(p.Opts.K)
	} else {
		err = g.choose()
	}
	if err != nil || g.lone != nil {
		return nil, g.lone, err
	}
	return g.solution(), nil, nil
}

// given clusters at the user's k, whether or not it is acceptable.
func (g *search) given(k int) (err error) {
	if err := g.decompose(k); err != nil {
		return err
	}
	if g.chosen, err = g.cluster(k); err != nil || k == g.p.N {
		return err
	}
	if c := g.judge(k, g.chosen); !c.Accepted {
		g.warnings.Addf("k=%d does not meet the conditions of select=%s: its gap is %.3g against min_gap=%g, and its least certainty %.3g against min_certainty=%g",
			k, g.p.Opts.Select, c.Gap, g.p.Opts.MinGap, c.MinCertainty, g.p.Opts.MinCertainty)
	}
	return nil
}

// choose searches a window of the spectrum, and widens it while the
// eigenvectors at its edge still tell groups apart.
func (g *search) choose() error {
	// A cluster needs two items to relax within itself. Above that k, gaps
	// only set the closest pairs apart from the other items.
	most := min(g.p.Opts.MaxK, max(g.components, min(g.p.N-1, int(floats.Sum(g.p.Count))/2)))
	for top := min(most, g.components-1+window); ; top = min(most, 2*top) {
		if err := g.decompose(top); err != nil {
			return err
		}
		if err := g.scan(top); err != nil || g.finished || top == most {
			return err
		}
		if parted, err := g.hasRealBoundaries(top); err != nil || !parted {
			return err
		}
	}
}

// scan tests each k up to top that has a gap, in rising order.
func (g *search) scan(top int) error {
	g.chosen = nil
	failures := 0
	for k := 2; k <= top && !g.finished; k++ {
		if !g.hasGap(g.spectrum[k-2]) {
			continue
		}
		c, err := g.cluster(k)
		if err != nil {
			return err
		}
		if failures++; g.judge(k, c).Accepted {
			g.chosen, failures = c, 0
		}
		g.finished = g.lone != nil || g.First && g.chosen != nil || !g.First && failures == patience
	}
	return nil
}

func (g *search) hasGap(c problem.Candidate) bool { return c.Gap > g.p.Opts.MinGap }

// cluster minimizes the uncertainty of k clusters, and notes any to prune.
func (g *search) cluster(k int) (*uncertainty.Clustering, error) {
	c, err := uncertainty.Minimize(g.p.Env, g.pairs.Vectors, g.p.N, g.pairs.M, k, g.net.Pi)
	if err == nil && g.p.Opts.Outliers == "prune" {
		g.lone = (&problem.Solution{K: k, Weights: c.Weights}).LoneNodes(g.p)
	}
	return c, err
}

func (g *search) judge(k int, clustering *uncertainty.Clustering) problem.Candidate {
	c := &g.spectrum[k-2]
	c.MinCertainty, c.Evaluated = floats.Min(clustering.Certainty), true
	// Separate components are wholly certain, which meets even min_certainty=1.
	c.Accepted = g.hasGap(*c) && (c.MinCertainty > g.p.Opts.MinCertainty || k == g.components)
	return *c
}

func (g *search) solution() *problem.Solution {
	s := problem.Uniform(g.p.N)
	s.Objective = 0
	if c := g.chosen; c != nil {
		s = &problem.Solution{K: c.K, Weights: c.Weights, Certainty: c.Certainty, Objective: c.Phi, Converged: c.Converged}
		g.spectrum[c.K-2].Chosen = true
	} else if len(g.spectrum) > 0 {
		g.warnings.Addf(problem.OneCluster("no k from 2 to %d has both a gap above min_gap=%g and certainties above min_certainty=%g"),
			len(g.spectrum)+1, g.p.Opts.MinGap, g.p.Opts.MinCertainty)
	}
	if s.K > 1 && s.K == g.components && g.First && g.p.Opts.K == 0 && g.p.Opts.Depth == 1 {
		g.warnings.Addf("the clusters are the %d disconnected parts of the graph; depth=2 looks within each", s.K)
	}
	s.Converged = s.Converged && g.pairs.Converged
	for i, c := range g.spectrum {
		if c.Evaluated { // the lesser of its two tests, as far as they were made
			g.spectrum[i].Evidence = c.Gap / g.p.Opts.MinGap
			if certainty := c.MinCertainty / g.p.Opts.MinCertainty; certainty < g.spectrum[i].Evidence {
				g.spectrum[i].Evidence = certainty
			}
		}
	}
	s.Spectrum, s.Warnings = g.spectrum, g.warnings
	s.Axes = min(max(s.K-1, 1), g.pairs.M-1)
	s.Embedding = make([]float64, g.p.N*s.Axes)
	for i := range g.p.N {
		copy(s.Embedding[i*s.Axes:(i+1)*s.Axes], g.pairs.Vectors[i*g.pairs.M+1:])
	}
	return s
}
