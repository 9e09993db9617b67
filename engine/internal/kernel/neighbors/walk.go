package neighbors

import "github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"

// walk yields the leaves of a tree for one query, roughly nearest first.
type walk struct {
	tree   *tree
	lo, hi []float32   // the query: a box, or a point twice
	queue  []space.Key // a heap of nodes, by the cost to their boxes
	steps  int         // nodes opened, over all queries

	// Where owner is not nil, nodes whose owner is skip are left out.
	owner []int32
	skip  int32
}

func (w *walk) start(lo, hi []float32) {
	w.lo, w.hi = lo, hi
	w.queue = append(w.queue[:0], space.MakeKey(0, 0))
}

// next returns a block that could hold a point before worst, or −1 when none is left.
func (w *walk) next(worst space.Key) int {
	nodes := w.tree.nodes
	useful := func(key space.Key) bool { return space.MakeKey(key.Cost(), nodes[key.ID()].first) < worst }
	for len(w.queue) > 0 && w.queue[0].Cost() <= worst.Cost() {
		for key := w.pop(); useful(key); {
			w.steps++
			nd := &nodes[key.ID()]
			if nd.left == 0 {
				return int(nd.lo)
			}
			left, right := w.measure(nd.left), w.measure(nd.left+1)
			key = min(left, right)
			if far := max(left, right); useful(far) && far.Cost() != space.Inf {
				w.push(far)
			}
		}
	}
	return -1
}

func (w *walk) measure(at int32) space.Key {
	if w.owner != nil && w.owner[at] == w.skip {
		return space.MakeKey(space.Inf, at)
	}
	lo, hi := w.tree.box(at)
	return space.MakeKey(w.tree.blocks.Gap(w.lo, w.hi, lo, hi), at)
}

// push and pop are container/heap's, without its allocation for every entry.
func (w *walk) push(key space.Key) {
	w.queue = append(w.queue, key)
	at := len(w.queue) - 1
	for ; at > 0 && w.queue[(at-1)/2] > key; at = (at - 1) / 2 {
		w.queue[at] = w.queue[(at-1)/2]
	}
	w.queue[at] = key
}

func (w *walk) pop() space.Key {
	last := len(w.queue) - 1
	top, key := w.queue[0], w.queue[last]
	at := 0
	for child := 1; child < last; child = 2*at + 1 {
		if child+1 < last && w.queue[child+1] < w.queue[child] {
			child++
		}
		if key <= w.queue[child] {
			break
		}
		w.queue[at], at = w.queue[child], child
	}
	w.queue[at] = key
	w.queue = w.queue[:last]
	return top
}
