// Package kernel makes the network of a problem, in the way that its input and
// its kernel and balance options ask for.
package kernel

import (
	"errors"
	"fmt"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/published"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Build returns the diffusion that a problem's input, kernel and balance define.
func Build(p *problem.Problem) (*Network, error) {
	switch {
	case p.ListsSimilarities() && p.Opts.Select != "auto" && p.Opts.Method == "macrostate":
		return weighNetwork(p, published.Precondition(p.Edges), 0), nil
	case p.ListsSimilarities():
		return weighNetwork(p, p.Edges, 0), nil
	case p.Opts.Kernel == "diffusion" || p.Opts.Kernel == "gaussian":
		return Published(p)
	}
	return adapt(p)
}

// Published is kernel=diffusion, and for any other kernel exp(−d²/2σ²),
// on every pair whose similarity is not lost in round-off.
func Published(p *problem.Problem) (*Network, error) {
	kernel := published.Kernel{Diffusion: p.Opts.Kernel == "diffusion", Sigma: p.Opts.Sigma}
	var g *graph.Graph
	var err error
	if p.Points != nil {
		g, err = kernel.OnPoints(p.Env, p.Points)
	} else {
		g, err = kernel.OnDistances(p.Edges)
	}
	var dense *published.TooDenseError
	switch {
	case errors.As(err, &dense) && kernel.Diffusion:
		return nil, fmt.Errorf("kernel=diffusion %w; use kernel=adaptive, or fewer rows", err)
	case errors.As(err, &dense):
		return nil, fmt.Errorf("kernel=gaussian %w; use kernel=adaptive, a smaller sigma, or fewer rows", err)
	case errors.Is(err, published.ErrNarrow):
		return nil, fmt.Errorf("sigma=%g is too small: most items are over 20 sigma from every other; without it, sigma is chosen from the data", kernel.Sigma/p.Unit)
	case err != nil:
		return nil, err
	}
	identical := 1.0 // the similarity at distance zero
	if kernel.Diffusion {
		identical = 0 // it is infinite, and as a degree would swamp every other
	}
	net := weighNetwork(p, g, identical)
	net.Facts = []problem.Fact{{Name: "sigma", Value: kernel.Sigma}}
	return net, p.Env.Err()
}

// weighNetwork makes a network of the similarities between single items. A node
// of mass m stands for m identical items, so its similarities and its share of
// the equilibrium are those of all of them together; identical is the similarity
// of two of those. The graph is not modified.
func weighNetwork(p *problem.Problem, g *graph.Graph, identical float64) *Network {
	plain := true
	for _, m := range p.Mass {
		plain = plain && m == 1
	}
	if !plain {
		g = published.Map(g, func(i int, j int32, s float64) float64 { return s * (p.Mass[i] * p.Mass[j]) })
	}
	net := &Network{Graph: g, Pi: p.Mass}
	_, net.Components = g.Components()
	if p.Opts.Balance == "uniform" {
		return net
	}
	net.Pi = g.Degrees()
	degree, mass := 0.0, 0.0
	for i, m := range p.Mass {
		net.Pi[i] += identical * m * m * (1 - 1/p.Count[i])
		if net.Pi[i] > 0 {
			degree, mass = degree+net.Pi[i], mass+m
		}
	}
	if mass == 0 {
		degree, mass = 1, 1
	}
	for i, m := range p.Mass {
		if net.Pi[i] == 0 { // linked to nothing: let it count as an average item
			net.Pi[i] = m * degree / mass
		}
	}
	return net
}
