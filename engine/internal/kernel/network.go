package kernel

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/adaptive"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Network is a diffusion on the nodes of a problem: (D − S)ψ = γ·diag(π)ψ.
type Network struct {
	Graph *graph.Graph // S
	Pi    []float64    // positive; any scale
	// Components counts the connected components before any were joined.
	Components int
	// Adaptive is what the adaptive kernel learnt beyond S, or nil for other kernels.
	Adaptive *adaptive.Network
	// Facts are the options that the kernel chose from the data.
	Facts    []problem.Fact
	Warnings problem.Warnings
}

// Parts returns each node's connected component, and the items in each of those.
func (net *Network) Parts(p *problem.Problem) (label []int32, items []float64) {
	label, count := net.Graph.Components()
	return label, graph.Group(label, count).Sum(p.Count)
}

// Isolated separates the single items that are linked to nothing from the rest.
// It finds none if outliers are kept, or if too few nodes would be left.
func (net *Network) Isolated(p *problem.Problem) (core, isolated []int32) {
	if p.Opts.Outliers == "keep" {
		return nil, nil
	}
	label, items := net.Parts(p)
	for v, part := range label {
		if items[part] == 1 {
			isolated = append(isolated, int32(v))
		} else {
			core = append(core, int32(v))
		}
	}
	if len(core) < max(2, p.Opts.K, p.Opts.MinK) {
		return nil, nil
	}
	return core, isolated
}
