package graph

import (
	"math"
)

// strong is the share of both ends' heaviest edge that makes an edge fit to contract.
const strong = 0.4

// Aggregate groups each node with its strong neighbours. The keep nodes that
// are slowest to leave (least degree per mass) are never merged with one
// another or into a neighbour: each is, or may be, a cluster, and so a wanted
// eigenvector that the coarser graph must still be able to express.
func (g *Graph) Aggregate(degree, mass []float64, keep int) (parent []int32, count int) {
	heaviest, partner := make([]float64, g.N), make([]int32, g.N)
	parent = make([]int32, g.N)
	for i := range g.N {
		parent[i], partner[i] = -1, int32(i)
		to, w := g.Row(i)
		for e, j := range to {
			if w[e] > heaviest[i] {
				heaviest[i], partner[i] = w[e], j
			}
		}
	}
	found := func(i int32) {
		parent[i] = int32(count)
		count++
	}
	for _, i := range slowest(degree, mass, keep) {
		found(i)
	}
	var members []int32
	for i := range g.N {
		if parent[i] >= 0 {
			continue
		}
		members = members[:0]
		taken := 0
		to, w := g.Row(i)
		for e, j := range to {
			if w[e] <= strong*max(heaviest[i], heaviest[j]) {
				continue
			}
			if parent[j] >= 0 {
				taken++
			} else {
				members = append(members, j)
			}
		}
		if len(members) > 2*taken { // a node mostly surrounded by groups joins one below
			found(int32(i))
			for _, j := range members {
				parent[j] = parent[i]
			}
		}
	}
	for i, j := range partner {
		if parent[i] < 0 {
			if parent[j] < 0 {
				found(j)
			}
			parent[i] = parent[j]
		}
	}
	// Number the groups by their first node, which keeps the fine graph's locality.
	number := make([]int32, count)
	next := int32(0)
	for i, a := range parent {
		if number[a] == 0 {
			next++
			number[a] = next
		}
		parent[i] = number[a] - 1
	}
	return parent, count
}

// slowest returns the keep nodes of least degree per mass.
func slowest(degree, mass []float64, keep int) []int32 {
	rate := func(i int32) float64 { return degree[i] / mass[i] }
	best := make([]int32, 0, keep+1)
	worst := math.Inf(1)
	for i := range int32(len(degree)) {
		if rate(i) >= worst {
			continue
		}
		at := len(best)
		for best = append(best, i); at > 0 && rate(best[at-1]) > rate(i); at-- {
			best[at] = best[at-1]
		}
		best[at] = i
		if len(best) > keep {
			best, worst = best[:keep], rate(best[keep-1])
		}
	}
	return best
}

// FoldTrees groups each dangling tree with the node from which it hangs. A
// component that is a tree becomes one group.
func (g *Graph) FoldTrees() (parent []int32, count int) {
	links, sets := make([]int, g.N), NewSets(g.N)
	var leaves []int32
	for i := range links {
		if links[i] = g.Start[i+1] - g.Start[i]; links[i] == 1 {
			leaves = append(leaves, int32(i))
		}
	}
	for at := 0; at < len(leaves); at++ {
		leaf := leaves[at]
		links[leaf] = 0
		to, _ := g.Row(int(leaf))
		for _, j := range to {
			if links[j] > 0 {
				sets.Join(leaf, j)
				if links[j]--; links[j] == 1 {
					leaves = append(leaves, j)
				}
			}
		}
	}
	return sets.Labels()
}
