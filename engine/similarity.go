package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/published"
)

// groundwork is what method=lsd and method=margin start from: the nodes that
// are not outliers, a kernel and the evidence for a number of clusters.
type groundwork struct {
	*problem
	// kept has the nodes' numbers in the original problem, or is nil if it has all.
	kept []int32
	// survey is the adaptive graph, or a list's positive similarities, once built.
	survey *network

	spectrum   []Candidate
	components int
	facts      []Fact
	warnings   []string
}

// fitSimilarities settles the kernel, k and the outliers, and calls solve.
// asMatrix says that solve takes similarities as inner products, not as a graph.
func fitSimilarities(p *problem, asMatrix bool, solve func(g *groundwork, k int) (*solution, error)) (*solution, error) {
	q := *p
	g := &groundwork{problem: &q}
	q.opts.Kernel, q.opts.Balance = kernelFor(p, asMatrix), "degree"
	if asMatrix || !p.listsSimilarities() {
		g.facts = []Fact{{"kernel", q.opts.Kernel}}
	}
	k, err := g.settle()
	if err != nil {
		return nil, err
	}
	var s *solution
	for s == nil {
		var rank *affinity.RankError
		if k == 1 {
			s = uniformSolution(g.n)
		} else if s, err = solve(g, k); errors.As(err, &rank) && p.opts.K == 0 {
			g.warn("the neighbour graph shows %d clusters, but kernel=%s tells at most %d apart", k, q.opts.Kernel, rank.Possible)
			k = min(k-1, rank.Possible)
		} else if rank != nil {
			return nil, fmt.Errorf("with kernel=%s %w; use a smaller k or another kernel", q.opts.Kernel, err)
		} else if err != nil {
			return nil, err
		}
	}
	for i := range g.spectrum {
		g.spectrum[i].Chosen = g.spectrum[i].K == k
	}
	if !s.converged {
		g.warn("the solver stopped before it converged, so the clusters are approximate")
	}
	s.spectrum, s.components, s.facts, s.warnings = g.spectrum, g.components, append(g.facts, s.facts...), g.warnings
	return s.amongOutliers(g.kept, p.n), nil
}

func (g *groundwork) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(g.warnings, text) {
		g.warnings = append(g.warnings, text)
	}
}

func (g *groundwork) warnForced(forced, k int) {
	if forced > 0 {
		g.warn("k=%d is more than the data supports: %d of the clusters won no item, and each was given the one nearest to it", k, forced)
	}
}

// surveyed returns the graph that k and the outliers are judged on.
func (g *groundwork) surveyed() (net *network, err error) {
	if g.survey == nil {
		g.survey, err = networkOf(g.asGraph())
	}
	return g.survey, err
}

// asGraph is the problem with the default kernel and no negative similarity.
func (g *groundwork) asGraph() *problem {
	q := *g.problem
	q.opts.Kernel, q.opts.Sigma = "adaptive", 0
	if q.listsSimilarities() && slices.ContainsFunc(q.edges.W, isNegative) {
		q.edges = published.Map(q.edges, func(_ int, _ int32, s float64) float64 { return max(s, 0) })
	}
	return &q
}

// settle returns the number of clusters, and sets the outliers aside. Only the
// default kernel has outliers: the papers' kernels take every item, as the papers do.
func (g *groundwork) settle() (k int, err error) {
	if k = g.opts.K; k == 0 {
		if k, err = g.choose(); err != nil {
			return 0, err
		}
	}
	if g.opts.Kernel != "adaptive" {
		g.survey = nil
		return k, nil
	}
	net, err := g.surveyed()
	if err != nil {
		return 0, err
	}
	g.adopt(net)
	var kept []int32
	for i, stray := range strayNodes(g.problem, net) {
		if !stray {
			kept = append(kept, int32(i))
		}
	}
	if len(kept) >= k && len(kept) < g.n {
		g.kept, g.problem, g.survey = kept, g.subset(kept), net.within(kept)
	}
	return k, g.env.Err()
}

