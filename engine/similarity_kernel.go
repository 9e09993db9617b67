package engine

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
)

// modeTol is the accuracy of a graph's eigenvectors. Their eigenvalues are then
// right to about six digits.
const modeTol = 1e-3

func (p *problem) listsSimilarities() bool { return p.edges != nil && !p.distances }

func (p *problem) listsMostPairs() bool { return 2*len(p.edges.To) >= p.n*(p.n-1) }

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
		(p.self != nil || p.listsMostPairs() || slices.ContainsFunc(p.edges.W, isNegative)):
		return "linear"
	}
	return "adaptive"
}

func isNegative(v float64) bool { return v < 0 }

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
		g.warn("the graph has %d separate parts, more than k=%d, so the smaller ones share a cluster though nothing links them", parts, k)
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

// listedMatrix is a list of similarities as it stands.
func (g *groundwork) listedMatrix(weight []float64) *affinity.Matrix {
	self, listed := g.diagonal()
	if !listed {
		g.facts = append(g.facts, Fact{"self_similarity", self[0] / g.unit})
	}
	_, g.components = g.edges.Components()
	return &affinity.Matrix{Weight: weight, Pairs: g.edges, Self: self}
}

// diagonal returns a list's self-pairs. Without them no matrix is one of inner
// products, so if none is listed, each item is as like itself as the most alike
// pair. That is the I + W of Zhang and Jordan, Section 7.1.
func (g *groundwork) diagonal() (self []float64, listed bool) {
	if g.self != nil {
		return g.self, true
	}
	most := 0.0
	for _, s := range g.edges.W {
		most = max(most, s)
	}
	return slices.Repeat([]float64{most}, g.n), false
}
