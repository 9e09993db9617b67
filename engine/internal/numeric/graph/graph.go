// Package graph holds sparse symmetric weighted graphs, and partitions of their
// nodes. gonum's graphs are maps of edge objects, many times larger and slower
// than the compressed rows that the eigensolver needs.
package graph

import (
	"cmp"
	"slices"
	"sync/atomic"
)

// Graph is a symmetric matrix with an empty diagonal, in compressed rows. Each
// edge is stored at both of its ends.
type Graph struct {
	N     int
	Start []int // row i is [Start[i], Start[i+1])
	To    []int32
	W     []float64

	components atomic.Pointer[components] // nil until they are labelled
}

// Edge is one undirected edge.
type Edge struct {
	A, B int32
	W    float64
}

// FromEdges builds a graph from edges that are each listed once and are not loops.
func FromEdges(n int, edges []Edge) *Graph {
	g := &Graph{N: n, Start: make([]int, n+1), To: make([]int32, 2*len(edges)), W: make([]float64, 2*len(edges))}
	for _, e := range edges {
		g.Start[e.A+1]++
		g.Start[e.B+1]++
	}
	for i := range n {
		g.Start[i+1] += g.Start[i]
	}
	next := slices.Clone(g.Start[:n])
	for _, e := range edges {
		g.To[next[e.A]], g.W[next[e.A]] = e.B, e.W
		g.To[next[e.B]], g.W[next[e.B]] = e.A, e.W
		next[e.A]++
		next[e.B]++
	}
	return g
}

// Row returns the neighbours of node i and the weights of its edges to them.
func (g *Graph) Row(i int) ([]int32, []float64) {
	lo, hi := g.Start[i], g.Start[i+1]
	return g.To[lo:hi], g.W[lo:hi]
}

// Degrees returns the sum of each node's weights.
func (g *Graph) Degrees() []float64 {
	d := make([]float64, g.N)
	for i := range d {
		for _, w := range g.W[g.Start[i]:g.Start[i+1]] {
			d[i] += w
		}
	}
	return d
}

// Subgraph returns the graph induced by the given nodes, numbered in that order.
func (g *Graph) Subgraph(nodes []int32) *Graph {
	place := make([]int32, g.N) // 1 + the new number
	size := 0
	for i, v := range nodes {
		place[v] = int32(i) + 1
		size += g.Start[v+1] - g.Start[v]
	}
	s := &Graph{N: len(nodes), Start: make([]int, len(nodes)+1), To: make([]int32, 0, size), W: make([]float64, 0, size)}
	for i, v := range nodes {
		to, w := g.Row(int(v))
		for e, j := range to {
			if place[j] > 0 {
				s.To, s.W = append(s.To, place[j]-1), append(s.W, w[e])
			}
		}
		s.Start[i+1] = len(s.To)
	}
	s.components.Store(g.components.Load().within(nodes, place))
	return s
}

// SortEdges orders edges by rising weight, ties by their ends.
func SortEdges(edges []Edge) {
	slices.SortFunc(edges, func(a, b Edge) int {
		return cmp.Or(cmp.Compare(a.W, b.W), cmp.Compare(a.A, b.A), cmp.Compare(a.B, b.B))
	})
}

// Scaled returns the graph with each weight multiplied by the factors of both its ends.
func (g *Graph) Scaled(factor []float64) *Graph {
	scaled := &Graph{N: g.N, Start: g.Start, To: g.To, W: make([]float64, len(g.W))}
	for i := range g.N {
		for e := g.Start[i]; e < g.Start[i+1]; e++ {
			scaled.W[e] = g.W[e] * (factor[i] * factor[g.To[e]])
		}
	}
	return scaled
}

// Edges lists each edge once.
func (g *Graph) Edges() (edges []Edge) {
	for i := range int32(g.N) {
		to, w := g.Row(int(i))
		for e, j := range to {
			if i < j {
				edges = append(edges, Edge{i, j, w[e]})
			}
		}
	}
	return edges
}
