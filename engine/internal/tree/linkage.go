// Package tree joins the rows of a sample into one tree of clusters, and cuts it.
//
// The rows are first gathered into leaves. Leaves are joined by average linkage on
// their affinity, which is either the share of an [Ensemble] that puts them together
// (Fred and Jain 2005) or the weight of a graph between them. Neither gonum nor any
// other kept Go library has a linkage that is sparse, weighted or constrained.
package tree

import (
	"cmp"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Leaves is what a tree is built on.
type Leaves struct {
	// Of has the leaf of each row.
	Of []int32
	// Between has the affinity of each two leaves, summed over their rows. Divided
	// by the product of their Mass, it is the mean that linkage compares.
	Between *graph.Graph
	Mass    []float64
	// Items counts the items in each leaf.
	Items []float64
	// Within has each leaf's affinity with itself. Only a consensus has that.
	Within []float64
}

// Tree is the order in which leaves join.
type Tree struct {
	// Sliver is the items below which a branch is too thinly sampled to be a cluster, or 0.
	Sliver float64
	Leaves
	// part has each leaf's part in the finest partition that the tree keeps.
	part   []int32
	merges []merge
}

// merge joins the branch of leaf b to that of leaf a, by which it is known from then on.
type merge struct {
	a, b   int32
	items  [2]float64 // on each side
	height float64
	// kept says that it crosses a border that the tree was told to keep.
	kept bool
}

// Link builds the tree. Each of keep is a partition of the rows that no leaf straddles,
// coarser than the one before it, and the parts of each are whole before any two join.
func Link(env *work.Env, leaves Leaves, keep ...[]int32) (*Tree, error) {
	n := len(leaves.Mass)
	if err := env.Fits("the tree", 40*int64(len(leaves.Between.To))+128*int64(n)); err != nil {
		return nil, err
	}
	t, l := &Tree{Leaves: leaves}, newLinker(leaves)
	for round := range len(keep) + 1 {
		part := make([]int32, n)
		if round < len(keep) {
			part = leaves.from(keep[round])
		}
		if round == 0 {
			t.part = part
		}
		merges := l.join(env, part)
		for _, m := range append(merges, l.gather(part)...) {
			m.kept = round > 0
			t.merges = append(t.merges, m)
		}
	}
	return t, env.Err()
}

// from turns labels of the rows into labels of the leaves.
func (l *Leaves) from(label []int32) []int32 {
	own := make([]int32, len(l.Mass))
	for i, leaf := range l.Of {
		own[leaf] = label[i]
	}
	return own
}

// linker holds the branches that are not yet joined, each under its lowest leaf.
type linker struct {
	sets                graph.Sets
	links               [][]link
	mass, items, height []float64
	sums                *membership.Tally
}

// link leads to any leaf of another branch. Several may lead to the same branch.
type link struct {
	to int32
	w  float64
}

func newLinker(leaves Leaves) *linker {
	g := leaves.Between
	l := &linker{
		sets: graph.NewSets(g.N), links: make([][]link, g.N), sums: membership.NewTally(g.N),
		mass: slices.Clone(leaves.Mass), items: slices.Clone(leaves.Items), height: slices.Repeat([]float64{1e300}, g.N),
	}
	all := make([]link, len(g.To))
	for e, to := range g.To {
		all[e] = link{to, g.W[e]}
	}
	for a := range g.N {
		l.links[a], l.mass[a] = slices.Clip(all[g.Start[a]:g.Start[a+1]]), max(l.mass[a], 1e-100)
	}
	return l
}

// join links the branches of each part that have any affinity, by chains of nearest
// neighbours (Murtagh 1983), and returns the merges from the closest on.
func (l *linker) join(env *work.Env, part []int32) (merges []merge) {
	var chain []int32
	onChain := make([]bool, len(part))
	for start := int32(0); int(start) < len(part) && env.Err() == nil; {
		if len(chain) == 0 {
			if l.sets.Find(start) != start {
				start++
				continue
			}
			chain, onChain[start] = append(chain, start), true
		}
		a := chain[len(chain)-1]
		switch b, height := l.nearest(a, part); {
		case b < 0: // only the start of a chain can have no neighbour
			chain, onChain[a] = chain[:0], false
			start++
		case onChain[b]: // it is the one before, unless they are tied
			at := slices.Index(chain, b)
			for _, c := range chain[at:] {
				onChain[c] = false
			}
			chain, merges = chain[:at], append(merges, l.merge(a, b, height))
		default:
			chain, onChain[b] = append(chain, b), true
		}
	}
	slices.SortStableFunc(merges, func(x, y merge) int { return cmp.Compare(y.height, x.height) })
	return merges
}

// nearest returns the branch in a's part with the highest mean affinity, or −1.
// On the way it leaves a with one link to each branch.
func (l *linker) nearest(a int32, part []int32) (best int32, height float64) {
	for _, e := range l.links[a] {
		l.sums.Add(l.sets.Find(e.to), e.w)
	}
	best, l.links[a] = -1, l.links[a][:0]
	for _, b := range l.sums.Touched() {
		if w := l.sums.Sums[b]; b != a && w > 0 {
			l.links[a] = append(l.links[a], link{b, w})
			if mean := w / (l.mass[a] * l.mass[b]); part[b] == part[a] && (best < 0 || mean > height) {
				best, height = b, mean
			}
		}
	}
	l.sums.Reset()
	return best, height
}

func (l *linker) merge(a, b int32, height float64) merge {
	a, b = min(a, b), max(a, b)
	// Round-off must not put a merge before those that made its branches.
	m := merge{a: a, b: b, items: [2]float64{l.items[a], l.items[b]}, height: min(height, l.height[a], l.height[b])}
	l.sets.Join(a, b)
	if len(l.links[a]) < len(l.links[b]) {
		l.links[a], l.links[b] = l.links[b], l.links[a]
	}
	l.links[a], l.links[b] = append(l.links[a], l.links[b]...), nil
	l.mass[a], l.items[a], l.height[a] = l.mass[a]+l.mass[b], l.items[a]+l.items[b], m.height
	return m
}

// gather joins what is left of each part. Nothing says which belong together, so the smallest go first.
func (l *linker) gather(part []int32) (merges []merge) {
	left := slices.DeleteFunc(graph.Nodes(len(part)), func(a int32) bool { return l.sets.Find(a) != a })
	slices.SortStableFunc(left, func(a, b int32) int { return cmp.Compare(l.items[a], l.items[b]) })
	heap := slices.Repeat([]int32{-1}, int(slices.Max(part))+1)
	for _, a := range left {
		if other := heap[part[a]]; other >= 0 {
			merges = append(merges, l.merge(a, other, 0))
		}
		heap[part[a]] = l.sets.Find(a)
	}
	for a := range l.height { // the next round starts afresh
		l.height[a] = 1e300
	}
	return merges
}
