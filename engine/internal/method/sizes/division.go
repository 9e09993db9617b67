package sizes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
)

// division is a body in parts.
type division struct {
	*body
	parts []*part
	keyed []keyed // scratch
}

type part struct {
	amount
	nodes  []int32
	centre []float64
	// cost is the sum of squares about the centre, and moved the last sweep that changed the part.
	cost  float64
	moved int
}

func (d *division) newPart(nodes []int32) *part {
	a := &part{nodes: nodes, centre: make([]float64, d.points.Dim)}
	d.measure(a)
	return a
}

// measure brings a part up to date with its nodes.
func (d *division) measure(a *part) {
	clear(a.centre)
	if a.amount, a.cost = (amount{}), 0; len(a.nodes) == 0 {
		return
	}
	mass, origin := 0.0, d.points.Row(int(a.nodes[0]))
	for _, v := range a.nodes {
		m, square := d.mass[v], 0.0
		for axis, x := range d.points.Row(int(v)) {
			offset := float64(x - origin[axis])
			a.centre[axis] += m * offset
			square += offset * offset
		}
		a.amount, a.cost, mass = a.plus(d.sizes[v]), a.cost+m*square, mass+m
	}
	for axis, sum := range a.centre {
		a.centre[axis], a.cost = float64(origin[axis])+sum/mass, a.cost-sum*sum/mass
	}
}

func (d *division) cost() (sum float64) {
	for _, a := range d.parts {
		sum += a.cost
	}
	return sum
}

// keyed is a node, and how much nearer it is to a second centre than to a first, in squares.
type keyed struct {
	key  float64
	node int32
}

func byKey(a, b keyed) int {
	switch {
	case a.key < b.key:
		return -1
	case a.key > b.key:
		return 1
	}
	return int(a.node - b.node)
}

// along appends the keys of some nodes.
func (d *division) along(dst []keyed, nodes []int32, first, second []float64) []keyed {
	step, middle := floats.SubTo(make([]float64, len(first)), second, first), 0.0
	for axis, x := range step {
		middle += x * (first[axis] + second[axis]) / 2
	}
	dst = slices.Grow(dst, len(nodes))
	for _, v := range nodes {
		sum := -middle
		for axis, x := range d.points.Row(int(v))[:len(step)] {
			sum += step[axis] * float64(x)
		}
		dst = append(dst, keyed{2 * sum, v})
	}
	return dst
}

// improve redraws the border of each two parts that are near, until that gains little.
func (d *division) improve() {
	const mostSweeps, nearest, settled = 40, 7, 0.002
	env := d.p.Env.Quiet()
	env.Threads = 1
	for sweep, cost := 1, math.Inf(1); sweep <= mostSweeps && math.Abs(cost-d.cost()) > settled*d.cost(); sweep++ {
		centres := &space.Points{N: len(d.parts), Dim: d.points.Dim}
		for _, a := range d.parts {
			for _, x := range a.centre {
				centres.X = append(centres.X, float32(x))
			}
		}
		pairs, _, _, err := neighbors.Pairs(env, centres, nearest, math.Inf(1))
		if cost = d.cost(); err != nil {
			return // the parts stand as they are
		}
		for _, pair := range pairs {
			if a, b := d.parts[pair[0]], d.parts[pair[1]]; max(a.moved, b.moved) >= sweep-1 && env.Err() == nil && d.redraw(a, b) {
				a.moved, b.moved = sweep, sweep
			}
		}
	}
}

