package neighbors

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/sqlcluster/sqlcluster/engine/internal/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Neighbor is an indexed point and its distance from a query.
type Neighbor struct {
	Index int32
	Dist  float32
}

// Index finds the points near a new one. It holds its own copy of the points,
// and any number of goroutines may query it at once.
type Index struct {
	n       int
	blocks  *space.Blocks
	tree    *tree
	scratch sync.Pool // of *query
}

type query struct {
	walk  walk
	lists space.Shortlists
	costs space.Costs
	keys  []space.Key
}

// NewIndex builds the index of some points.
func NewIndex(env *work.Env, pts *space.Points) (*Index, error) {
	x := &Index{n: pts.N}
	if pts.N == 0 {
		return x, nil
	}
	if err := env.Fits("indexing points", searchBytes(pts)); err != nil {
		return nil, err
	}
	var err error
	if x.tree, err = newTree(env, pts); err != nil {
		return nil, err
	}
	x.blocks = x.tree.blocks
	x.scratch.New = func() any { return &query{walk: walk{tree: x.tree}} }
	return x, nil
}

// Nearest returns the min(k, N) points nearest to q by rising distance, in the
// space of dst, which may be nil. The coordinates of q are at most [space.Limit].
func (x *Index) Nearest(q []float32, k int, dst []Neighbor) []Neighbor {
	if k = min(k, x.n); k <= 0 {
		return dst[:0]
	}
	s := x.scratch.Get().(*query)
	defer x.scratch.Put(s)
	s.lists.Reset(1, k)
	s.walk.start(q)
	for block := s.walk.next(s.lists.Worst(0)); block >= 0; block = s.walk.next(s.lists.Worst(0)) {
		s.lists.Scan(x.blocks, block, 0, 0, q, q, &s.costs)
	}
	return x.unpack(s.lists.List(0), dst)
}

// Within returns all the points at most radius from q by rising distance, in
// the space of dst, which may be nil. It is exact in any dimension.
func (x *Index) Within(q []float32, radius float64, dst []Neighbor) []Neighbor {
	if x.n == 0 || !(radius >= 0) {
		return dst[:0]
	}
	s := x.scratch.Get().(*query)
	defer x.scratch.Put(s)
	// The margin keeps a point whose distance rounds to the radius.
	limit := float32(radius * (1 + 1e-6))
	if !x.blocks.Manhattan {
		limit *= limit
	}
	s.keys = s.keys[:0]
	collect := func(block int) {
		near, _ := x.blocks.Measure(block, q, q, limit, 0, &s.costs)
		for ; near != 0; near &= near - 1 {
			lane := bits.TrailingZeros32(near)
			if cost, id := s.costs[0][lane], x.blocks.IDs(block)[lane]; id != space.None && x.blocks.Distance(cost) <= float32(radius) {
				s.keys = append(s.keys, space.MakeKey(cost, id))
			}
		}
	}
	s.walk.start(q)
	worst := space.MakeKey(limit, space.None)
	for block := s.walk.next(worst); block >= 0; block = s.walk.next(worst) {
		collect(block)
	}
	slices.Sort(s.keys)
	return x.unpack(s.keys, dst)
}

func (x *Index) unpack(keys []space.Key, dst []Neighbor) []Neighbor {
	dst = dst[:0]
	for _, key := range keys {
		if key.ID() != space.None {
			dst = append(dst, Neighbor{Index: key.ID(), Dist: x.blocks.Distance(key.Cost())})
		}
	}
	return dst
}
