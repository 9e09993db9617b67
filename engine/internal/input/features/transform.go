package features

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

// Transform maps rows to points. Each column's Coding gives some raw
// coordinates, and the metric maps those to the point.
type Transform struct {
	Missing, Metric string
	Columns         []Coding
	// Layout lists the columns in the order of their raw coordinates, or is nil if that is their own.
	Layout []int
	// Origin, if not nil, is subtracted from a point on a sphere.
	Origin []float64
	// Whiten, if not nil, has a row of raw coordinates per coordinate of a point.
	Whiten []float64
	// Literal says that distances will be held against a given length.
	Literal bool
	// Precise says that points have a Rest.
	Precise bool
}

// Coding is the treatment of one column.
type Coding struct {
	Name  string
	Kind  Kind
	Width int // of a vector

	// Axes scales a number, a whole vector, or each coordinate of a vector. It
	// is empty for a column that has no effect.
	Axes []Axis
	// Fence is nil unless the column is of numbers and was discounted.
	Fence *Fence
	// Fill replaces a missing number or vector under missing=mean.
	Fill []float64

	Categories []string // in order
	Mode       int      // the commonest, which replaces a missing one
	Step       float64  // the distance between two; 0 if the column has no effect
}

// Axis maps x to y = (x·Pre − Shift)·Factor, and then to Stretch·asinh(y) unless Stretch is 0.
type Axis struct{ Pre, Shift, Factor, Stretch float64 }

// Fence keeps the wild values of a discounted column far away. A value outside
// Lo to Hi, once it is multiplied by the axis's Pre, has this Factor in place of the axis's.
type Fence struct{ Lo, Hi, Factor float64 }

// scale returns the coordinate of a number.
func (c *Coding) scale(x float64) float64 {
	axis := c.Axes[0]
	if f := c.Fence; f != nil && (x*axis.Pre < f.Lo || x*axis.Pre > f.Hi) {
		axis.Factor = f.Factor
	}
	return axis.apply(x)
}

// apply rounds the product, so that processors that fuse it with the
// subtraction give the same point.
func (a Axis) apply(x float64) float64 { return a.bend(float64(x * a.Pre)) }

// bend maps a value that is already multiplied by Pre.
func (a Axis) bend(x float64) float64 {
	y := (x - a.Shift) * a.Factor
	if a.Stretch == 0 {
		return y
	}
	return a.Stretch * math.Asinh(y)
}

func (a Axis) bendAll(values []float64) []float64 {
	bent := make([]float64, len(values))
	for i, x := range values {
		bent[i] = a.bend(x)
	}
	return bent
}

func (c *Coding) dim() int {
	switch {
	case c.Kind == Categories && c.Step > 0:
		return min(len(c.Categories), categoryDim)
	case len(c.Axes) == 0:
		return 0
	}
	return max(c.Width, 1)
}

func (t *Transform) rawDim() (dim int) {
	for j := range t.Columns {
		dim += t.Columns[j].dim()
	}
	return dim
}

// Dim returns the number of coordinates of a point, which is at least 1.
func (t *Transform) Dim() int {
	switch {
	case t.Metric == "haversine":
		return 3
	case t.Whiten != nil:
		return len(t.Whiten) / t.rawDim()
	}
	return max(t.rawDim(), 1)
}

// NewPoints returns room for n points.
func (t *Transform) NewPoints(n int) *space.Points {
	dim := t.Dim()
	p := &space.Points{N: n, Dim: dim, X: large.Make[float32](n * dim), Manhattan: t.Metric == "manhattan"}
	if t.Precise {
		p.Rest = make([]float32, n*dim)
	}
	return p
}

// Apply places every row of a table of new rows. ok is false for a row that has
// no place: one that the rule for missing values skips, or that has no direction.
func (t *Transform) Apply(env *work.Env, table *Table) (points *space.Points, ok []bool, err error) {
	if len(table.Columns) != len(t.Columns) {
		return nil, nil, fmt.Errorf("the model takes %d columns, not %d", len(t.Columns), len(table.Columns))
	}
	for j, want := range t.Columns {
		switch c := &table.Columns[j]; {
		case c.Kind() != want.Kind && table.Rows > 0:
			return nil, nil, fmt.Errorf("column %q holds %v, but the model's column %q takes %v", c.Name, c.Kind(), want.Name, want.Kind)
		case c.Width != want.Width && table.Rows > 0:
			return nil, nil, fmt.Errorf("column %q has vectors of length %d, but the model takes length %d", c.Name, c.Width, want.Width)
		}
	}
	census, err := table.scan(env, t.Missing)
	if err != nil {
		return nil, nil, err
	}
	rows := graph.Nodes(table.Rows)
	points = t.NewPoints(len(rows))
	ok, err = t.encode(env, points, table, census, rows, nil)
	return points, ok, err
}

// Known lists the coordinates of a row's point that come from its own values,
// and not from missing=mean. It returns nil if that is all of them or none, or
// if the metric mixes them.
func (t *Transform) Known(table *Table, row int) (known []int) {
	if t.Missing != "mean" || !t.flat() {
		return nil
	}
	at := 0
	for j := range t.laidOut() {
		c, column := &t.Columns[j], &table.Columns[j]
		present := !column.lacks(row)
		if present && c.Kind == Categories {
			_, present = slices.BinarySearch(c.Categories, column.Categories[column.Codes[row]])
		}
		for range c.dim() {
			if present {
				known = append(known, at)
			}
			at++
		}
	}
	if len(known) == at {
		return nil
	}
	return known
}

