package neighbors

import (
	"math/bits"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// packet finds the exact neighbours of all the points of one leaf in a single
// walk of the tree. Each node is tested against every point's own limit at
// once, and a leaf is read once for all the points that can reach it. Where
// nothing can be pruned, this is blocked brute force.
type packet struct {
	env   *work.Env
	tree  *tree
	pts   *space.Points
	lists space.Shortlists

	block  int
	rows   [lanes][]float32
	limit  [lanes]float32
	costs  space.Costs
	scans  int // of one block for one point
	budget int // the walk gives up after this many scans
}

// search fills the lists with the k points nearest to each of a block's, itself included.
func (p *packet) search(block, k int) {
	t := p.tree
	count := t.count(block)
	p.block = block
	p.lists.Reset(count, k)
	for lane, row := range t.blocks.IDs(block)[:count] {
		p.rows[lane] = p.pts.Row(int(row))
	}
	all := uint32(1<<count - 1)
	p.scan(block, all)
	for at := t.leaves[block]; at != 0; at = t.nodes[at].parent {
		left := t.nodes[t.nodes[at].parent].left
		p.visit(2*left+1-at, all)
	}
}

// visit searches a node for those of the active points that it could serve.
func (p *packet) visit(at int32, active uint32) {
	t := p.tree
	nd := &t.nodes[at]
	lo, hi := t.box(at)
	reach, ties := t.blocks.Reach(p.block, lo, hi, &p.limit)
	for ties &= active; ties != 0; ties &= ties - 1 {
		if lane := bits.TrailingZeros32(ties); nd.first < p.lists.Worst(lane).ID() {
			reach |= 1 << lane
		}
	}
	if active &= reach; active == 0 || p.scans > p.budget {
		return
	}
	if nd.left == 0 {
		p.scan(int(nd.lo), active)
		return
	}
	if p.env.Err() != nil {
		return
	}
	near, far := nd.left, nd.left+1
	if _, leftHi := t.box(near); len(leftHi) > 0 && p.rows[bits.TrailingZeros32(active)][nd.axis] > leftHi[nd.axis] {
		near, far = far, near
	}
	p.visit(near, active)
	p.visit(far, active)
}

func (p *packet) scan(block int, active uint32) {
	p.scans += bits.OnesCount32(active)
	for active != 0 {
		i := bits.TrailingZeros32(active)
		j := bits.Len32(active) - 1
		active &^= 1<<i | 1<<j
		p.lists.Scan(p.tree.blocks, block, i, j, p.rows[i], p.rows[j], &p.costs)
		p.limit[i], p.limit[j] = p.lists.Worst(i).Cost(), p.lists.Worst(j).Cost()
	}
}
