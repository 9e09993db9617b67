package model

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Tree is the weights of a fit's nodes at each level. Only level 0 and the finest
// are held, as a weight at any other is the sum of those in the cluster's children.
type Tree struct {
	// Weights is level 0, with a row for each node. An outlier has none.
	Weights membership.Matrix
	// Node has the node of each item of the fit, or −1. It is nil in a model of format 1.
	Node []int32

	n int // nodes
	// coarser and finer have the other levels, the nearest first.
	coarser, finer []link
	// finest has the weights at the last of finer, sparsely, and leaf each node's label there or −1.
	finest membership.Matrix
	leaf   []int32
}

// link joins two neighbouring levels.
type link struct {
	// parents is the number of clusters at the coarser of them.
	parents int
	// parent has that of each cluster at the finer.
	parent []int32
}

// Range returns the numbers of the first level and the last.
func (t *Tree) Range() (coarsest, finest int) { return -len(t.coarser), len(t.finer) }

// Clamp returns the nearest level that there is.
func (t *Tree) Clamp(level int) int { return min(max(level, -len(t.coarser)), len(t.finer)) }

// Parents returns each cluster's cluster at the next coarser level, or nil at the top.
func (t *Tree) Parents(level int) []int32 {
	switch {
	case level > 0:
		return t.finer[level-1].parent
	case -level < len(t.coarser):
		return t.coarser[-level].parent
	}
	return nil
}

// K returns the number of clusters at a level.
func (t *Tree) K(level int) int {
	switch {
	case level > 0:
		return len(t.Parents(level))
	case level < 0:
		return t.coarser[-level-1].parents
	}
	return t.Weights.K
}

// ancestors returns, for each cluster of a level, the one that holds it at a level that is no finer.
func (t *Tree) ancestors(from, to int) []int32 {
	above := graph.Nodes(t.K(from))
	for level := from; level > to; level-- {
		above = graph.Gather(t.Parents(level), above)
	}
	return above
}

// Labels returns each node's cluster at a level, or −1. Labels nest, so away
// from level 0 a node's label is not always its strongest cluster.
func (t *Tree) Labels(level int) []int32 {
	labels := slices.Clone(t.leaf)
	if labels == nil {
		labels = make([]int32, t.n)
		for v := range labels {
			labels[v] = t.Weights.Strongest(v)
		}
	}
	Relabel(labels, t.ancestors(len(t.finer), level))
	return labels
}

// Relabel replaces each label c that is not negative by to[c].
func Relabel[T int | int32](labels []int32, to []T) {
	for i, c := range labels {
		if c >= 0 {
			labels[i] = int32(to[c])
		}
	}
}

// WeightsAt returns the nodes' weights at a level in the sparse form, whatever its K.
// That leaves out zeros, and above [membership.MostDense] clusters all small weights.
func (t *Tree) WeightsAt(env *work.Env, level int) (membership.Matrix, error) {
	from, k, least := &t.Weights, t.K(level), 0.0
	above := t.ancestors(0, level)
	if level > 0 {
		from, above = &t.finest, t.ancestors(len(t.finer), level)
	}
	if k > membership.MostDense {
		least = membership.Least
	}
	return sparseRows(env, k, t.n, func() func(int, *membership.Sum) {
		sums := make([]float64, k)
		return func(v int, row *membership.Sum) {
			clusters, weights := from.Row(v)
			for e, w := range weights {
				c := above[clusters[e]]
				if sums[c] == 0 && w > 0 {
					row.Clusters = append(row.Clusters, c)
				}
				sums[c] += w
			}
			slices.Sort(row.Clusters)
			for _, c := range row.Clusters {
				row.Weights, sums[c] = append(row.Weights, sums[c]), 0
			}
			row.Normalize(least)
		}
	})
}

// sparseRows makes a matrix in parallel. Each piece of the work calls start for a
// function of its own, which fills in the empty row of a node.
func sparseRows(env *work.Env, k, n int, start func() func(v int, row *membership.Sum)) (membership.Matrix, error) {
	parts := make([]membership.Matrix, 1+work.Chunks(n, problem.Grain))
	parts[0] = membership.NewSparse(k, n)
	err := env.For(n, problem.Grain, func(lo, hi, _ int) {
		var row membership.Sum
		part, fill := membership.NewSparse(k, hi-lo), start()
		for v := lo; v < hi; v++ {
			row.Reset()
			fill(v, &row)
			part.Append(row.Clusters, row.Weights)
		}
		parts[1+lo/problem.Grain] = part
	})
	return membership.Concat(parts), err
}

// Renumber gives cluster c of a level the number place[c].
func (t *Tree) Renumber(env *work.Env, level int, place []int) error {
	parents := t.Parents(level)
	for c, parent := range slices.Clone(parents) {
		parents[place[c]] = parent
	}
	if level < len(t.finer) {
		Relabel(t.Parents(level+1), place)
	}
	switch level {
	case 0:
		return t.Weights.Move(env, place)
	case len(t.finer):
		Relabel(t.leaf, place)
		return t.finest.Move(env, place)
	}
	return nil
}
