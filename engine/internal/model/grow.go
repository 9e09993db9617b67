package model

import (
	"errors"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// NewTree takes over the weights of a solution, whose rows must be probabilities, and reads its
// other levels. label has each node's cluster at level 0 or −1, and node each item's node.
func NewTree(env *work.Env, s *problem.Solution, label, node []int32) (*Tree, error) {
	t, sound := &Tree{Weights: *s.Matrix(), Node: node, n: len(label)}, true
	below, above := s, s
	for _, level := range s.Coarser {
		t.coarser = append(t.coarser, link{level.K, slices.Clone(below.Parent)})
		sound, below = sound && t.coarser[len(t.coarser)-1].joins(below.K), level
	}
	for _, level := range s.Finer {
		t.finer = append(t.finer, link{above.K, slices.Clone(level.Parent)})
		sound, above = sound && t.finer[len(t.finer)-1].joins(level.K) && level.Matrix().Holds(len(label)), level
	}
	if !sound {
		return nil, errors.New("internal error: the levels of the clusters do not make a tree")
	}
	if t.finer == nil {
		return t, nil
	}
	// The finest level has a weight for each of level 0 and a few more, and is held twice as its pieces are joined.
	if err := env.Fits("the levels", int64(len(label))*(4*membership.RowBytes(s.K)+128)); err != nil {
		return nil, err
	}
	var err error
	t.leaf = slices.Clone(label)
	t.finest, err = sparseRows(env, above.K, len(label), func() func(int, *membership.Sum) {
		dividers := make([]divider, len(t.finer))
		for at, l := range t.finer {
			dividers[at] = newDivider(l, s.Finer[at].Matrix())
		}
		return func(v int, row *membership.Sum) {
			row.AddRow(&t.Weights, v, 1)
			for at := 0; at < len(dividers) && label[v] >= 0; at++ {
				t.leaf[v] = dividers[at].divide(v, row, t.leaf[v])
			}
		}
	})
	return t, err
}

// joins says whether the link has so many children, each with a parent, and leaves no parent without one.
func (l link) joins(children int) bool {
	used := slices.Compact(slices.Sorted(slices.Values(l.parent)))
	return len(l.parent) == children && l.parents > 0 && len(used) == l.parents && used[0] == 0 && int(used[l.parents-1]) == l.parents-1
}

// divider hands a node's weights at one level down to the next.
type divider struct {
	link
	// children has the weights that the method gave at the finer level.
	children *membership.Matrix
	// first has the first child of each parent.
	first    []int32
	families []family
	parents  membership.Sum
}

// family is one node's weights in a cluster and its children.
type family struct {
	weight float64
	// best is the strongest child, most its weight, and kept the sum of the weights that are not dropped.
	best       int32
	most, kept float64
}

func newDivider(l link, children *membership.Matrix) divider {
	d := divider{link: l, children: children, first: make([]int32, l.parents), families: make([]family, l.parents)}
	for child, parent := range slices.Backward(l.parent) {
		d.first[parent] = int32(child)
	}
	return d
}

// divide replaces a row by that of the finer level, and returns the strongest child of the node's cluster.
//
// Each weight goes to the children in proportion to their own. A child under [membership.Least]
// gets none unless it is the strongest, so the rows stay short and the sums exact.
func (d *divider) divide(v int, row *membership.Sum, label int32) int32 {
	d.parents, *row = *row, d.parents
	row.Reset()
	for e, parent := range d.parents.Clusters {
		d.families[parent] = family{weight: d.parents.Weights[e], best: d.first[parent]}
	}
	clusters, weights := d.children.Row(v)
	for e, w := range weights {
		if f := &d.families[d.parent[clusters[e]]]; f.weight > 0 && w > f.most {
			f.best, f.most = clusters[e], w
		}
	}
	for e, w := range weights {
		if f := &d.families[d.parent[clusters[e]]]; f.weight > 0 && w >= min(membership.Least, f.most) && w > 0 {
			f.kept += w
			row.Add(clusters[e], w)
		}
	}
	for e, child := range row.Clusters {
		f := &d.families[d.parent[child]]
		row.Weights[e] = f.weight * (row.Weights[e] / f.kept)
	}
	label = d.families[label].best
	for _, parent := range d.parents.Clusters {
		if f := d.families[parent]; f.weight > 0 && f.kept == 0 {
			row.Add(f.best, f.weight)
		}
		d.families[parent] = family{}
	}
	return label
}
