package divide

import (
	"cmp"
	"container/heap"
	"maps"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
)

// faint is the share of a piece's flux below which a boundary does not count as touching.
const faint = 1e-3

// merger joins pieces two at a time, first those that exchange the most for their
// sizes. That is average linkage, which favours clusters of like size.
type merger struct {
	sets        graph.Sets
	shared      []map[int32]float64
	total, rows []float64
	// least is the fewest rows of a cluster. A piece with fewer goes before any other.
	least float64
	queue linkQueue
}

// link is a boundary with its claim to go next, which can only fall.
type link struct {
	a, b   int32
	urgent bool
	pull   float64
}

func (l link) before(other link) bool {
	if l.urgent != other.urgent {
		return l.urgent
	}
	return cmp.Or(cmp.Compare(other.pull, l.pull), cmp.Compare(l.a, other.a), cmp.Compare(l.b, other.b)) < 0
}

func (m *merger) link(a, b int32) link {
	w := m.shared[a][b]
	needs := func(c int32) bool { return m.rows[c] < m.least && w > faint*m.total[c] }
	return link{min(a, b), max(a, b), needs(a) || needs(b), w / m.total[min(a, b)] / m.total[max(a, b)]}
}

// merge erases some of the given boundaries: until each piece has least rows or
// touches nothing, and at most most of them have that many.
func (p *pieces) merge(boundaries []graph.Edge, least float64, most int) error {
	const bytesPerBoundary = 160 // in two maps and the queue
	if err := p.env.Fits(stage, bytesPerBoundary*int64(len(boundaries)+p.count)); err != nil {
		return err
	}
	m := &merger{sets: graph.NewSets(p.count), shared: make([]map[int32]float64, p.count), total: p.total, rows: p.rows, least: least}
	for a := range m.shared {
		m.shared[a], m.total[a] = map[int32]float64{}, max(m.total[a], 1e-100)
	}
	for _, e := range boundaries {
		m.shared[e.A][e.B] += e.W
		m.shared[e.B][e.A] += e.W
		m.queue = append(m.queue, m.link(e.A, e.B))
	}
	heap.Init(&m.queue)
	for count, step := p.large(least), 0; len(m.queue) > 0 && (m.queue[0].urgent || count > most); step++ {
		if step%grain == 0 && p.env.Err() != nil {
			return p.env.Err()
		}
		next := heap.Pop(&m.queue).(link)
		a, b := m.sets.Find(next.a), m.sets.Find(next.b)
		if a == b {
			continue
		}
		if now := m.link(a, b); next.before(now) {
			heap.Push(&m.queue, now)
		} else if now.urgent || min(m.rows[a], m.rows[b]) >= least {
			count += m.join(a, b)
		}
	}
	for v, a := range p.label {
		p.label[v] = m.sets.Find(a)
	}
	return p.tally()
}

// join unites two pieces, and returns the change in the number that are large enough.
func (m *merger) join(a, b int32) (change int) {
	if len(m.shared[a]) < len(m.shared[b]) {
		a, b = b, a
	}
	switch {
	case min(m.rows[a], m.rows[b]) >= m.least:
		change = -1
	case max(m.rows[a], m.rows[b]) < m.least && m.rows[a]+m.rows[b] >= m.least:
		change = 1
	}
	m.sets[b], m.total[a], m.rows[a] = a, m.total[a]+m.total[b], m.rows[a]+m.rows[b]
	delete(m.shared[a], b)
	delete(m.shared[b], a)
	for _, c := range slices.Sorted(maps.Keys(m.shared[b])) {
		delete(m.shared[c], b)
		m.shared[a][c] += m.shared[b][c]
		m.shared[c][a] = m.shared[a][c]
		heap.Push(&m.queue, m.link(a, c))
	}
	m.shared[b] = nil
	return change
}

// large counts the pieces of at least so many rows.
func (p *pieces) large(least float64) (count int) {
	for _, rows := range p.rows {
		if rows >= least {
			count++
		}
	}
	return count
}

// boundaries lists those between the pieces. If within is not nil, it keeps only
// those whose sides have the same label there.
func (p *pieces) boundaries(within []int32) (list []graph.Edge) {
	for a := range p.count {
		to, w := p.between.Row(a)
		for e, b := range to {
			if int(b) > a && w[e] > 0 && (within == nil || within[p.members.Of(a)[0]] == within[p.members.Of(int(b))[0]]) {
				list = append(list, graph.Edge{A: int32(a), B: b, W: w[e]})
			}
		}
	}
	return list
}

// gather merges pieces that do not touch, until most are left that have least rows:
// near ones if there are points, and otherwise the smallest, which share a cluster.
func (p *pieces) gather(pts *space.Points, least float64, most int) error {
	if pts != nil && p.large(least) > most {
		bridges, err := neighbors.Bridges(p.env, pts, p.label, p.count)
		if err != nil {
			return err
		}
		shortest := max(bridges[0].W, 1e-20)
		for i, e := range bridges {
			// A steep fall lets distance count for more than size. No bridge is a touch.
			bridges[i] = graph.Edge{A: p.label[e.A], B: p.label[e.B], W: 1e-50 * math.Pow(shortest/max(e.W, shortest), 8)}
		}
		if err := p.merge(bridges, least, most); err != nil {
			return err
		}
	}
	order := graph.Nodes(p.count)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(p.rows[b], p.rows[a]) })
	for _, a := range order[min(most, p.large(least)):p.large(least)] {
		for _, v := range p.members.Of(int(a)) {
			p.label[v] = order[most-1]
		}
	}
	return p.tally()
}

// linkQueue is a heap.
type linkQueue []link

func (q *linkQueue) Len() int           { return len(*q) }
func (q *linkQueue) Less(i, j int) bool { return (*q)[i].before((*q)[j]) }
func (q *linkQueue) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *linkQueue) Push(l any)         { *q = append(*q, l.(link)) }
func (q *linkQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
