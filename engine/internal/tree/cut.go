package tree

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
)

// Parts says what becomes of the small parts that a tree keeps.
type Parts bool

// With KeepParts each is a cluster, however small. With JoinParts it is a chip like any other.
const KeepParts, JoinParts Parts = true, false

// Cut returns the cluster of each row, among k if the tree has as many, and their number. A branch that is far smaller than
// the mean cluster is a chip, whose leaves go to the clusters that they are closest to, unless there would be too few without it.
func (t *Tree) Cut(k int, parts Parts) (label []int32, count int) {
	mean := floats.Sum(t.Items) / float64(k)
	if label, count = t.split(k, max(tuning.Chip*mean, min(t.Sliver, tuning.Sliver*mean)), parts); count < k {
		label, count = t.split(k, 0, parts)
	}
	t.placeChips(label)
	if t.Within != nil {
		t.refine(label, count)
	}
	return graph.Gather(label, t.Of), count
}

// split undoes merges from the top until there are k clusters. A chip's leaves get the complement
// of the cluster that they were split from. A cluster has at least so many items.
func (t *Tree) split(k int, items float64, parts Parts) (label []int32, count int) {
	label, count = make([]int32, len(t.Mass)), 1
	whole := []bool{false} // clusters whose two sides were both too small
	for _, m := range slices.Backward(t.merges) {
		c, least := label[m.a], items
		if m.kept && parts == KeepParts {
			least = 0
		}
		label[m.b] = c
		switch first, second := m.items[0] >= least, m.items[1] >= least; {
		case c < 0 || count == k || whole[c]:
		case first && second:
			label[m.b], whole = int32(count), append(whole, false)
			count++
		case first:
			label[m.b] = ^c
		case second:
			label[m.a] = ^c
		default:
			whole[c] = true
		}
	}
	return label, count
}

// placeChips gives each leaf of a chip to the cluster in its part with which it has the most
// affinity for the mass. A part that has no cluster goes whole, to any. With no
// affinity at all, a chip stays where it was split from.
func (t *Tree) placeChips(label []int32) {
	mass, sums := graph.Group(label, len(label)).Sum(t.Mass), membership.NewTally(len(label))
	placed, parts := slices.Clone(label), graph.Group(t.part, int(slices.Max(t.part))+1)
	place := func(leaves []int32, anywhere bool, best int32) {
		for _, a := range leaves {
			to, w := t.Between.Row(int(a))
			for e, b := range to {
				if label[b] >= 0 && (anywhere || t.part[b] == t.part[a]) {
					sums.Add(label[b], w[e]/mass[label[b]])
				}
			}
		}
		if top := sums.Largest(1); len(top) > 0 {
			best = top[0]
		}
		for _, a := range leaves {
			placed[a] = best
		}
		sums.Reset()
	}
	for part := range len(parts.Start) - 1 {
		leaves := parts.Of(part)
		sound := slices.IndexFunc(leaves, func(a int32) bool { return label[a] >= 0 })
		if sound < 0 && len(leaves) > 0 {
			place(leaves, true, ^label[leaves[0]])
			continue
		}
		for at, a := range leaves {
			if label[a] < 0 {
				place(leaves[at:at+1], false, ^label[a])
			}
		}
	}
	copy(label, placed)
}

// refine mends the early merges that linkage cannot take back. A consensus is an inner
// product, so this is a few steps of kernel k-means. It stops before a cluster would be emptied.
func (t *Tree) refine(label []int32, k int) {
	const steps = 3
	pull, next := make([]float64, len(label)*k), make([]int32, len(label))
	for range steps {
		clear(pull)
		mass, within := graph.Group(label, k).Sum(t.Mass), make([]float64, k)
		for a, c := range label {
			row := pull[a*k:][:k]
			to, w := t.Between.Row(a)
			for e, b := range to {
				if t.part[b] == t.part[a] {
					row[label[b]] += w[e]
				}
			}
			row[c] += t.Within[a]
			within[c] += row[c] / (mass[c] * mass[c])
		}
		for a := range label {
			best := math.Inf(-1)
			next[a] = label[a]
			for c, sum := range pull[a*k:][:k] {
				if score := 2*sum/(mass[c]*t.Mass[a]) - within[c]; sum > 0 && score > best {
					next[a], best = int32(c), score
				}
			}
		}
		if floats.Min(graph.Group(next, k).Sum(t.Items)) == 0 || slices.Equal(next, label) {
			return
		}
		copy(label, next)
	}
}
