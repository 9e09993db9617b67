package neighbors

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Cores finds the core points of DBSCAN, among points that each stand for count rows: those
// with at least so many rows within the radius, their own included. It returns the core that
// each point belongs to, which is itself, or else the nearest within the radius, or else −1.
//
// It is exact where [Find] is, and the recall is then 1. Elsewhere it may miss a core, but makes no false one.
func Cores(env *work.Env, pts *space.Points, count []float64, radius, least float64) (core []int32, recall float64, err error) {
	if err := env.Fits(stage, searchBytes(pts)+8*int64(pts.N)); err != nil {
		return nil, 0, err
	}
	env.Report(stage, 0)
	c := &census{env: env, pts: pts, count: count, radius: radius, least: least, dense: make([]bool, pts.N), core: slices.Repeat([]int32{-1}, pts.N)}
	if c.tree, err = exactTree(env, pts, usualK, wantedRecall); err != nil {
		return nil, 0, err
	}
	if c.tree != nil {
		return c.core, 1, c.fromTree()
	}
	lists, err := Find(env, pts, max(usualK, int(least)))
	if err != nil {
		return nil, 0, err
	}
	return c.core, lists.Recall, c.fromLists(lists)
}

// census is the state of [Cores]. A first pass finds which points are dense, and a second the core of each.
type census struct {
	env           *work.Env
	pts           *space.Points
	count         []float64
	radius, least float64
	dense         []bool
	core          []int32

	tree *tree
	// rows has the rows in each node of the tree in the first pass, and its dense points in the second.
	rows []float64
}

// offer makes j the core of i if it is dense, within the radius and the nearest so far. Ties go to the lower number.
func (c *census) offer(i, j int32) {
	if !c.dense[j] {
		return
	}
	best := c.radius
	if c.core[i] >= 0 {
		best = c.pts.Precisely(int(i), c.pts, int(c.core[i]))
	}
	if d := c.pts.Precisely(int(i), c.pts, int(j)); d < best || d == best && (c.core[i] < 0 || j < c.core[i]) {
		c.core[i] = j
	}
}

func (c *census) fromLists(l *Lists) error {
	err := c.env.For(l.N, grain(l.K+c.pts.Dim), func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			index, dist := l.Row(i)
			inner, outer := margins(c.pts.Row(i), c.radius)
			rows := c.count[i]
			for e := 0; e < l.K && float64(dist[e]) <= outer; e++ {
				if float64(dist[e]) <= inner || c.pts.Precisely(i, c.pts, int(index[e])) <= c.radius {
					rows += c.count[index[e]]
				}
			}
			if c.dense[i] = rows >= c.least; c.dense[i] {
				c.core[i] = int32(i)
			}
		}
	})
	if err != nil {
		return err
	}
	return c.env.For(l.N, grain(l.K*c.pts.Dim), func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			index, dist := l.Row(i)
			_, outer := margins(c.pts.Row(i), c.radius)
			for e := 0; e < l.K && !c.dense[i] && float64(dist[e]) <= outer; e++ {
				c.offer(int32(i), index[e])
			}
		}
	})
}

func (c *census) fromTree() error {
	t := c.tree
	for _, counting := range []bool{true, false} {
		c.rows = make([]float64, len(t.nodes))
		for at, nd := range slices.Backward(t.nodes) {
			if nd.left != 0 {
				c.rows[at] = c.rows[nd.left] + c.rows[nd.left+1]
				continue
			}
			for _, row := range t.blocks.IDs(int(nd.lo))[:t.count(int(nd.lo))] {
				if counting || c.dense[row] {
					c.rows[at] += c.count[row]
				}
			}
		}
		err := c.env.For(t.blocks.Len(), 1+t.blocks.Len()/256, func(lo, hi, _ int) {
			for block := lo; block < hi && c.env.Err() == nil; block++ {
				s := survey{census: c, block: block, counting: counting}
				s.run()
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// survey is one pass of a census for the points of one leaf, in a single walk of the tree.
type survey struct {
	*census
	block    int
	counting bool
	// open has a bit for each point that is not known to be dense, and found the rows near it so far.
	open  uint32
	found [lanes]float64
	// A point is surely within the radius at a cost of up to inner, and not from outer.
	inner, outer [lanes]float32
	costs        space.Costs
}

func (s *survey) run() {
	t := s.tree
	rows := t.blocks.IDs(s.block)[:t.count(s.block)]
	for lane, row := range rows {
		if !s.dense[row] {
			s.open |= 1 << lane
			s.inner[lane], s.outer[lane] = costMargins(s.pts, int(row), s.radius)
		}
	}
	s.visit(t.leaves[s.block], s.open)
	for at := t.leaves[s.block]; at != 0 && s.open != 0; at = t.nodes[at].parent {
		s.visit(2*t.nodes[t.nodes[at].parent].left+1-at, s.open)
	}
	for lane, row := range rows {
		if s.counting && s.open>>lane&1 == 0 {
			s.dense[row], s.core[row] = true, row
		}
	}
}

func (s *survey) visit(at int32, active uint32) {
	t := s.tree
	lo, hi := t.box(at)
	below, equal := t.blocks.Reach(s.block, lo, hi, &s.outer)
	if active &= s.open & (below | equal); active == 0 || s.rows[at] == 0 {
		return
	}
	switch nd := &t.nodes[at]; {
	case s.counting && s.span(at) <= float64(s.inner[bits.TrailingZeros32(active)]):
		for ; active != 0; active &= active - 1 {
			s.add(bits.TrailingZeros32(active), s.rows[at])
		}
	case nd.left == 0:
		s.scan(int(nd.lo), active)
	case s.env.Err() == nil:
		s.visit(nd.left, active)
		s.visit(nd.left+1, active)
	}
}

// span returns a cost above that between any point of the leaf and any of a node.
func (s *survey) span(at int32) (cost float64) {
	lo, hi := s.tree.box(at)
	ownLo, ownHi := s.tree.box(s.tree.leaves[s.block])
	for d := range lo {
		side := max(float64(hi[d])-float64(ownLo[d]), float64(ownHi[d])-float64(lo[d]))
		if !s.pts.Manhattan {
			side *= side
		}
		cost += side
	}
	return math.Nextafter(cost, math.Inf(1))
}

func (s *survey) add(lane int, rows float64) {
	if s.found[lane] += rows; s.found[lane] >= s.least {
		s.open &^= 1 << lane
	}
}

func (s *survey) scan(other int, active uint32) {
	t := s.tree
	own, theirs := t.blocks.IDs(s.block), t.blocks.IDs(other)
	note := func(lane int, near uint32, costs *[lanes]float32) {
		rows := 0.0
		for near &= 1<<t.count(other) - 1; near != 0; near &= near - 1 {
			switch at := bits.TrailingZeros32(near); {
			case !s.counting:
				s.offer(own[lane], theirs[at])
			case costs[at] <= s.inner[lane] || s.pts.Precisely(int(own[lane]), s.pts, int(theirs[at])) <= s.radius:
				rows += s.count[theirs[at]]
			}
		}
		s.add(lane, rows)
	}
	for active != 0 {
		i, j := bits.TrailingZeros32(active), bits.Len32(active)-1
		active &^= 1<<i | 1<<j
		nearI, nearJ := t.blocks.Measure(other, s.pts.Row(int(own[i])), s.pts.Row(int(own[j])), s.outer[i], s.outer[j], &s.costs)
		if note(i, nearI, &s.costs[0]); j != i {
			note(j, nearJ, &s.costs[1])
		}
	}
}
