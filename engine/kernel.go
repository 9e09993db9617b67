package engine

import (
	"errors"
	"fmt"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/published"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

// networkOf returns the diffusion that a problem's input, kernel and balance define.
func networkOf(p *problem) (*network, error) {
	switch {
	case p.edges != nil && !p.distances && p.opts.Select != "auto" && p.opts.Method == "macrostate":
		return weighNetwork(p, published.Precondition(p.edges), 0), nil
	case p.edges != nil && !p.distances:
		return weighNetwork(p, p.edges, 0), nil
	case p.opts.Kernel == "diffusion" || p.opts.Kernel == "gaussian":
		return publishedNetwork(p)
	}
	return adaptiveNetwork(p)
}

// publishedNetwork is kernel=diffusion, and for any other kernel exp(−d²/2σ²),
// on every pair whose similarity is not lost in round-off.
func publishedNetwork(p *problem) (*network, error) {
	kernel := published.Kernel{Diffusion: p.opts.Kernel == "diffusion", Sigma: p.opts.Sigma}
	var g *graph.Graph
	var err error
	if p.points != nil {
		g, err = kernel.OnPoints(p.env, p.points)
	} else {
		g, err = kernel.OnDistances(p.edges)
	}
	var dense *published.TooDenseError
	switch {
	case errors.As(err, &dense) && kernel.Diffusion:
		return nil, fmt.Errorf("kernel=diffusion %w; use kernel=adaptive, or fewer rows", err)
	case errors.As(err, &dense):
		return nil, fmt.Errorf("kernel=gaussian %w; use kernel=adaptive, a smaller sigma, or fewer rows", err)
	case errors.Is(err, published.ErrNarrow):
		return nil, fmt.Errorf("sigma=%g is too small: most items are over 20 sigma from every other; without it, sigma is chosen from the data", kernel.Sigma/p.unit)
	case err != nil:
		return nil, err
	}
	identical := 1.0 // the similarity at distance zero
	if kernel.Diffusion {
		identical = 0 // it is infinite, and as a degree would swamp every other
	}
	net := weighNetwork(p, g, identical)
	net.facts = []Fact{{"sigma", kernel.Sigma}}
	return net, p.env.Err()
}

// weighNetwork makes a network of the similarities between single items. A node
// of mass m stands for m identical items, so its similarities and its share of
// the equilibrium are those of all of them together; identical is the similarity
// of two of those. The graph is not modified.
func weighNetwork(p *problem, g *graph.Graph, identical float64) *network {
	plain := true
	for _, m := range p.mass {
		plain = plain && m == 1
	}
	if !plain {
		g = published.Map(g, func(i int, j int32, s float64) float64 { return s * (p.mass[i] * p.mass[j]) })
	}
	net := &network{graph: g, pi: p.mass}
	_, net.components = g.Components()
	if p.opts.Balance == "uniform" {
		return net
	}
	net.pi = g.Degrees()
	degree, mass := 0.0, 0.0
	for i, m := range p.mass {
		net.pi[i] += identical * m * m * (1 - 1/p.count[i])
		if net.pi[i] > 0 {
			degree, mass = degree+net.pi[i], mass+m
		}
	}
	if mass == 0 {
		degree, mass = 1, 1
	}
	for i, m := range p.mass {
		if net.pi[i] == 0 { // linked to nothing: let it count as an average item
			net.pi[i] = m * degree / mass
		}
	}
	return net
}
