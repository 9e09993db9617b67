package features

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/impute"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// encoder is a Transform bound to a table.
type encoder struct {
	*Transform
	table    *Table
	census   *census
	levels   [][]int32
	raw      int   // coordinates before the metric
	pattern  []int // those of the pattern
	dim      int   // of a point
	straight bool  // the raw coordinates are the point
}

func (t *Transform) encoder(table *Table, census *census) *encoder {
	e := &encoder{t, table, census, make([][]int32, len(t.Columns)), t.rawDim(), t.patternAxes(), t.Dim(), t.flat()}
	for j := range t.Columns {
		e.levels[j] = t.Columns[j].Levels(&table.Columns[j])
	}
	return e
}

// encode places the given rows. If keys is not nil, it gets each point's sort
// key while the point is still in the cache.
func (t *Transform) encode(env *work.Env, points *space.Points, table *Table, census *census, rows []int32, keys []uint64) ([]bool, error) {
	e := t.encoder(table, census)
	ok := make([]bool, len(rows))
	size := min(grain(max(e.raw, len(t.Columns), len(t.Whiten)/16)), max(len(rows), 1))
	haversine := t.Metric == "haversine"
	scratch, fillers := make([][]float64, env.Threads), make([]*impute.Filler, env.Threads)
	faults := make([]fault, work.Chunks(len(rows), size))
	err := env.For(len(rows), size, func(lo, hi, worker int) {
		if scratch[worker] == nil {
			scratch[worker] = make([]float64, size*e.raw+max(points.Dim, e.raw))
		}
		block, mapped := scratch[worker][:size*e.raw], scratch[worker][size*e.raw:]
		f := e.fill(block, rows[lo:hi], ok[lo:hi])
		for i := lo; i < hi && f.what == ""; i++ {
			if !ok[i] {
				continue
			}
			raw := block[(i-lo)*e.raw:][:e.raw]
			if t.Estimates != nil && slices.ContainsFunc(raw, math.IsNaN) {
				if fillers[worker] == nil {
					fillers[worker] = t.Estimates.NewFiller()
				}
				e.complete(fillers[worker], raw, mapped, 0)
			}
			if haversine {
				f = e.checkPosition(raw, int(rows[i]))
			}
			point := e.pointOf(raw, mapped)
			if ok[i] = point != nil; !ok[i] && t.Missing == "error" {
				f = fault{int(rows[i]), 0, "the row has no direction for metric=" + t.Metric + ", and missing=error"}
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

// pointOf maps complete raw coordinates to a point, in place or in spare, or to nil if they have no direction.
func (e *encoder) pointOf(raw, spare []float64) []float64 {
	if e.pattern != nil {
		e.normalize(raw)
	}
	if e.straight {
		return raw
	}
	return e.embed(raw, spare[:e.dim])
}

// fill writes the raw coordinates of some rows, a column at a time. Those that are to be estimated are NaN.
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
				if c.Period > 0 {
					c.placeAngle(block[r*e.raw+at:], x)
				} else {
					block[r*e.raw+at] = c.scale(x)
				}
			}
		case c.Kind == Vectors:
			for r, i := range rows {
				dst := block[r*e.raw+at:][:c.Width]
				switch lacks := math.IsNaN(float64(e.census.peaks[j][i])); {
				case lacks && c.Fill != nil:
					scaleVector(dst, c.Fill, c.Axes)
				case lacks:
					blank(dst)
				default:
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

func blank(coordinates []float64) {
	for a := range coordinates {
		coordinates[a] = math.NaN()
	}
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
		case e.Missing == "estimate":
			blank(block[r*e.raw:][:c.dim()])
			ok[r] = ok[r] && (code < 0 || e.knowsAny(int(i)))
			continue
		}
		c.place(block[r*e.raw:][:c.dim()], level, e.Metric == "manhattan")
	}
	return fault{}
}

// knowsAny reports whether a row has any value but categories that the fit never saw.
func (e *encoder) knowsAny(row int) bool {
	for j := range e.Columns {
		if c := &e.table.Columns[j]; !c.lacks(row) && (c.Kind() != Categories || e.levels[j][c.Codes[row]] >= 0) {
			return true
		}
	}
	return false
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