// choose finds the number of clusters.
func (g *groundwork) choose() (k int, err error) {
	if g.opts.Kernel == "linear" && g.listsSimilarities() {
		if k, err = g.rank(); k > 1 || err != nil {
			return k, err
		}
	}
	// Where everything is somewhat alike no cut is narrow, but each item's
	// nearest few still show the clusters.
	if g.listsSimilarities() && g.listsMostPairs() {
		if err := g.env.Fits("the choice of k", 12*int64(len(g.edges.To))); err != nil {
			return 0, err
		}
		q := g.asDistances()
		net, err := adaptiveNetwork(q)
		if err != nil {
			return 0, err
		}
		if k, g.spectrum, g.warnings, err = chooseK(q, net); k > 1 || err != nil {
			return k, err
		}
	}
	net, err := g.surveyed()
	if err != nil {
		return 0, err
	}
	k, g.spectrum, g.warnings, err = chooseK(g.asGraph(), net)
	return k, err
}

// asDistances is a list of similarities with each turned into the distance in
// the kernel's feature space, √(K(i,i) + K(j,j) − 2K(i,j)).
func (g *groundwork) asDistances() *problem {
	self, _ := g.diagonal()
	least := math.MaxFloat32
	squares := published.Map(g.edges, func(i int, j int32, s float64) float64 {
		d := self[i] + self[j] - 2*s
		if d > 0 {
			least = min(least, d)
			return d
		}
		return -1
	})
	for e, d := range squares.W {
		// Items at no distance, or less, are nearer than any others.
		squares.W[e] = math.Sqrt(max(d, least/4))
	}
	q := *g.problem
	q.opts.Kernel, q.edges, q.self, q.distances = "adaptive", squares, nil, true
	return &q
}

// rank returns the rank of a listed matrix if that is plainly low, and otherwise
// 0. A matrix that decomposes into k clusters has rank k, however they overlap.
func (g *groundwork) rank() (int, error) {
	const (
		// searched is where the choice of k starts, too.
		searched = 20
		// cliff is the ratio of the last eigenvalue to all that is left of the
		// matrix. It allows for similarities rounded to three digits, while a
		// smooth kernel's eigenvalues fall by a factor of ten or so.
		cliff = 100
	)
	// With few items, a low rank may only mean that some are alike.
	count := min(searched, g.opts.MaxK, g.n/2)
	// Even unlinked clusters fill 1/k of a matrix, so a sparser one is not searched.
	if g.self == nil || count < 2 || (len(g.edges.To)+g.n)*count < g.n*g.n {
		return 0, nil
	}
	kernel := &affinity.Matrix{Weight: g.mass, Pairs: g.edges, Self: g.self}
	top, err := kernel.Top(g.env, count, false)
	if err != nil {
		return 0, err
	}
	rest, err := kernel.SquaredNorm(g.env) // the sum of the squares of all eigenvalues, of either sign
	for a, value := range top.Values[:top.Positive()] {
		if rest -= value * value; a > 0 && value*value > cliff*cliff*max(rest, 0) {
			g.facts = append(g.facts, Fact{"rank", int64(a + 1)})
			return a + 1, err
		}
	}
	return 0, err
}

// within returns the network on the given nodes, whose π is the degree.
func (net *network) within(nodes []int32) *network {
	part := *net
	part.graph, part.pi = net.graph.Subgraph(nodes), gather(net.pi, nodes)
	before := net.graph.Degrees()
	for i, degree := range part.graph.Degrees() {
		if degree > 0 {
			part.pi[i] = degree + max(0, part.pi[i]-before[nodes[i]])
		}
	}
	return &part
}

// adopt reports what is known about a network that the clusters come from.
func (g *groundwork) adopt(net *network) {
	g.facts, g.components = append(g.facts, net.facts...), net.components
	for _, warning := range net.warnings {
		g.warn("%s", warning)
	}
}
