package neighbors

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Neighbor is an indexed point and its distance from a query.
type Neighbor struct {
	Index int32
	Dist  float32
}

func byDistance(a, b Neighbor) int {
	return cmp.Or(cmp.Compare(a.Dist, b.Dist), cmp.Compare(a.Index, b.Index))
}

// Index finds the points near a new one, exactly where [Find] would be exact.
// The points must not change while it is in use. Any number of goroutines may
// query it at once.
type Index struct {
	pts    *space.Points
	tree   *tree // or else:
	cells  *cells
	probes int
	strays *Index

	scratch sync.Pool // of *query
}

// query is the scratch space of one call.
type query struct {
	batch
	walk   walk
	pair   space.Costs
	keys   []space.Key
	strays []Neighbor
}

// usualK is the number of neighbours for which an index is tuned.
const usualK = 15

// NewIndex builds the index of some points.
func NewIndex(env *work.Env, pts *space.Points) (*Index, error) {
	x := &Index{pts: pts}
	if pts.N == 0 {
		return x, nil
	}
	x.scratch.New = func() any {
		return &query{batch: batch{stop: func() error { return nil }}, walk: walk{tree: x.tree}}
	}
	err := env.Fits("indexing points", searchBytes(pts))
	if err != nil {
		return nil, err
	}
	if x.tree, err = exactTree(env, pts, usualK, wantedRecall); err != nil {
		return nil, err
	}
	if x.tree != nil {
		return x, nil
	}
	if x.cells, err = newCells(env, pts); err != nil {
		return nil, err
	}
	if x.probes, _, err = x.cells.audit(env, pts, usualK, wantedRecall); err != nil {
		return nil, err
	}
	x.strays, err = NewIndex(env, pts.Subset(x.cells.strays))
	return x, err
}

// Nearest returns the min(k, N) points nearest to q by rising distance, in the
// space of dst, which may be nil. The coordinates of q are at most [space.Limit].
func (x *Index) Nearest(q []float32, k int, dst []Neighbor) []Neighbor {
	if k = min(k, x.pts.N); k <= 0 {
		return dst[:0]
	}
	s := x.scratch.Get().(*query)
	defer x.scratch.Put(s)
	if x.tree != nil {
		s.lists.Reset(1, k)
		s.walk.start(q, q)
		for block := s.walk.next(s.lists.Worst(0)); block >= 0; block = s.walk.next(s.lists.Worst(0)) {
			s.lists.Scan(x.tree.blocks, block, 0, 0, q, q, &s.pair)
		}
		return x.unpack(s.lists.List(0), dst)
	}
	s.queries = append(s.queries[:0], q)
	probes := x.probes + max(0, k-usualK)/8
	s.search(x.cells, k, probes)
	dst = x.unpack(s.lists.List(0), dst)
	if probes >= x.cells.count() || !x.cells.strayed(s.routing.rough.List(0)[0]) {
		return dst
	}
	s.strays = x.strays.Nearest(q, k, s.strays)
	for _, n := range s.strays {
		n.Index = x.cells.strays[n.Index]
		if !slices.ContainsFunc(dst[:k], func(m Neighbor) bool { return m.Index == n.Index }) {
			dst = append(dst, n)
		}
	}
	slices.SortFunc(dst, byDistance)
	return dst[:k]
}

// NearestExactly is [Index.Nearest] without approximation, which in many
// dimensions can take a pass over all the points.
func (x *Index) NearestExactly(q []float32, k int, dst []Neighbor) []Neighbor {
	if dst = x.Nearest(q, k, dst); x.cells == nil || len(dst) == 0 {
		return dst
	}
	// The margin allows for the different rounding of the search among strays.
	dst = x.Within(q, 1.001*float64(dst[len(dst)-1].Dist), dst)
	return dst[:min(k, len(dst))]
}

// Within returns all the points at most radius from q by rising distance, in
// the space of dst, which may be nil. It is exact in any dimension.
func (x *Index) Within(q []float32, radius float64, dst []Neighbor) []Neighbor {
	if x.pts.N == 0 || !(radius >= 0) {
		return dst[:0]
	}
	s := x.scratch.Get().(*query)
	defer x.scratch.Put(s)
	s.keys = s.keys[:0]
	collect := func(row int32, cost float32) {
		if row != space.None && x.pts.FromCost(cost) <= float32(radius) {
			s.keys = append(s.keys, space.MakeKey(cost, row))
		}
	}
	if x.tree != nil {
		x.tree.within(s, q, costAbove(x.pts, radius), collect)
	} else {
		x.cells.within(s, q, radius, collect)
	}
	slices.Sort(s.keys)
	return x.unpack(s.keys, dst)
}

func (x *Index) unpack(keys []space.Key, dst []Neighbor) []Neighbor {
	dst = dst[:0]
	for _, key := range keys {
		if key.ID() != space.None {
			dst = append(dst, Neighbor{Index: key.ID(), Dist: x.pts.FromCost(key.Cost())})
		}
	}
	return dst
}

// within visits the points that cost at most limit from q.
func (t *tree) within(s *query, q []float32, limit float32, visit func(row int32, cost float32)) {
	worst := space.MakeKey(limit, space.None)
	s.walk.start(q, q)
	for block := s.walk.next(worst); block >= 0; block = s.walk.next(worst) {
		near, _ := t.blocks.Measure(block, q, q, limit, 0, &s.pair)
		for ; near != 0; near &= near - 1 {
			lane := bits.TrailingZeros32(near)
			visit(t.blocks.IDs(block)[lane], s.pair[0][lane])
		}
	}
}

// within visits the points within radius of q, and perhaps others, with their costs.
func (c *cells) within(s *query, q []float32, radius float64, visit func(row int32, cost float32)) {
	margin := 1 + float64(len(q)+4)/(1<<22) // for rounding in the costs
	limit := costAbove(c.centres, margin*radius)
	c.router.measure(0, c.router.count(), q, func(cell int32, cost float32) {
		if float64(c.centres.FromCost(cost)) > margin*(radius+float64(c.radius[cell])) {
			return
		}
		c.sketch.Aim(&s.probe, q, c.centres.Row(int(cell)), true)
		for block, end := c.start[cell], c.start[cell+1]; block < end; block++ {
			var near uint32
			for block, near = c.sketch.Sift(&s.probe, block, end, limit, &s.costs); near != 0; near &= near - 1 {
				lane := bits.TrailingZeros32(near)
				visit(c.sketch.IDs(block)[lane], s.costs[lane])
			}
		}
	})
}

// costAbove returns a cost above that of any point whose distance rounds to radius.
func costAbove(pts *space.Points, radius float64) float32 {
	if radius *= 1 + 1e-6; !pts.Manhattan {
		radius *= radius
	}
	return math.Nextafter32(float32(min(radius, math.MaxFloat32)), space.Inf)
}
