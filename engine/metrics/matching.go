package metrics

import "container/heap"

// bestMatching returns the largest sum of cells with no two in a row or column.
//
// It is the Hungarian method by shortest augmenting paths, over the occupied
// cells only, so that a label per item costs no quadratic table. Each row has a
// spare column of its own, worth nothing, which stands for being unmatched.
func bestMatching(cells map[[2]int]int64, rows, cols int) int64 {
	side := 0
	if rows > cols {
		side, rows, cols = 1, cols, rows
	}
	m := matcher{arcs: make([][]arc, rows), rows: make([]arc, rows), cols: make([]colState, cols+rows)}
	for at, n := range cells {
		m.arcs[at[side]] = append(m.arcs[at[side]], arc{at[1-side], -n})
	}
	for j := range m.cols {
		m.cols[j].row = -1
	}
	for i := range rows {
		m.arcs[i] = append(m.arcs[i], arc{cols + i, 0})
		m.augment(i)
	}
	var sum int64
	for _, r := range m.rows {
		sum -= r.cost
	}
	return sum
}

type arc struct {
	col  int
	cost int64
}

type colState struct {
	row   int // matched to it, or -1
	price int64
	// The search for row seen-1 reached it at dist, from row via, by an arc of this cost.
	seen, via  int
	dist, cost int64
}

type matcher struct {
	arcs [][]arc
	rows []arc // the arc by which each row is matched
	cols []colState
}

// augment matches one more row along the cheapest alternating path.
func (m *matcher) augment(start int) {
	var queue frontier
	var settled []int
	reach := func(row int, base int64) {
		for _, a := range m.arcs[row] {
			c := &m.cols[a.col]
			if d := base + a.cost - c.price; c.seen != start+1 || d < c.dist {
				c.seen, c.via, c.dist, c.cost = start+1, row, d, a.cost
				heap.Push(&queue, step{a.col, d, c.row < 0})
			}
		}
	}
	reach(start, 0)
	var end step
	for {
		if end = heap.Pop(&queue).(step); end.free {
			break
		}
		if c := m.cols[end.col]; c.dist == end.dist {
			settled = append(settled, end.col)
			reach(c.row, c.dist-c.matchedCost(m.rows))
		}
	}
	for _, j := range settled {
		m.cols[j].price += m.cols[j].dist - end.dist
	}
	for j := end.col; ; {
		c := &m.cols[j]
		c.row = c.via
		j, m.rows[c.row] = m.rows[c.row].col, arc{j, c.cost}
		if c.row == start {
			return
		}
	}
}

func (c colState) matchedCost(rows []arc) int64 { return rows[c.row].cost - c.price }

type step struct {
	col  int
	dist int64
	free bool
}

// frontier is a heap of steps. Counts tie often, and a free column goes first
// among equals because it ends the search.
type frontier []step

func (f frontier) Len() int { return len(f) }
func (f frontier) Less(a, b int) bool {
	return f[a].dist < f[b].dist || f[a].dist == f[b].dist && f[a].free && !f[b].free
}
func (f frontier) Swap(a, b int) { f[a], f[b] = f[b], f[a] }
func (f *frontier) Push(x any)   { *f = append(*f, x.(step)) }
func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
