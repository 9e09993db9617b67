package model

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/wire"
)

// A tree without a model is framed as a model is. It has k, the number of nodes,
// the weights of each, the node of each item, and the other levels.
//
// The other levels are the coarser links and then the finer, each a list of parents. If there are
// finer ones, each node then has its label at the finest, its clusters there, and their weights.
// A weight that is all of one at level 0, as most are, takes only the lowest bit of its cluster's number.
const (
	treeMagic = "FZTR"
	// treeVersion is the first that has levels.
	treeVersion = 3
)

// Encode returns the bytes that [DecodeTree] reads.
func (t *Tree) Encode() []byte {
	w := begin(treeMagic, treeVersion)
	w.Int(t.Weights.K)
	w.Int(t.n)
	bitmap := make([]byte, listBytes(t.Weights.K))
	for v := range t.n {
		t.writeWeights(w, v, bitmap)
	}
	t.writeItems(w)
	t.writeLevels(w)
	return seal(w)
}

// DecodeTree is [Decode] for a tree.
func DecodeTree(data []byte, limit int64) (*Tree, error) {
	r, _, err := unseal(data, treeMagic)
	if err != nil {
		return nil, err
	}
	k := r.Int(math.MaxInt32)
	t, err := roomFor(r, k, 0, limit)
	if err != nil {
		return nil, err
	}
	var row membership.Sum
	for v := 0; v < t.n && r.Err == nil; v++ {
		t.readWeights(r, &row)
	}
	t.readItems(r)
	t.readLevels(r)
	if err := finish(r); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *Tree) writeLevels(w *wire.Writer) {
	for _, links := range [][]link{t.coarser, t.finer} {
		w.Int(len(links))
		for _, l := range links {
			w.Int(len(l.parent))
			for _, parent := range l.parent {
				w.Int(int(parent))
			}
		}
	}
	above := t.ancestors(len(t.finer), 0)
	for v, leaf := range t.leaf {
		if leaf < 0 {
			continue
		}
		clusters, weights := t.finest.Row(v)
		w.Int(int(leaf))
		w.Int(len(clusters))
		for e, c := range clusters {
			if weights[e] == t.Weights.At(v, above[c]) {
				w.Int(2*int(c) + 1)
			} else {
				w.Int(2 * int(c))
				w.Float64(weights[e])
			}
		}
	}
}

// mostLinks bounds the levels that a model may claim on either side of level 0. A fit gives three.
const mostLinks = 16

func readLinks(r *wire.Reader) (links []link) {
	for range r.Int(mostLinks) {
		l := link{parent: make([]int32, r.Count(1))}
		for c := range l.parent {
			l.parent[c] = int32(r.Int(len(l.parent) - 1))
			l.parents = max(l.parents, int(l.parent[c])+1)
		}
		links = append(links, l)
	}
	return links
}

func (t *Tree) readLevels(r *wire.Reader) {
	const misfit = "its levels do not make a tree"
	t.coarser, t.finer = readLinks(r), readLinks(r)
	for at, l := range t.coarser {
		r.Require(l.joins(t.K(-at)), misfit)
	}
	for at, l := range t.finer {
		r.Require(l.joins(len(l.parent)) && l.parents == t.K(at), misfit)
	}
	if t.finer != nil && r.Err == nil {
		t.readFinest(r)
	}
}

func (t *Tree) readFinest(r *wire.Reader) {
	k, above := t.K(len(t.finer)), t.ancestors(len(t.finer), 0)
	t.finest, t.leaf = membership.NewSparse(k, t.n), slices.Repeat([]int32{-1}, t.n)
	var row membership.Sum
	sums := make([]float64, t.Weights.K)
	for v := 0; v < t.n && r.Err == nil; v++ {
		row.Reset()
		if label := t.Weights.Strongest(v); label >= 0 {
			t.leaf[v] = int32(r.Int(k - 1))
			r.Require(above[t.leaf[v]] == label, "a row's labels do not nest")
			for e, held := 0, r.Count(1); e < held && r.Err == nil; e++ {
				code := r.Int(2*k - 1)
				c := int32(code / 2)
				whole := t.Weights.At(v, above[c])
				w := whole
				if code%2 == 0 {
					w = r.Float64()
				}
				r.Require(0 <= w && w <= whole && (e == 0 || row.Clusters[e-1] < c), "a row's finer weights are out of range or of order")
				row.Clusters, row.Weights, sums[above[c]] = append(row.Clusters, c), append(row.Weights, w), sums[above[c]]+w
			}
		}
		clusters, weights := t.Weights.Row(v)
		for e, c := range clusters {
			r.Require(math.Abs(sums[c]-weights[e]) < slack, "a row's weights in a cluster's children do not sum to its weight in that cluster")
			sums[c] = 0
		}
		t.finest.Append(row.Clusters, row.Weights)
	}
}
