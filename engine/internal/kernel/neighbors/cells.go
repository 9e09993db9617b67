package neighbors

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	minCell, maxCell = 384, 1024
	// flatSize is the most centres that a query ranks one by one. More are put
	// in cells themselves.
	flatSize = 4 * minCell
	// strayShare is the inverse of the share of points that are searched again
	// among themselves. It keeps the extra work to a few percent.
	strayShare = 32
)

// cellSize returns the usual number of points in a cell. Small cells fit a query
// closely, which saves scanning in proportion to the dimension, but there are more
// of them to rank. In 32 dimensions the two costs balance at about √n.
func cellSize(pts *space.Points) int {
	return min(max(int(math.Sqrt(float64(pts.N)*32/float64(pts.Dim))), minCell), maxCell)
}

// cells is an inverted file: points grouped around k-means centres, of which a
// query scans only the nearest few.
type cells struct {
	sketch  *space.Sketch
	centres *space.Points
	start   []int  // cell c is blocks [start[c], start[c+1])
	router  *cells // finds the nearest centres; nil if there is one cell

	order  []int32   // the rows, cell by cell
	radius []float32 // of each cell
	median []float32 // of the costs from each cell's points to its centre
	// strays are the rows that their centres describe worst. A small group in a
	// direction of its own is scattered over many cells, where its members would
	// miss each other, but all of them are among the strays.
	strays   []int32
	strayFit float32 // the best fit of any stray
}

func (c *cells) count() int { return len(c.start) - 1 }

// newRouter returns the cells that find the nearest of some centres.
func newRouter(env *work.Env, centres *space.Points) (*cells, error) {
	if centres.N > flatSize {
		return newCells(env, centres)
	}
	return pack(env, centres, [][]int32{graph.Nodes(centres.N)})
}

func newCells(env *work.Env, pts *space.Points) (*cells, error) {
	groups, err := group(env, pts)
	if err != nil {
		return nil, err
	}
	c, err := pack(env, pts, groups)
	if err != nil {
		return nil, err
	}
	if c.router, err = newRouter(env, c.centres); err != nil {
		return nil, err
	}
	return c, c.survey(env, groups)
}

// group finds centres from a sample of the points, and gives each point to the
// nearest, where a query will look for it first.
func group(env *work.Env, pts *space.Points) ([][]int32, error) {
	const thinning = 4 // a hundred points place a centre well enough
	sample := make([]int32, pts.N/thinning)
	for i := range sample {
		sample[i] = int32(i*thinning + spread(i, thinning))
	}
	groups, err := partition(env, pts, [][]int32{sample}, cellSize(pts)/thinning)
	if err != nil {
		return nil, err
	}
	// A few points are not worth a block.
	centres, err := averages(env, pts, slices.DeleteFunc(groups, func(g []int32) bool { return len(g)*thinning < lanes/2 }))
	if err != nil {
		return nil, err
	}
	router, err := newRouter(env, centres)
	if err != nil {
		return nil, err
	}
	rows, home := graph.Nodes(pts.N), make([]int32, pts.N)
	err = router.searchRows(env, pts, rows, 1, routerProbes(1), func(i int, keys []space.Key) { home[i] = keys[0].ID() })
	if err != nil {
		return nil, err
	}
	groups = slices.DeleteFunc(groupBy(rows, home, centres.N), func(g []int32) bool { return len(g) == 0 })
	// Under heavy ties one centre can draw any number of points.
	return partition(env, pts, groups, 2*cellSize(pts))
}

// pack copies each group into the blocks of a cell.
func pack(env *work.Env, pts *space.Points, groups [][]int32) (*cells, error) {
	centres, err := averages(env, pts, groups)
	if err != nil {
		return nil, err
	}
	c := &cells{centres: centres, start: make([]int, len(groups)+1), order: slices.Concat(groups...)}
	for g, rows := range groups {
		c.start[g+1] = c.start[g] + work.Chunks(len(rows), lanes)
	}
	c.sketch = space.NewSketch(pts, c.start[len(groups)])
	return c, env.For(len(groups), grain(maxCell*pts.Dim), func(lo, hi, _ int) {
		for g := lo; g < hi; g++ {
			c.sketch.Pack(c.start[g], groups[g], centres.Row(g))
		}
	})
}

// survey finds the cells' radii and the strays: the points that lie farthest
// from their centres, measured against the median of their cell.
func (c *cells) survey(env *work.Env, groups [][]int32) error {
	pts := c.sketch.Points
	c.radius, c.median = make([]float32, len(groups)), make([]float32, len(groups))
	fits := make([]uint64, len(c.sketch.ID)) // keys, the worst fit least
	err := env.For(len(groups), grain(maxCell*pts.Dim), func(lo, hi, _ int) {
		var own []float32
		for g := lo; g < hi; g++ {
			own = own[:0]
			c.measure(g, g+1, c.centres.Row(g), func(_ int32, cost float32) { own = append(own, cost) })
			size := len(groups[g])
			keys := fits[c.start[g]*lanes:][:size]
			for i, cost := range own {
				keys[i] = uint64(space.MakeKey(cost, int32(i)))
			}
			selectLeast(keys, size/2)
			c.median[g] = space.Key(slices.Min(keys[size/2:])).Cost()
			for i, row := range groups[g] {
				keys[i] = uint64(space.MakeKey(c.fit(int32(g), own[i]), row))
			}
			c.radius[g] = pts.FromCost(slices.Max(own))
		}
	})
	if err != nil {
		return err
	}
	fits = slices.DeleteFunc(fits, func(key uint64) bool { return key == 0 })
	c.strays = make([]int32, len(fits)/strayShare)
	selectLeast(fits, len(c.strays))
	for i := range c.strays {
		key := space.Key(fits[i])
		c.strays[i], c.strayFit = key.ID(), max(c.strayFit, key.Cost())
	}
	slices.Sort(c.strays)
	return nil
}

// fit rates a point's cost to a centre, from 1 within the cell's median down to 0.
func (c *cells) fit(cell int32, cost float32) float32 {
	if cost <= c.median[cell] {
		return 1
	}
	return c.median[cell] / cost
}

// strayed reports whether a point would be a stray, given its nearest centre.
func (c *cells) strayed(home space.Key) bool { return c.fit(home.ID(), home.Cost()) <= c.strayFit }

// measure visits the points of a range of cells with their costs from q.
func (c *cells) measure(from, to int, q []float32, visit func(row int32, cost float32)) {
	var costs [lanes]float32
	for block := c.start[from]; block < c.start[to]; block++ {
		id, used := c.sketch.IDs(block), c.sketch.Used(block)
		c.sketch.Points.Measure(q, id, used, &costs)
		for lane := range bits.Len32(used) {
			visit(id[lane], costs[lane])
		}
	}
}
