package neighbors

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const lanes = space.Lanes

// tree is a k-d tree whose leaves are blocks. Nodes split at a median, ties by
// row, so its depth is log n whatever the data, and each has a tight box.
type tree struct {
	nodes  []node  // parents before children
	leaves []int32 // the node of each block
	blocks *space.Blocks
	boxes  []float32
	n      int
}

type node struct {
	lo, hi int32 // its range of blocks
	left   int32 // the right child follows the left; 0 in a leaf
	parent int32
	axis   int32
	first  int32 // its least row, which lets a search skip points that can only tie
}

func (t *tree) box(at int32) (lo, hi []float32) {
	dim := t.blocks.Dim
	both := t.boxes[int(at)*2*dim:][:2*dim]
	return both[:dim], both[dim:]
}

// count returns the number of points in a block.
func (t *tree) count(block int) int { return min(lanes, t.n-block*lanes) }

// treeBytes estimates the memory of a tree: a copy of the points, the boxes, and
// a few words a point while sorting.
func treeBytes(pts *space.Points) int64 { return int64(pts.N) * int64(5*pts.Dim+24) }

// newTree builds the tree of one or more points.
func newTree(env *work.Env, pts *space.Points) (*tree, error) {
	rows := graph.Nodes(pts.N)
	nodes, err := splitAtMedians(env, pts, rows)
	if err != nil {
		return nil, err
	}
	count := work.Chunks(pts.N, lanes)
	t := &tree{nodes: nodes, n: pts.N, leaves: make([]int32, count), blocks: space.NewBlocks(pts, count), boxes: make([]float32, len(nodes)*2*pts.Dim)}
	err = env.For(len(nodes), grain(lanes*pts.Dim), func(from, to, _ int) {
		for at := int32(from); at < int32(to); at++ {
			if nodes[at].left != 0 {
				continue
			}
			block := int(nodes[at].lo)
			t.leaves[block] = at
			t.blocks.Pack(block, pts, rows[block*lanes:])
			lo, hi := t.box(at)
			t.blocks.Bound(block, t.count(block), lo, hi)
			nodes[at].first = slices.Min(t.blocks.IDs(block)[:])
		}
	})
	for at := int32(len(nodes) - 1); at >= 0 && err == nil; at-- {
		if left := nodes[at].left; left != 0 {
			nodes[at].first = min(nodes[left].first, nodes[left+1].first)
			lo, hi := t.box(at)
			leftLo, leftHi := t.box(left)
			rightLo, rightHi := t.box(left + 1)
			for d := range lo {
				lo[d], hi[d] = min(leftLo[d], rightLo[d]), max(leftHi[d], rightHi[d])
			}
			err = env.Err()
		}
	}
	return t, err
}

// splitAtMedians puts rows in the tree's order and returns its nodes.
func splitAtMedians(env *work.Env, pts *space.Points, rows []int32) ([]node, error) {
	count := work.Chunks(len(rows), lanes)
	nodes := append(make([]node, 0, 2*count), node{hi: int32(count)})
	keys := make([]uint64, len(rows))
	for start := 0; start < len(nodes); {
		level := nodes[start:]
		err := env.For(len(level), work.Chunks(len(level), work.Chunks(count, 64)), func(from, to, _ int) {
			moments := make([]float64, 2*pts.Dim)
			for i := from; i < to; i++ {
				if nd := &level[i]; nd.hi-nd.lo > 1 {
					lo, hi := int(nd.lo)*lanes, min(int(nd.hi)*lanes, len(rows))
					axis := widestAxis(pts, rows[lo:hi], moments)
					nd.axis = int32(axis)
					splitRows(pts, rows[lo:hi], keys[lo:hi], axis, int(nd.hi-nd.lo)/2*lanes)
				}
			}
		})
		if err != nil {
			return nil, err
		}
		for end := len(nodes); start < end; start++ {
			if nd := nodes[start]; nd.hi-nd.lo > 1 {
				mid := nd.lo + (nd.hi-nd.lo)/2
				nodes[start].left = int32(len(nodes))
				nodes = append(nodes, node{lo: nd.lo, hi: mid, parent: int32(start)}, node{lo: mid, hi: nd.hi, parent: int32(start)})
			}
		}
	}
	return nodes, nil
}

// widestAxis returns the coordinate that varies most in a sample of the rows.
// The sample grows with the node, since a poor split near the root costs most.
func widestAxis(pts *space.Points, rows []int32, moments []float64) int {
	clear(moments)
	sum, squares := moments[:pts.Dim], moments[pts.Dim:]
	origin := pts.Row(int(rows[0]))
	size := min(16+len(rows)/64, 1024)
	for i := range size {
		for d, v := range pts.Row(int(rows[spread(i, len(rows))])) {
			diff := float64(v - origin[d])
			sum[d] += diff
			squares[d] += diff * diff
		}
	}
	axis, widest := 0, 0.0
	for d := range sum {
		if scatter := squares[d] - sum[d]*sum[d]/float64(size); scatter > widest {
			axis, widest = d, scatter
		}
	}
	return axis
}

// splitRows moves the count rows that are lowest on an axis to the front.
func splitRows(pts *space.Points, rows []int32, keys []uint64, axis, count int) {
	if pts.Dim == 0 {
		return
	}
	for i, row := range rows {
		// These bits sort as the number does. Adding zero turns −0 into 0.
		b := math.Float32bits(pts.X[int(row)*pts.Dim+axis] + 0)
		b ^= uint32(int32(b)>>31) | 1<<31
		keys[i] = uint64(b)<<32 | uint64(row)
	}
	selectLeast(keys, count)
	for i, key := range keys {
		rows[i] = int32(uint32(key))
	}
}

// selectLeast moves the count least of some distinct keys to the front. It is
// quickselect without branches in the inner loop, and sorts once the pivots
// have been unlucky for too long.
func selectLeast(keys []uint64, count int) {
	for tries := 4 * bits.Len(uint(len(keys))); count > 0 && count < len(keys); tries-- {
		if len(keys) < 4 || tries == 0 {
			slices.Sort(keys)
			return
		}
		a, b, c := keys[len(keys)/4], keys[len(keys)/2], keys[len(keys)*3/4]
		pivot := max(min(a, b), min(max(a, b), c))
		below := 0
		for i, key := range keys {
			keys[i], keys[below] = keys[below], key
			_, less := bits.Sub64(key, pivot, 0)
			below += int(less)
		}
		if count <= below {
			keys = keys[:below]
		} else {
			keys, count = keys[below:], count-below
		}
	}
}
