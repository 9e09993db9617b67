package neighbors

import (
	"math/bits"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// linker joins the points of a tree that are within a radius, from the leaves up:
// each node looks only for the links between its two halves. It passes over a
// node whose points are all in the seeker's set already, so a dense place costs
// no more than a sparse one.
type linker struct {
	env    *work.Env
	tree   *tree
	pts    *space.Points
	radius float64
	// sets is on places in the tree's blocks. Those of one node are no other's, so
	// the nodes of a level can work at once.
	sets graph.Sets
	// united says that a finished node is one set.
	united []bool
	// A point is surely linked at a cost of up to its inner, and not from its outer.
	inner, outer []float32
	// reach is the largest outer in each node.
	reach []float32
	// width is the sum of the sides of each finished node's box.
	width []float64
	// scans counts, for each block, how often one of its points was measured against a block.
	scans []int
}

func newLinker(env *work.Env, t *tree, pts *space.Points, radius float64) *linker {
	places, nodes := len(t.blocks.ID), len(t.nodes)
	return &linker{
		env: env, tree: t, pts: pts, radius: radius, sets: graph.NewSets(places),
		inner: make([]float32, places), outer: make([]float32, places), scans: make([]int, t.blocks.Len()),
		united: make([]bool, nodes), reach: make([]float32, nodes), width: make([]float64, nodes),
	}
}

// link calls join with enough pairs of points to connect all that are within the radius.
func (l *linker) link(join func(a, b int32)) error {
	env, t := l.env, l.tree
	// The nodes are in order of depth, and a level ends where the children of the one before do.
	levels := []int{0}
	for end := 1; end > levels[len(levels)-1]; {
		start := levels[len(levels)-1]
		levels = append(levels, end)
		for _, nd := range t.nodes[start:end] {
			end = max(end, int(nd.left)+2*min(int(nd.left), 1))
		}
	}
	for depth := len(levels) - 2; depth >= 0; depth-- {
		start, count := levels[depth], levels[depth+1]-levels[depth]
		err := env.For(count, 1+count/256, func(lo, hi, _ int) {
			for at := lo; at < hi && env.Err() == nil; at++ {
				l.finish(int32(start + at))
			}
		})
		if err != nil {
			return err
		}
		env.Report(stage, 1-float64(depth)/float64(len(levels)))
	}
	for place, row := range t.blocks.ID[:t.n] {
		join(row, t.blocks.ID[l.sets.Find(int32(place))])
	}
	return nil
}

// finish makes the links within a node whose children are finished.
func (l *linker) finish(at int32) {
	nd := &l.tree.nodes[at]
	lo, hi := l.tree.box(at)
	for d := range lo {
		l.width[at] += float64(hi[d] - lo[d])
	}
	if nd.left != 0 {
		l.cross(nd.left, nd.left+1)
		l.united[at], l.reach[at] = l.together(nd.left, nd.left+1), max(l.reach[nd.left], l.reach[nd.left+1])
		return
	}
	first, count := nd.lo*lanes, int32(l.tree.count(int(nd.lo)))
	for place := first; place < first+count; place++ {
		l.inner[place], l.outer[place] = costMargins(l.pts, int(l.tree.blocks.ID[place]), l.radius)
		l.reach[at] = max(l.reach[at], l.outer[place])
	}
	l.scan(nd.lo, 1<<count-1, nd.lo)
	l.united[at] = l.apart(nd.lo, 1<<count-1, at) == 0
}

func (l *linker) setOf(at int32) int32 { return l.sets.Find(l.tree.nodes[at].lo * lanes) }

func (l *linker) together(a, b int32) bool {
	return l.united[a] && l.united[b] && l.setOf(a) == l.setOf(b)
}

// apart returns those of a block's active points that are not in the set of a node's first.
func (l *linker) apart(block int32, active uint32, at int32) uint32 {
	set := l.setOf(at)
	for rest := active; rest != 0; rest &= rest - 1 {
		if lane := bits.TrailingZeros32(rest); l.sets.Find(block*lanes+int32(lane)) == set {
			active &^= 1 << lane
		}
	}
	return active
}

// cross makes the links between two finished nodes. A box overstates how near its
// points come by about its own width, so the wider node is the one to be taken
// apart: into its children, or if it is a leaf into its points.
func (l *linker) cross(a, b int32) {
	t := l.tree
	aLo, aHi := t.box(a)
	bLo, bHi := t.box(b)
	if l.together(a, b) || t.blocks.Gap(aLo, aHi, bLo, bHi) > min(l.reach[a], l.reach[b]) {
		return
	}
	if l.width[a] < l.width[b] {
		a, b = b, a
	}
	if wider := &t.nodes[a]; wider.left == 0 {
		l.visit(wider.lo, 1<<t.count(int(wider.lo))-1, b)
	} else if l.env.Err() == nil {
		l.cross(wider.left, b)
		l.cross(wider.left+1, b)
	}
}

// visit makes the links from the active points of a block to a node.
func (l *linker) visit(block int32, active uint32, at int32) {
	lo, hi := l.tree.box(at)
	below, equal := l.tree.blocks.Reach(int(block), lo, hi, (*[lanes]float32)(l.outer[block*lanes:]))
	if active &= below | equal; l.united[at] {
		active = l.apart(block, active, at)
	}
	switch nd := &l.tree.nodes[at]; {
	case active == 0:
	case nd.left == 0:
		l.scan(block, active, nd.lo)
	default:
		l.visit(block, active, nd.left)
		l.visit(block, active, nd.left+1)
	}
}

// scan makes the links from the active points of a block to another block, or the same.
func (l *linker) scan(block int32, active uint32, other int32) {
	l.scans[block] += bits.OnesCount32(active)
	var costs space.Costs
	id := l.tree.blocks.ID
	join := func(place int32, near uint32, costs *[lanes]float32) {
		if near &= 1<<l.tree.count(int(other)) - 1; other == block {
			near &= 1<<(place%lanes) - 1
		}
		for ; near != 0; near &= near - 1 {
			lane := bits.TrailingZeros32(near)
			if to := other*lanes + int32(lane); costs[lane] <= l.inner[place] ||
				l.sets.Find(place) != l.sets.Find(to) && l.pts.Precisely(int(id[place]), l.pts, int(id[to])) <= l.radius {
				l.sets.Join(place, to)
			}
		}
	}
	for active != 0 {
		first, last := bits.TrailingZeros32(active), bits.Len32(active)-1
		active &^= 1<<first | 1<<last
		i, j := block*lanes+int32(first), block*lanes+int32(last)
		nearI, nearJ := l.tree.blocks.Measure(int(other), l.pts.Row(int(id[i])), l.pts.Row(int(id[j])), l.outer[i], l.outer[j], &costs)
		join(i, nearI, &costs[0])
		join(j, nearJ, &costs[1])
	}
}