// flat reports whether the raw coordinates are the point.
func (t *Transform) flat() bool { return t.Metric != "haversine" && !t.angular() && t.Whiten == nil }

// encoder is a Transform bound to a table.
type encoder struct {
	*Transform
	table  *Table
	census *census
	levels [][]int32
	raw    int // coordinates before the metric
}

// encode places the given rows. If keys is not nil, it gets each point's sort
// key while the point is still in the cache.
func (t *Transform) encode(env *work.Env, points *space.Points, table *Table, census *census, rows []int32, keys []uint64) ([]bool, error) {
	e := encoder{t, table, census, make([][]int32, len(t.Columns)), t.rawDim()}
	for j := range t.Columns {
		e.levels[j] = t.Columns[j].Levels(&table.Columns[j])
	}
	ok := make([]bool, len(rows))
	size := min(grain(max(e.raw, len(t.Columns), len(t.Whiten)/16)), max(len(rows), 1))
	haversine, flat := t.Metric == "haversine", t.flat()
	scratch := make([][]float64, env.Threads)
	faults := make([]fault, work.Chunks(len(rows), size))
	err := env.For(len(rows), size, func(lo, hi, worker int) {
		if scratch[worker] == nil {
			scratch[worker] = make([]float64, size*e.raw+points.Dim)
		}
		block, mapped := scratch[worker][:size*e.raw], scratch[worker][size*e.raw:]
		f := e.fill(block, rows[lo:hi], ok[lo:hi])
		for i := lo; i < hi && f.what == ""; i++ {
			if !ok[i] {
				continue
			}
			raw := block[(i-lo)*e.raw:][:e.raw]
			if haversine {
				f = e.checkPosition(raw, int(rows[i]))
			}
			point := raw
			if !flat {
				point = t.embed(raw, mapped)
				if ok[i] = point != nil; !ok[i] && t.Missing == "error" {
					f = fault{int(rows[i]), 0, "the row has no direction for metric=" + t.Metric + ", and missing=error"}
				}
			}
			if narrow(points.Row(i), point); points.Rest != nil {
				keepRest(points.Rest[i*points.Dim:], points.Row(i), point)
			}
			if keys != nil {
				keys[i] = hash(points.Row(i))<<32 | uint64(i)
			}
		}
		faults[lo/size] = f
	})
	if err != nil {
		return nil, err
	}
	return ok, table.firstFault(faults)
}

// fill writes the raw coordinates of some rows, a column at a time.
func (e *encoder) fill(block []float64, rows []int32, ok []bool) fault {
	for r, i := range rows {
		ok[r] = e.census.usable(int(i), e.Missing)
	}
	at := 0
	for j := range e.laidOut() {
		c, column := &e.Columns[j], &e.table.Columns[j]
		switch {
		case c.dim() == 0:
		case c.Kind == Numbers:
			for r, i := range rows {
				x := column.Numbers[i]
				if math.IsNaN(x) && c.Fill != nil {
					x = c.Fill[0]
				}
				block[r*e.raw+at] = c.scale(x)
			}
		case c.Kind == Vectors:
			for r, i := range rows {
				dst := block[r*e.raw+at:][:c.Width]
				if math.IsNaN(float64(e.census.peaks[j][i])) && c.Fill != nil {
					scaleVector(dst, c.Fill, c.Axes)
				} else {
					space.Widen(dst, column.Vectors[int(i)*c.Width:][:c.Width])
					scaleVector(dst, dst, c.Axes)
				}
			}
		default:
			if f := e.fillCategories(block[at:], j, rows, ok); f.what != "" {
				return f
			}
		}
		at += c.dim()
	}
	return fault{}
}

func scaleVector(dst, v []float64, axes []Axis) {
	v = v[:len(dst)]
	if len(axes) == 1 && axes[0] == (Axis{Pre: 1, Factor: 1}) {
		copy(dst, v)
		return
	}
	for a, x := range v {
		dst[a] = axes[min(a, len(axes)-1)].apply(x)
	}
}

// fillCategories treats a category that the fit never saw as a missing value.
func (e *encoder) fillCategories(block []float64, j int, rows []int32, ok []bool) fault {
	c, column := &e.Columns[j], &e.table.Columns[j]
	for r, i := range rows {
		code, level := column.Codes[i], c.Mode
		switch {
		case code >= 0 && e.levels[j][code] >= 0:
			level = int(e.levels[j][code])
		case e.Missing == "error":
			return fault{int(i), j, fmt.Sprintf("the model has no category %q, and missing=error", column.Categories[code])}
		case e.Missing == "skip" || len(e.Columns) == 1:
			ok[r] = false
		}
		c.place(block[r*e.raw:][:c.dim()], level, e.Metric == "manhattan")
	}
	return fault{}
}

// narrow rounds a point to float32. A wild coordinate stops at the limit, where
// it is still far from everything else.
func narrow(dst []float32, point []float64) {
	// Adding and subtracting this rounds to a multiple of 2⁻⁵⁹, and −0 to 0, so
	// the square of a difference between two points never underflows to zero.
	const coarsen = 0x1.8p-7
	dst = dst[:len(point)]
	for a, x := range point {
		if !(math.Abs(x) <= space.Limit) {
			x = math.Copysign(space.Limit, x)
		}
		dst[a] = float32(x + coarsen - coarsen)
	}
}

// keepRest writes what [narrow] took from a point, but for what was beyond the limit.
func keepRest(rest, rounded []float32, point []float64) {
	for a, x := range point {
		if math.Abs(x) <= space.Limit {
			rest[a] = float32(x-float64(rounded[a])) + 0
		}
	}
}
