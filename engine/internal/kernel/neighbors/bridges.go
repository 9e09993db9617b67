package neighbors

import (
	"math/bits"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Bridges returns count−1 links, shortest first, that span the components into
// which label puts the points. W is a link's length.
//
// It is Borůvka's algorithm: in each round every component but the largest
// links to its nearest other, which about halves their number. A component may
// search for a time in proportion to its size. In few dimensions, and for few
// points, that finds the minimum spanning tree; elsewhere the links are short
// but need not be the shortest.
func Bridges(env *work.Env, pts *space.Points, label []int32, count int) ([]graph.Edge, error) {
	if count < 2 {
		return nil, nil
	}
	if err := env.Fits("joining components", treeBytes(pts)+48*int64(count)); err != nil {
		return nil, err
	}
	env.Report("joining components", 0)
	t, err := newTree(env, pts)
	if err != nil {
		return nil, err
	}
	sets := graph.NewSets(count)
	bridges := make([]graph.Edge, 0, count-1)
	for {
		links, err := newRound(env, pts, t, label, sets).links()
		if err != nil || len(links) == 0 {
			graph.SortEdges(bridges)
			return bridges, err
		}
		graph.SortEdges(links)
		for _, link := range links {
			if sets.Join(label[link.A], label[link.B]) {
				bridges = append(bridges, link)
			}
		}
		env.Report("joining components", float64(len(bridges))/float64(count))
	}
}

// round is one round of Borůvka's algorithm.
type round struct {
	env     *work.Env
	pts     *space.Points
	tree    *tree
	set     []int32   // of each row
	owner   []int32   // the set of all of a node's points, or −1 if they differ
	seekers [][]int32 // the rows of each set but the largest
}

func newRound(env *work.Env, pts *space.Points, t *tree, label []int32, sets graph.Sets) *round {
	r := &round{env: env, pts: pts, tree: t, set: make([]int32, pts.N), owner: make([]int32, len(t.nodes))}
	rows := t.blocks.ID[:pts.N]
	placed := make([]int32, pts.N) // set, in the tree's order
	for row, l := range label {
		r.set[row] = sets.Find(l)
	}
	for i, row := range rows {
		placed[i] = r.set[row]
	}
	for at := len(t.nodes) - 1; at >= 0; at-- {
		nd := t.nodes[at]
		parts := r.owner[nd.left:]
		if nd.left == 0 {
			parts = placed[int(nd.lo)*lanes:][:t.count(int(nd.lo))]
		} else {
			parts = parts[:2]
		}
		owner := parts[0]
		for _, set := range parts {
			if set != owner {
				owner = -1
			}
		}
		r.owner[at] = owner
	}
	var largest []int32
	for _, members := range groupBy(rows, placed, len(sets)) {
		if len(members) > len(largest) {
			members, largest = largest, members
		}
		if len(members) > 0 {
			r.seekers = append(r.seekers, members)
		}
	}
	return r
}

// links returns a link out of each seeker.
func (r *round) links() ([]graph.Edge, error) {
	links := make([]graph.Edge, len(r.seekers))
	err := r.env.For(len(links), 1+len(links)/256, func(lo, hi, _ int) {
		w := &walk{tree: r.tree, owner: r.owner}
		for i := lo; i < hi && r.env.Err() == nil; i++ {
			links[i] = r.link(w, r.seekers[i])
		}
	})
	return links, err
}

// budget returns the number of nodes that a set of the given size may open.
func (r *round) budget(size int) int {
	// A node costs in proportion to the dimension. The first figure lets every
	// point descend a tree in up to four dimensions several times; the second,
	// a fraction of a second shared by all, makes small problems exact.
	const perPoint, shared = 256, 1 << 24
	dim := max(r.pts.Dim, 4)
	return size*max(perPoint/dim, 2) + shared/dim/len(r.seekers)
}

// link returns the shortest link out of a set that its budget finds.
func (r *round) link(w *walk, members []int32) graph.Edge {
	w.skip, w.steps = r.set[members[0]], 0
	budget := r.budget(len(members))
	best, from := space.MakeKey(space.Inf, 0), members[0]
	try := func(row int32) bool {
		// No one search takes the whole budget, or nothing could follow it up.
		found := r.nearestOutside(w, row, best, w.steps+budget/3)
		if found == best {
			return false
		}
		best, from = found, row
		return true
	}
	// Stepping back and forth across the gap soon finds a narrow place, and
	// that prunes the searches from all the other members.
	for row := from; try(row) && w.steps < budget; {
		w.steps += len(members) / 8
		if row = r.nearestMember(members, best.ID()); row == from {
			break
		}
	}
	box := make([]float32, 2*r.pts.Dim)
	for at := range scattered(work.Chunks(len(members), lanes)) {
		if w.steps >= budget || r.env.Err() != nil {
			break
		}
		// Members are in the tree's order, so one walk can rule out a run of them.
		run := members[at*lanes : min((at+1)*lanes, len(members))]
		if len(run) > 2 {
			if w.start(r.bound(run, box)); w.next(best) < 0 {
				continue
			}
		}
		for i := 0; i < len(run) && w.steps < budget; i++ {
			try(run[i])
		}
	}
	to := best.ID()
	if r.env.Err() != nil {
		return graph.Edge{}
	}
	from = r.nearestMember(members, to)
	return graph.Edge{A: min(from, to), B: max(from, to), W: r.pts.Distance(int(from), int(to))}
}

// bound returns the corners of the box around some rows, in the space of box.
func (r *round) bound(rows []int32, box []float32) (lo, hi []float32) {
	lo, hi = box[:r.pts.Dim], box[r.pts.Dim:]
	copy(lo, r.pts.Row(int(rows[0])))
	copy(hi, lo)
	for _, row := range rows[1:] {
		for d, v := range r.pts.Row(int(row)) {
			lo[d], hi[d] = min(lo[d], v), max(hi[d], v)
		}
	}
	return lo, hi
}

// nearestOutside returns the nearest point of another set, if one comes before best.
func (r *round) nearestOutside(w *walk, row int32, best space.Key, maxSteps int) space.Key {
	var costs space.Costs
	query := r.pts.Row(int(row))
	w.start(query, query)
	for (w.steps < maxSteps || best.Cost() == space.Inf) && r.env.Err() == nil {
		block := w.next(best)
		if block < 0 {
			break
		}
		near, _ := r.tree.blocks.Measure(block, query, query, best.Cost(), 0, &costs)
		for ; near != 0; near &= near - 1 {
			lane := bits.TrailingZeros32(near)
			if id := r.tree.blocks.IDs(block)[lane]; id != space.None && r.set[id] != w.skip {
				best = min(best, space.MakeKey(costs[0][lane], id))
			}
		}
	}
	return best
}

func (r *round) nearestMember(members []int32, to int32) int32 {
	var id [lanes]int32
	var costs [lanes]float32
	best := space.MakeKey(space.Inf, members[0])
	for ; len(members) > 0 && r.env.Err() == nil; members = members[min(lanes, len(members)):] {
		count := copy(id[:], members)
		r.pts.Measure(r.pts.Row(int(to)), &id, 1<<count-1, &costs)
		for lane, row := range id[:count] {
			best = min(best, space.MakeKey(costs[lane], row))
		}
	}
	return best.ID()
}