// redraw moves the border of two parts to the plane between their centres, or as near to it as
// the bounds allow. It never takes them farther from the bounds, and reports whether it moved a node.
func (d *division) redraw(a, b *part) bool {
	all := d.along(d.along(d.keyed[:0], a.nodes, a.centre, b.centre), b.nodes, a.centre, b.centre)
	d.keyed = all
	// Nodes with a key under lo stay in a, and those over hi in b.
	excess, lo, hi, cost := d.excess(a.amount)+d.excess(b.amount), 0.0, 0.0, 0.0
	for _, k := range all[:len(a.nodes)] {
		hi = max(hi, k.key)
	}
	for _, k := range all[len(a.nodes):] {
		lo = min(lo, k.key)
	}
	if excess > 0 {
		lo, hi = math.Inf(-1), math.Inf(1)
	} else if lo == hi {
		return false
	}
	stay, open, left, total := [2][]int32{}, all[:0], a.amount, a.plus(b.amount)
	for at, k := range all {
		switch {
		case k.key < lo:
			stay[0] = append(stay[0], k.node)
		case k.key > hi:
			stay[1] = append(stay[1], k.node)
		case at < len(a.nodes):
			open, left, cost = append(open, k), left.minus(d.sizes[k.node]), cost+d.mass[k.node]*k.key
		default:
			open = append(open, k)
		}
	}
	slices.SortFunc(open, byKey)
	best, sum := -1, 0.0
	cost -= 1e-9 * math.Abs(cost)
	for at := 0; ; at++ {
		over := d.excess(left) + d.excess(total.minus(left))
		if (over < excess-1e-12 || over <= excess && sum < cost) && len(stay[0])+at > 0 && len(stay[1])+len(open)-at > 0 {
			best, excess, cost = at, over, sum
		}
		if at == len(open) {
			break
		}
		left, sum = left.plus(d.sizes[open[at].node]), sum+d.mass[open[at].node]*open[at].key
	}
	if best < 0 {
		return false
	}
	for at, k := range open {
		side := min(1, max(0, at-best+1))
		stay[side] = append(stay[side], k.node)
	}
	a.nodes, b.nodes = stay[0], stay[1]
	d.measure(a)
	d.measure(b)
	return true
}

// mend moves and swaps single nodes until every part meets the bounds, and reports whether they do.
// Only nodes of unequal size leave it anything to do.
func (d *division) mend() bool {
	// Swaps close a gap ever more slowly, so two parts have only a few.
	const mostTrades = 16
	for _, a := range d.parts {
		if d.excess(a.amount) == 0 {
			continue
		}
		var others []keyed
		for c, b := range d.parts {
			if b != a && d.canTrade(a, b) {
				others = append(others, keyed{floats.Distance(a.centre, b.centre, 2), int32(c)})
			}
		}
		slices.SortFunc(others, byKey)
		for at, trades := 0, 0; d.excess(a.amount) > 0; {
			if at == len(others) || d.p.Env.Err() != nil {
				return false
			}
			if trades++; trades > mostTrades || !d.trade(a, d.parts[others[at].node]) {
				at, trades = at+1, 0
			}
		}
	}
	return true
}

// canTrade says that b has the room, or the items to spare, that a lacks.
func (d *division) canTrade(a, b *part) bool {
	return a.load > d.Most && b.load < d.Most || a.worth < d.Least && b.worth > d.Least
}

// trade brings a nearer to the bounds, and b no farther, by the cheapest moves of nodes between them or
// else by one swap. It reports whether it could.
func (d *division) trade(a, b *part) bool {
	if !d.canTrade(a, b) {
		return false
	}
	// Each list has first the nodes that are the least out of place in the other part.
	ours, theirs := d.along(nil, a.nodes, b.centre, a.centre), d.along(nil, b.nodes, a.centre, b.centre)
	slices.SortFunc(ours, byKey)
	slices.SortFunc(theirs, byKey)
	gained, helps := false, func(change amount) bool {
		if d.excess(a.plus(change)) >= d.excess(a.amount)-1e-12 && d.excess(a.plus(change)) > 0 ||
			d.excess(a.amount) == 0 || d.excess(b.minus(change)) > d.excess(b.amount) {
			return false
		}
		a.amount, b.amount = a.plus(change), b.minus(change)
		return true
	}
	var sides [2][]int32
	for from, list := range [2][]keyed{ours, theirs} {
		for _, k := range list {
			change, to := d.sizes[k.node], from
			if from == 0 {
				change = amount{}.minus(change)
			}
			if helps(change) {
				to, gained = 1-from, true
			}
			sides[to] = append(sides[to], k.node)
		}
	}
	const mostTried = 256
	for i := 0; i < min(len(ours), mostTried) && !gained; i++ {
		for j := 0; j < min(len(theirs), mostTried) && !gained; j++ {
			if gained = helps(d.sizes[sides[1][j]].minus(d.sizes[sides[0][i]])); gained {
				sides[0][i], sides[1][j] = sides[1][j], sides[0][i]
			}
		}
	}
	if gained {
		a.nodes, b.nodes = sides[0], sides[1]
		d.measure(a)
		d.measure(b)
	}
	return gained
}
