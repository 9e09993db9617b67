package engine

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/published"
)

// modeTol is the accuracy of a graph's eigenvectors. Their eigenvalues are then
// right to about six digits.
const modeTol = 1e-3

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

func (p *problem) listsSimilarities() bool { return p.edges != nil && !p.distances }

// kernelFor resolves the kernel option. A list of similarities is taken for a
// kernel matrix (kernel=linear) if it looks like one: it has a diagonal, or a
// negative entry, or most of the pairs. Otherwise it is a network, whose top
// eigenvectors sit on its hubs and say little about the rest.
func kernelFor(p *problem, asMatrix bool) string {
	switch {
	case p.opts.Kernel != "":
		return p.opts.Kernel
	case p.opts.Sigma > 0:
		return "gaussian"
	case asMatrix && p.listsSimilarities() &&
		(p.self != nil || 2*len(p.edges.To) >= p.n*(p.n-1) || slices.ContainsFunc(p.edges.W, isNegative)):
		return "linear"
	}
	return "adaptive"
}

func isNegative(v float64) bool { return v < 0 }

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

// valueUnit is the number that stands for a similarity of 1, for data whose
// magnitude is so extreme that it was rescaled.
func (g *groundwork) valueUnit() float64 {
	switch kernel := g.opts.Kernel; {
	case g.listsSimilarities() && (kernel == "linear" || g.opts.Method == "margin" && g.opts.Cut != "variance"):
		return g.unit
	case kernel == "linear":
		return g.unit * g.unit
	case kernel == "diffusion" && g.opts.Method == "margin" && g.opts.Cut != "variance":
		return 1 / (g.unit * g.unit)
	}
	return 1
}

// network returns the kernel as a graph, with the degrees for π.
func (g *groundwork) network(k int) (net *network, err error) {
	switch {
	case g.opts.Kernel == "adaptive" || g.listsSimilarities():
		net, err = g.surveyed()
	case g.opts.Kernel == "gaussian":
		if err = g.chooseSigma(k); err == nil {
			net, err = publishedNetwork(g.problem)
		}
	default:
		net, err = publishedNetwork(g.problem)
	}
	if err != nil {
		return nil, err
	}
	g.adopt(net)
	if _, parts := net.graph.Components(); parts > k {
		g.warn("the graph has %d separate parts; the %d largest are clusters, and nothing but k=%d puts the rest together", parts, k-1, k)
	}
	return net, nil
}

// chooseSigma sets a Gaussian's width, if none was given, to the size of a
// cluster. Of all pairs of items 1/k lie within one of k equal clusters, so the
// nearest 1/2k reach to their median distance.
func (g *groundwork) chooseSigma(k int) (err error) {
	switch share := 1 / float64(2*k); {
	case g.opts.Sigma > 0:
		return nil
	case g.points != nil:
		g.opts.Sigma, err = affinity.PointRadius(g.env, g.points, g.count, share)
	default:
		g.opts.Sigma, err = affinity.ListRadius(g.env, g.edges, g.count, share)
	}
	return err
}

// matrix returns the kernel as inner products, on nodes of the given weights.
func (g *groundwork) matrix(k int, weight []float64) (*affinity.Matrix, error) {
	switch {
	case g.opts.Kernel == "linear" && g.points != nil:
		return affinity.Linear(g.env, g.points, weight)
	case g.opts.Kernel == "linear":
		return g.listedMatrix(weight), nil
	case g.opts.Kernel == "gaussian":
		single := *g // whose network is the similarities of single items
		single.problem = new(*g.problem)
		if err := single.chooseSigma(k); err != nil {
			return nil, err
		}
		single.mass = slices.Repeat([]float64{1}, g.n)
		net, err := publishedNetwork(single.problem)
		if err != nil {
			return nil, err
		}
		g.adopt(net)
		return &affinity.Matrix{Weight: weight, Pairs: net.graph, Self: single.mass}, nil
	}
	net, err := g.network(k)
	if err != nil {
		return nil, err
	}
	modes, err := eigen.Smallest(g.env, net.graph, net.pi, k, eigen.Options{Tol: modeTol})
	if err != nil {
		return nil, err
	}
	if !modes.Converged {
		g.warn("the eigenvectors did not converge, so the clusters are approximate")
	}
	return affinity.Cosine(g.env, dense.Wrap(modes.Vectors, g.n, k), weight)
}

// listedMatrix is a list of similarities as it stands. Without a diagonal no
// matrix is one of inner products, so if none is listed, each item is as like
// itself as the most alike pair. That is the I + W of Zhang and Jordan, Section 7.1.
func (g *groundwork) listedMatrix(weight []float64) *affinity.Matrix {
	m := &affinity.Matrix{Weight: weight, Pairs: g.edges, Self: g.self}
	if m.Self == nil {
		most := 0.0
		if len(g.edges.W) > 0 {
			most = max(0, floats.Max(g.edges.W))
		}
		m.Self, g.facts = slices.Repeat([]float64{most}, g.n), append(g.facts, Fact{"self_similarity", most / g.unit})
	}
	_, g.components = g.edges.Components()
	return m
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
	k, adaptive := g.opts.K, g.opts.Kernel == "adaptive"
	if k > 0 && !adaptive {
		return k, nil
	}
	net, err := g.surveyed()
	if err != nil {
		return 0, err
	}
	if k == 0 {
		if k, g.spectrum, g.warnings, err = chooseK(g.asGraph(), net); err != nil {
			return 0, err
		}
	}
	if !adaptive {
		g.survey = nil
		return k, nil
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
