package kernel

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/adaptive"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Ground is a network as the default method searches it: without its strays, with its hubs
// tempered, and with a terrain on which to measure valleys.
type Ground struct {
	// Problem has all the nodes. Kept lists those that are here, or is nil if that is all.
	Problem *problem.Problem
	Kept    []int32

	Graph   *graph.Graph
	Pi      []float64
	Terrain *valley.Terrain
	// Components counts the parts that only negligible edges join, if any.
	Components int
	// Island labels the groups that voids part or, where those are not known, the components.
	Island []int32
	// Voids numbers the nodes as Problem does. It is nil unless the kernel is the adaptive one.
	Voids *adaptive.Voids
	// Rounded says that rows repeat because they were rounded to a grid.
	Rounded bool
}

// GroundOf sets aside what outliers=auto does.
func GroundOf(p *problem.Problem, net *Network) *Ground {
	g := &Ground{Problem: p, Graph: net.Graph, Pi: net.Pi, Components: net.Components}
	if p.ListsSimilarities() {
		if g.Graph = temperHubs(net.Graph); g.Graph != net.Graph && p.Opts.Balance == "degree" {
			g.Pi = slices.Clone(net.Pi)
			floats.Add(g.Pi, floats.SubTo(make([]float64, p.N), g.Graph.Degrees(), net.Graph.Degrees()))
		}
	}
	if net.Adaptive != nil {
		g.Terrain, g.Island, g.Voids = net.Adaptive.Terrain, net.Adaptive.Island, net.Adaptive.Voids
		g.Rounded = net.Adaptive.Rounded
	} else {
		g.Terrain = valley.FromSimilarities(g.Graph, p.Count)
		g.Island, _ = g.Graph.Components()
	}
	if kept := Kept(p, net); kept != nil {
		g = g.Subset(kept)
	}
	return g
}

// Subset returns the ground on some of its nodes.
func (g *Ground) Subset(nodes []int32) *Ground {
	part := *g
	part.Kept, part.Island = g.Own(nodes), graph.Gather(g.Island, nodes)
	part.Graph, part.Pi, part.Terrain = g.Graph.Subgraph(nodes), graph.Gather(g.Pi, nodes), g.Terrain.Subset(nodes)
	graph.Renumber(part.Island)
	if !g.Bridged() {
		_, part.Components = part.Graph.Components()
	}
	return &part
}

// Own returns the numbers that some nodes have in the problem.
func (g *Ground) Own(nodes []int32) []int32 {
	if g.Kept == nil {
		return nodes
	}
	return graph.Gather(g.Kept, nodes)
}

// Node is [Ground.Own] of one node.
func (g *Ground) Node(i int) int32 {
	if g.Kept == nil {
		return int32(i)
	}
	return g.Kept[i]
}

// Bridged says that the adaptive graph was built on points. It has then counted
// its components without the strays, and may have joined them.
func (g *Ground) Bridged() bool { return g.Voids != nil && g.Problem.Points != nil }
