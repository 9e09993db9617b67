package engine

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/uncertainty"
)

const (
	// gapWindow is how many eigenvalues above zero are examined at first, as in
	// White and Shalloway's Section III.
	gapWindow = 20
	// gapPatience is how many clusterings in a row may prove too uncertain before
	// last_gap stops (Korenblum and Shalloway, Section II C).
	gapPatience = 3
)

// gapSearch applies the papers' two conditions: k clusters are acceptable if
// γ(k)/γ(k−1) > min_gap, and every certainty is above min_certainty.
type gapSearch struct {
	p          *problem
	net        *network
	components int

	pairs    *eigen.Pairs
	spectrum []Candidate // from k = 2
	chosen   *uncertainty.Clustering
	lone     []int32 // with outliers=prune, the nodes that were a cluster by themselves
	finished bool    // the rule has no use for higher k
	warnings []string
}

// solveGap is select=first_gap and last_gap. With outliers=prune it returns,
// in place of a solution, any nodes that are a cluster by themselves. It may
// truncate the network's strongest links.
func solveGap(p *problem, net *network) (s *solution, lone []int32, err error) {
	parts := partsOf(p, net)
	core, isolated := parts.withoutIsolated()
	switch {
	case isolated != nil && p.opts.Outliers == "prune":
		return nil, isolated, nil
	case isolated != nil:
		inner := &network{graph: net.graph.Subgraph(core), pi: gather(net.pi, core)}
		if s, _, err = solveGap(p.subset(core), inner); err != nil {
			return nil, nil, err
		}
		return s.amongOutliers(core, p.n), nil, nil
	case parts.count == p.n && p.opts.K == 0 && slices.Max(p.count) == 1:
		return uniformSolution(p.n, "no item is linked to another, so there is one cluster"), nil, nil
	case parts.count > max(p.opts.K, p.opts.MaxK):
		s, err = parts.merge(max(p.opts.K, p.opts.MaxK))
		return s, nil, err
	}
	g := &gapSearch{p: p, net: net, components: parts.count}
	if p.opts.K > 0 {
		err = g.given(p.opts.K)
	} else {
		err = g.choose()
	}
	if err != nil || g.lone != nil {
		return nil, g.lone, err
	}
	return g.solution(), nil, nil
}

// given clusters at the user's k, whether or not it is acceptable.
func (g *gapSearch) given(k int) (err error) {
	if err := g.decompose(k); err != nil {
		return err
	}
	if g.chosen, err = g.cluster(k); err != nil || k == g.p.n {
		return err
	}
	if c := g.judge(k, g.chosen); !c.Accepted {
		g.warn("k=%d does not meet the conditions of select=%s: its gap is %.3g against min_gap=%g, and its least certainty %.3g against min_certainty=%g",
			k, g.p.opts.Select, c.Gap, g.p.opts.MinGap, c.MinCertainty, g.p.opts.MinCertainty)
	}
	return nil
}

// choose searches a window of the spectrum, and widens it while the
// eigenvectors at its edge still tell groups apart.
func (g *gapSearch) choose() error {
	// A cluster needs two items to relax within itself. Above that k, gaps
	// only set the closest pairs apart from the other items.
	most := min(g.p.opts.MaxK, max(g.components, min(g.p.n-1, int(floats.Sum(g.p.count))/2)))
	for top := min(most, g.components-1+gapWindow); ; top = min(most, 2*top) {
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
func (g *gapSearch) scan(top int) error {
	g.chosen = nil
	failures := 0
	for k := 2; k <= top && !g.finished; k++ {
		if !g.spectrum[k-2].hasGap(g.p.opts.MinGap) {
			continue
		}
		c, err := g.cluster(k)
		if err != nil {
			return err
		}
		if failures++; g.judge(k, c).Accepted {
			g.chosen, failures = c, 0
		}
		first := g.p.opts.Select == "first_gap"
		g.finished = g.lone != nil || first && g.chosen != nil || !first && failures == gapPatience
	}
	return nil
}

func (c Candidate) hasGap(least float64) bool { return c.Gap > least }

// cluster minimizes the uncertainty of k clusters, and notes any to prune.
func (g *gapSearch) cluster(k int) (*uncertainty.Clustering, error) {
	c, err := uncertainty.Minimize(g.p.env, g.pairs.Vectors, g.p.n, g.pairs.M, k, g.net.pi)
	if err == nil && g.p.opts.Outliers == "prune" {
		g.lone = loneNodes(g.p, &solution{k: k, weights: c.Weights})
	}
	return c, err
}

func (g *gapSearch) judge(k int, clustering *uncertainty.Clustering) Candidate {
	c := &g.spectrum[k-2]
	c.MinCertainty, c.Evaluated = floats.Min(clustering.Certainty), true
	// Separate components are wholly certain, which meets even min_certainty=1.
	c.Accepted = c.hasGap(g.p.opts.MinGap) && (c.MinCertainty > g.p.opts.MinCertainty || k == g.components)
	return *c
}

func (g *gapSearch) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(g.warnings, warning) {
		g.warnings = append(g.warnings, warning)
	}
}

func (g *gapSearch) solution() *solution {
	s := uniformSolution(g.p.n)
	s.objective = 0
	if c := g.chosen; c != nil {
		s = &solution{k: c.K, weights: c.Weights, certainty: c.Certainty, objective: c.Phi, converged: c.Converged}
		g.spectrum[c.K-2].Chosen = true
	} else if len(g.spectrum) > 0 {
		g.warn("no k from 2 to %d has both a gap above min_gap=%g and certainties above min_certainty=%g, so there is one cluster",
			len(g.spectrum)+1, g.p.opts.MinGap, g.p.opts.MinCertainty)
	}
	if s.k > 1 && s.k == g.components && g.p.opts.Select == "first_gap" && g.p.opts.K == 0 && g.p.opts.Depth == 1 {
		g.warn("the clusters are the %d disconnected parts of the graph; depth=2 looks within each", s.k)
	}
	if s.converged = s.converged && g.pairs.Converged; !s.converged {
		g.warn(notConverged)
	}
	s.spectrum, s.warnings = g.spectrum, g.warnings
	s.axes = min(max(s.k-1, 1), g.pairs.M-1)
	s.embedding = make([]float64, g.p.n*s.axes)
	for i := range g.p.n {
		copy(s.embedding[i*s.axes:(i+1)*s.axes], g.pairs.Vectors[i*g.pairs.M+1:])
	}
	return s
}
