package valley

import (
	"cmp"
	"math"
	"slices"
)

// smoothing is the number of averaging passes over the depths.
const smoothing = 4

// visit is a node at some depth.
type visit struct {
	depth float64
	node  int32
}

// byDepth orders the nodes by their distance from those with flux out, smoothed
// so that the cuts between them are not ragged.
func (in *interior) byDepth(out []float64) []visit {
	g := &in.graph
	depth, order := in.distances(out)
	for range smoothing {
		for _, v := range order {
			i := v.node
			sum, weight := -in.step[i]/2*out[i], out[i]+math.SmallestNonzeroFloat64
			to, w := g.Row(int(i))
			for e, j := range to {
				sum, weight = sum+w[e]*depth[j], weight+w[e]
			}
			depth[i] = sum / weight
		}
	}
	for at, v := range order {
		order[at].depth = depth[v.node]
	}
	slices.SortFunc(order, func(a, b visit) int {
		switch {
		case a.depth < b.depth:
			return -1
		case a.depth > b.depth:
			return 1
		}
		return cmp.Compare(a.node, b.node)
	})
	return order
}

// distances is Dijkstra's algorithm, where entering a node costs its step. Each
// node is then queued only once. Those out of reach come last.
func (in *interior) distances(out []float64) (depth []float64, order []visit) {
	g := &in.graph
	in.depth, in.order, in.front = zeros(in.depth, g.N), slices.Grow(in.order[:0], g.N), slices.Grow(in.front[:0], g.N)
	depth, order = in.depth, in.order
	front := in.front
	for i, flux := range out {
		if flux > 0 {
			depth[i] = in.step[i] / 2
			front.push(visit{depth[i], int32(i)})
		}
	}
	var last visit
	for len(front) > 0 {
		last = front.pop()
		order = append(order, last)
		to, _ := g.Row(int(last.node))
		for _, j := range to {
			if depth[j] == 0 {
				depth[j] = last.depth + in.step[j]
				front.push(visit{depth[j], j})
			}
		}
	}
	for i, d := range depth {
		if d == 0 {
			depth[i], order = last.depth, append(order, visit{node: int32(i)})
		}
	}
	return depth, order
}

// queue is a binary heap, shallowest first. container/heap would box every entry.
type queue []visit

func (q *queue) push(v visit) {
	h, at := append(*q, v), len(*q)
	for ; at > 0 && h[(at-1)/2].depth > v.depth; at = (at - 1) / 2 {
		h[at] = h[(at-1)/2]
	}
	h[at], *q = v, h
}

func (q *queue) pop() visit {
	h, n := *q, len(*q)-1
	top, v, at := h[0], h[n], 0
	for child := 1; child < n; at, child = child, 2*child+1 {
		if child+1 < n && h[child+1].depth < h[child].depth {
			child++
		}
		if h[child].depth >= v.depth {
			break
		}
		h[at] = h[child]
	}
	h[at], *q = v, h[:n]
	return top
}
