package features

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/impute"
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
	// Estimates fills the gaps in raw coordinates under missing=estimate, if there can be any.
	Estimates *impute.Mixture
	// PatternLength is the length that the coordinates of the columns InPattern are given in each row, or 0.
	PatternLength float64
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
	// Choices, if not nil, has the coordinates of each value that missing=estimate may give.
	Choices []float64
	// Absent lists the values that stand for a missing one.
	Absent []string
	// Period is the length after which a number wraps round, or 0.
	Period float64
	// InPattern says that the column is one of many sparse flags or counts.
	InPattern bool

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
	case c.Period > 0:
		return 2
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
	if table, err = t.Mask(env, table); err != nil {
		return nil, nil, err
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
// and were not filled in. It returns nil if that is all of them or none, or
// if the metric mixes them.
func (t *Transform) Known(table *Table, row int) (known []int) {
	if t.Missing != "mean" && t.Estimates == nil || !t.flat() {
		return nil
	}
	at := 0
	for j := range t.laidOut() {
		c, column := &t.Columns[j], &table.Columns[j]
		present := !column.lacks(row)
		if present && c.Kind == Numbers {
			present = !slices.Contains(numbersIn(c.Absent), column.Numbers[row])
		}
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
