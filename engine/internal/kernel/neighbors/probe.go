package neighbors

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// routerProbes returns how many cells of centres to scan for the nearest k:
// some fifty centres for each one kept, so that few are missed.
func routerProbes(k int) int { return 3 + k/8 }

// batch searches cells for several queries together, cell by cell, so that a
// cell is fetched from memory once for all the queries that want it.
type batch struct {
	stop    func() error
	queries [][]float32
	rough   space.Shortlists // by estimated cost
	lists   space.Shortlists // by exact cost

	routing *batch
	callers [][]int32 // for each cell, the queries waiting to scan it
	called  []int32   // the cells that have callers
	probe   space.Probe
	costs   [lanes]float32
}

// candidates returns how many points to keep by estimate, so that the k nearest
// are among them. An estimate's error moves a point by about k/25 places.
func candidates(c *cells, k int) int { return min(k+1+k/5, len(c.order)) }

// search fills b.lists with each query's k nearest points in its nearest cells.
// k is at most the number of points.
func (b *batch) search(c *cells, k, probes int) {
	b.estimate(c, candidates(c, k), probes)
	b.measure(c.sketch.Points, k)
}

// estimate fills b.rough.
func (b *batch) estimate(c *cells, k, probes int) {
	b.rough.Reset(len(b.queries), k)
	if probes >= c.count() {
		// Neighbouring cells in a row would each improve on the last.
		for cell := range scattered(c.count()) {
			for i := 0; i < len(b.queries) && b.stop() == nil; i++ {
				b.scan(c, cell, i, c.router != nil)
			}
		}
		return
	}
	if b.routing == nil {
		b.routing, b.callers = &batch{stop: b.stop}, make([][]int32, c.count())
	}
	b.routing.queries = b.queries
	b.routing.estimate(c.router, probes, routerProbes(probes))
	// The nearest cell goes first, to set tight limits for the rest.
	b.scanRanks(c, 0, 1)
	b.scanRanks(c, 1, probes)
	for i := range b.queries {
		if b.rough.Worst(i).ID() == space.None && b.stop() == nil {
			wider := batch{stop: b.stop, queries: b.queries[i : i+1]}
			wider.estimate(c, k, 4*probes)
			copy(b.rough.List(i), wider.rough.List(0))
		}
	}
}

// scanRanks scans, for each query, the cells in one stretch of its ranking.
func (b *batch) scanRanks(c *cells, from, to int) {
	if b.stop() != nil {
		return
	}
	b.called = b.called[:0]
	for rank := from; rank < to; rank++ {
		for i := range b.queries {
			cell := b.routing.rough.List(i)[rank].ID()
			if len(b.callers[cell]) == 0 {
				b.called = append(b.called, cell)
			}
			b.callers[cell] = append(b.callers[cell], int32(i))
		}
	}
	for _, cell := range b.called {
		for at, i := range b.callers[cell] {
			if at%16 == 0 && b.stop() != nil {
				break
			}
			b.scan(c, int(cell), int(i), false)
		}
		b.callers[cell] = b.callers[cell][:0]
	}
}

// scan offers a query the points of a cell. An exact scan trusts no estimate
// but to rule out a point by a wide margin.
func (b *batch) scan(c *cells, cell, query int, exact bool) {
	q, end := b.queries[query], c.start[cell+1]
	c.sketch.Aim(&b.probe, q, c.centres.Row(cell), exact)
	for block := c.start[cell]; block < end; block++ {
		var near uint32
		if block, near = c.sketch.Sift(&b.probe, block, end, b.rough.Worst(query).Cost(), &b.costs); near != 0 {
			b.rough.Offer(query, near, &b.costs, c.sketch.IDs(block))
		}
	}
}

// measure fills b.lists with the k truly nearest of each query's candidates.
func (b *batch) measure(pts *space.Points, k int) {
	b.lists.Reset(len(b.queries), k)
	var id [lanes]int32
	for i := 0; i < len(b.queries) && b.stop() == nil; i++ {
		for keys := range slices.Chunk(b.rough.List(i), lanes) {
			var used uint32
			for lane, key := range keys {
				if id[lane] = key.ID(); id[lane] != space.None {
					used |= 1 << lane
				}
			}
			pts.Measure(b.queries[i], &id, used, &b.costs)
			b.lists.Offer(i, used, &b.costs, &id)
		}
	}
}

// searchRows searches for the given rows of pts in parallel, and hands found
// each one's place in rows and its list. It is fastest if near rows are together.
func (c *cells) searchRows(env *work.Env, pts *space.Points, rows []int32, k, probes int, found func(i int, keys []space.Key)) error {
	// Enough queries to pay for fetching a cell, yet work for several threads.
	size := min(512, 32+len(rows)/16)
	batches := make([]batch, max(env.Threads, 1))
	return env.For(len(rows), size, func(lo, hi, worker int) {
		b := &batches[worker]
		b.stop, b.queries = env.Err, slices.Grow(b.queries[:0], hi-lo)
		for _, row := range rows[lo:hi] {
			b.queries = append(b.queries, pts.Row(int(row)))
		}
		if b.search(c, k, probes); env.Err() == nil {
			for i := range b.queries {
				found(lo+i, b.lists.List(i))
			}
		}
	})
}
