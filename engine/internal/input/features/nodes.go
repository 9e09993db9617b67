package features

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Nodes are the distinct points of a table.
type Nodes struct {
	Points *space.Points
	// Count has the number of items at each node.
	Count []float64
	// Of has each item's node, or -1 for an item that takes no part.
	Of []int32
}

// Nodes places the rows and merges those that coincide. The nodes are in an
// order that depends on their coordinates only, and looks random.
func (l *Learned) Nodes(env *work.Env) (*Nodes, error) {
	nodes, err := l.merge(env, l.settings.GivenUp)
	if err == nil {
		l.warnOfRows(nodes)
	}
	return nodes, err
}

// room returns the memory for the points, and counts it as held. A lone column of
// long vectors that is given up becomes the points.
func (l *Learned) room(env *work.Env, givenUp bool) (*space.Points, error) {
	c, rows := &l.table.Columns[0], len(l.rows)
	reused := givenUp && !l.Precise && len(l.Columns) == 1 && c.Width > ShortVector && c.Width == l.Dim() && rows == l.table.Rows
	own := int64(4 * l.Dim())
	switch {
	case reused:
		own = 0
	case l.Precise:
		own *= 2
	}
	// Each row also needs two sort keys, a count and three indices.
	if err := env.Fits("scaling the columns", int64(l.table.Rows)*(own+36+4*narrowDim)); err != nil {
		return nil, err
	}
	if env.Held += own * int64(rows); !reused {
		return l.NewPoints(rows), nil
	}
	points := l.NewPoints(0)
	points.N, points.X = rows, c.Vectors
	return points, nil
}

// merge is [Learned.Nodes] without the warnings. givenUp says that the table will not be read again.
func (l *Learned) merge(env *work.Env, givenUp bool) (*Nodes, error) {
	points, err := l.room(env, givenUp)
	if err != nil {
		return nil, err
	}
	keys := make([]uint64, len(l.rows))
	ok, err := l.encode(env, points, l.table, l.census, l.rows, keys)
	if err != nil {
		return nil, err
	}
	placed := keys[:0]
	for i, key := range keys {
		if ok[i] {
			placed = append(placed, key)
		}
	}
	keys = sortByHash(placed)
	if err := env.Err(); err != nil {
		return nil, err
	}

	nodes := &Nodes{Points: points, Count: make([]float64, 0, len(keys)), Of: make([]int32, l.table.Rows)}
	for i := range nodes.Of {
		nodes.Of[i] = -1
	}
	order := make([]int32, 0, len(keys))
	compare := func(a, b uint64) int {
		i, j, dim := int(uint32(a)), int(uint32(b)), points.Dim
		if order := slices.Compare(points.Row(i), points.Row(j)); order != 0 || points.Rest == nil {
			return order
		}
		return slices.Compare(points.Rest[i*dim:][:dim], points.Rest[j*dim:][:dim])
	}
	for len(keys) > 0 {
		// A run of one hash is nearly always copies of one point.
		run, mixed := 1, false
		for ; run < len(keys) && keys[run]>>32 == keys[0]>>32; run++ {
			mixed = mixed || compare(keys[0], keys[run]) != 0
		}
		if mixed {
			slices.SortFunc(keys[:run], compare)
		}
		for r, key := range keys[:run] {
			if r == 0 || mixed && compare(keys[r-1], key) != 0 {
				order, nodes.Count = append(order, int32(uint32(key))), append(nodes.Count, 0)
			}
			nodes.Count[len(order)-1]++
			nodes.Of[l.rows[uint32(key)]] = int32(len(order) - 1)
		}
		keys = keys[run:]
	}
	return nodes, pick(env, points, order)
}

// Permute makes node order[i] the i-th.
func (n *Nodes) Permute(env *work.Env, order []int32) error {
	place, count := make([]int32, len(order)), make([]float64, len(order))
	for i, v := range order {
		place[v], count[i] = int32(i), n.Count[v]
	}
	n.Count = count
	for item, v := range n.Of {
		if v >= 0 {
			n.Of[item] = place[v]
		}
	}
	return pick(env, n.Points, order)
}

// narrowDim is the most coordinates at which a second copy of the points is
// cheaper than moving them in place, one cache miss after another.
const narrowDim = 8

// pick keeps the given distinct rows of p, in that order.
func pick(env *work.Env, p *space.Points, rows []int32) error {
	if p.Rest != nil {
		rest := &space.Points{N: p.N, Dim: p.Dim, X: p.Rest}
		if err := pick(env, rest, rows); err != nil {
			return err
		}
		p.Rest = rest.X
	}
	if len(rows)*p.Dim <= p.N*narrowDim || len(rows) <= p.N/8 {
		old := *p
		p.N, p.X = len(rows), make([]float32, len(rows)*p.Dim)
		return env.For(p.N, grain(p.Dim), func(lo, hi, _ int) {
			for i := lo; i < hi; i++ {
				copy(p.Row(i), old.Row(int(rows[i])))
			}
		})
	}
	// Complete rows to a permutation, and follow its cycles.
	from, kept := append(make([]int32, 0, p.N), rows...), make([]bool, p.N)
	for _, v := range rows {
		kept[v] = true
	}
	for v := range kept {
		if !kept[v] {
			from = append(from, int32(v))
		}
	}
	held, moves := make([]float32, p.Dim), 0
	for start := range from {
		if int(from[start]) == start {
			continue
		}
		copy(held, p.Row(start))
		i := start
		for int(from[i]) != start {
			next := int(from[i])
			copy(p.Row(i), p.Row(next))
			from[i], i = int32(i), next
			if moves++; moves%4096 == 0 && env.Err() != nil {
				return env.Err()
			}
		}
		copy(p.Row(i), held)
		from[i] = int32(i)
	}
	p.N, p.X = len(rows), p.X[:len(rows)*p.Dim]
	return nil
}

// odd is the golden ratio in 64 bits, a good multiplier for a hash.
const odd = 0x9e3779b97f4a7c15

// hash mixes the bits of a point, two coordinates to a multiplication.
func hash(point []float32) uint64 {
	h := uint64(odd)
	for ; len(point) >= 2; point = point[2:] {
		h = bits.RotateLeft64((h^uint64(math.Float32bits(point[0]))<<32^uint64(math.Float32bits(point[1])))*odd, 29)
	}
	if len(point) == 1 {
		h ^= uint64(math.Float32bits(point[0]))
	}
	return mix(h)
}

// sortByHash orders keys by their upper 32 bits, in three counting passes.
func sortByHash(keys []uint64) []uint64 {
	const digit = 11
	spare := make([]uint64, len(keys))
	for shift := 32; shift < 64; shift += digit {
		var next [1 << digit]int
		for _, key := range keys {
			next[key>>shift%(1<<digit)]++
		}
		sum := 0
		for d, n := range &next {
			next[d], sum = sum, sum+n
		}
		for _, key := range keys {
			d := key >> shift % (1 << digit)
			spare[next[d]] = key
			next[d]++
		}
		keys, spare = spare, keys
	}
	return keys
}
