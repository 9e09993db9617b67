package similarity

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// ModeTol is the accuracy of a graph's eigenvectors. Their eigenvalues are then
// right to about six digits.
const ModeTol = 1e-3

// kernelFor resolves the kernel option. A list of similarities is taken for a
// kernel matrix (kernel=linear) if it looks like one: it has a diagonal, or a
// negative entry, or most of the pairs. Otherwise it is a network, whose top
// eigenvectors sit on its hubs and say little about the rest.
func kernelFor(p *problem.Problem, asMatrix bool) string {
	switch {
	case p.Opts.Kernel != "":
		return p.Opts.Kernel
	case p.Opts.Sigma > 0:
		return "gaussian"
	case asMatrix && p.ListsSimilarities() &&
		(p.Self != nil || p.ListsMostPairs() || slices.ContainsFunc(p.Edges.W, isNegative)):
		return "linear"
	}
	return "adaptive"
}

func isNegative(v float64) bool { return v < 0 }

// ValueUnit is the number that stands for a similarity of 1, for data whose
// magnitude is so extreme that it was rescaled.
func (g *Groundwork) ValueUnit() float64 {
	switch kernel := g.Opts.Kernel; {
	case g.ListsSimilarities() && (kernel == "linear" || g.Opts.Method == "margin" && g.Opts.Cut != "variance"):
		return g.Unit
	case kernel == "linear":
		return g.Unit * g.Unit
	case kernel == "diffusion" && g.Opts.Method == "margin" && g.Opts.Cut != "variance":
		return 1 / (g.Unit * g.Unit)
	}
	return 1
}

// Network returns the kernel as a graph, with the degrees for π.
func (g *Groundwork) Network(k int) (net *kernel.Network, err error) {
	switch {
	case g.Opts.Kernel == "adaptive" || g.ListsSimilarities():
		net, err = g.surveyed()
	case g.Opts.Kernel == "gaussian":
		if err = g.chooseSigma(k); err == nil {
			net, err = kernel.Published(g.Problem)
		}
	default:
		net, err = kernel.Published(g.Problem)
	}
	if err != nil {
		return nil, err
	}
	g.adopt(net)
	if _, parts := net.Graph.Components(); parts > k {
		g.Warnings.Addf("the graph has %d separate parts, more than k=%d, so the smaller ones share a cluster though nothing links them", parts, k)
	}
	return net, nil
}

// chooseSigma sets a Gaussian's width, if none was given, to the size of a
// cluster. Of all pairs of items 1/k lie within one of k equal clusters, so the
// nearest 1/2k reach to their median distance.
func (g *Groundwork) chooseSigma(k int) (err error) {
	switch share := 1 / float64(2*k); {
	case g.Opts.Sigma > 0:
		return nil
	case g.Points != nil:
		g.Opts.Sigma, err = affinity.PointRadius(g.Env, g.Points, g.Count, share)
	default:
		g.Opts.Sigma, err = affinity.ListRadius(g.Env, g.Edges, g.Count, share)
	}
	return err
}

// Matrix returns the kernel as inner products, on nodes of the given weights.
func (g *Groundwork) Matrix(k int, weight []float64) (*affinity.Matrix, error) {
	switch {
	case g.Opts.Kernel == "linear" && g.Points != nil:
		return affinity.Linear(g.Env, g.Points, weight)
	case g.Opts.Kernel == "linear":
		return g.listedMatrix(weight), nil
	case g.Opts.Kernel == "gaussian":
		single := *g // whose network is the similarities of single items
		single.Problem = new(*g.Problem)
		if err := single.chooseSigma(k); err != nil {
			return nil, err
		}
		single.Mass = slices.Repeat([]float64{1}, g.N)
		net, err := kernel.Published(single.Problem)
		if err != nil {
			return nil, err
		}
		g.adopt(net)
		return &affinity.Matrix{Weight: weight, Pairs: net.Graph, Self: single.Mass}, nil
	}
	net, err := g.Network(k)
	if err != nil {
		return nil, err
	}
	modes, err := eigen.Smallest(g.Env, net.Graph, net.Pi, k, eigen.Options{Tol: ModeTol, LAPACK: true})
	if err != nil {
		return nil, err
	}
	g.rough = !modes.Converged
	return affinity.Cosine(g.Env, dense.Wrap(modes.Vectors, g.N, k), weight)
}

// listedMatrix is a list of similarities as it stands.
func (g *Groundwork) listedMatrix(weight []float64) *affinity.Matrix {
	self, listed := g.diagonal()
	if !listed {
		g.Facts = append(g.Facts, problem.Fact{Name: "self_similarity", Value: self[0] / g.Unit})
	}
	_, g.components = g.Edges.Components()
	return &affinity.Matrix{Weight: weight, Pairs: g.Edges, Self: self}
}

// diagonal returns a list's self-pairs. Without them no matrix is one of inner
// products, so if none is listed, each item is as like itself as the most alike
// pair. That is the I + W of Zhang and Jordan, Section 7.1.
func (g *Groundwork) diagonal() (self []float64, listed bool) {
	if g.Self != nil {
		return g.Self, true
	}
	most := 0.0
	for _, s := range g.Edges.W {
		most = max(most, s)
	}
	return slices.Repeat([]float64{most}, g.N), false
}
