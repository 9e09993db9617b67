package features

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/impute"
	"github.com/sqlcluster/sqlcluster/engine/internal/wire"
)

// Format returns the oldest format that can hold the transform, and that is still written.
// Format 2 adds Literal and the Stretch of each axis, and format 3 Precise, the Layout, each Fence, and what
// [Transform.extended] asks about.
func (t *Transform) Format() int {
	if t.Precise != t.preciseBefore3() || t.Layout != nil || t.extended() || slices.ContainsFunc(t.Columns, func(c Coding) bool { return c.Fence != nil }) {
		return 3
	}
	return 2
}

// extended reports whether the transform has estimates, a pattern, periods or values that stand for missing ones.
func (t *Transform) extended() bool {
	return t.Missing == "estimate" || t.PatternLength > 0 || slices.ContainsFunc(t.Columns, func(c Coding) bool { return c.Period > 0 || c.Absent != nil })
}

// preciseBefore3 is what the formats that do not store Precise take it to be.
func (t *Transform) preciseBefore3() bool { return t.Literal && t.Dim() <= 16 }

// Write stores the transform in a format that can hold it.
func (t *Transform) Write(w *wire.Writer, format int) {
	w.Text(t.Missing)
	w.Text(t.Metric)
	w.Int(len(t.Columns))
	for _, c := range t.Columns {
		w.Text(c.Name)
		w.Int(int(c.Kind))
		if format >= 3 {
			c.writeDeclared(w)
		}
		if c.Kind == Categories {
			w.Int(len(c.Categories))
			for _, name := range c.Categories {
				w.Text(name)
			}
			w.Int(c.Mode)
			w.Float64(c.Step)
			continue
		}
		w.Int(c.Width)
		w.Int(len(c.Axes))
		for _, a := range c.Axes {
			w.Float64(a.Pre)
			w.Float64(a.Shift)
			w.Float64(a.Factor)
			w.Float64(a.Stretch)
		}
		w.Floats(c.Fill)
		if format >= 3 {
			c.Fence.write(w)
		}
	}
	w.Floats(t.Origin)
	w.Floats(t.Whiten)
	w.Bool(t.Literal)
	if format >= 3 {
		w.Bool(t.Precise)
		w.Int(len(t.Layout))
		for _, j := range t.Layout {
			w.Int(j)
		}
		w.Float64(t.PatternLength)
		if w.Bool(t.Estimates != nil); t.Estimates != nil {
			t.Estimates.Write(w)
		}
	}
}

func (c *Coding) writeDeclared(w *wire.Writer) {
	w.Bool(c.InPattern)
	w.Float64(c.Period)
	w.Floats(c.Choices)
	w.Int(len(c.Absent))
	for _, value := range c.Absent {
		w.Text(value)
	}
}

func (c *Coding) readDeclared(r *wire.Reader) {
	c.InPattern, c.Period, c.Choices = r.Bool(), r.Float64(), r.Floats()
	r.Require(c.Period == 0 || c.Period > 0 && c.Kind == Numbers, "a column's period does not fit it")
	r.Require(!c.InPattern || c.Kind == Numbers && c.Period == 0, "a column cannot be part of a pattern")
	for range r.Count(1) {
		c.Absent = append(c.Absent, r.Text())
	}
}

func (f *Fence) write(w *wire.Writer) {
	if w.Bool(f != nil); f != nil {
		w.Float64(f.Lo)
		w.Float64(f.Hi)
		w.Float64(f.Factor)
	}
}

// ReadTransform loads a transform, which is safe to apply unless r.Err is set.
func ReadTransform(r *wire.Reader, format int) *Transform {
	t := &Transform{Missing: r.Text(), Metric: r.Text()}
	r.Require(slices.Contains([]string{"skip", "mean", "error"}, t.Missing) || format >= 3 && t.Missing == "estimate",
		"its rule for missing values is unknown")
	sphere := t.angular() || t.Metric == "haversine"
	r.Require(sphere || slices.Contains([]string{"euclidean", "manhattan", "mahalanobis"}, t.Metric), "its metric is unknown")
	t.Columns = make([]Coding, r.Int(MaxColumns))
	r.Require(len(t.Columns) > 0, "it has no columns")
	for j := range t.Columns {
		c := &t.Columns[j]
		c.read(r, format)
		r.Require(c.Choices == nil || c.dim() > 0 && len(c.Choices)%c.dim() == 0, "a column's estimates do not fit its length")
	}
	if err := t.checkShape(); err != nil {
		r.Require(false, err.Error())
	}
	t.Origin, t.Whiten = r.Floats(), r.Floats()
	t.Literal = format >= 2 && r.Bool()
	raw := t.rawDim()
	r.Require(t.Whiten == nil || t.Metric == "mahalanobis" && len(t.Whiten) <= raw*raw && len(t.Whiten)%raw == 0,
		"its whitening does not fit its columns")
	r.Require(t.Origin == nil || sphere && r.Err == nil && len(t.Origin) == t.Dim(), "its origin does not fit its columns")
	if format >= 3 {
		t.Precise = r.Bool()
		t.readLayout(r)
		t.PatternLength = r.Float64()
		if r.Bool() {
			t.Estimates = impute.Read(r, raw)
		}
	} else if r.Err == nil {
		t.Precise = t.preciseBefore3()
	}
	return t
}

func (t *Transform) readLayout(r *wire.Reader) {
	for range r.Int(len(t.Columns)) {
		t.Layout = append(t.Layout, r.Int(len(t.Columns)-1))
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(t.Layout)))
	r.Require(t.Layout == nil || len(distinct) == len(t.Columns) && t.Metric != "haversine", "its layout does not fit its columns")
}

func (c *Coding) read(r *wire.Reader, format int) {
	c.Name, c.Kind = r.Text(), Kind(r.Int(int(Categories)))
	if format >= 3 {
		c.readDeclared(r)
	}
	if c.Kind == Categories {
		c.Categories = make([]string, r.Count(1))
		for level := range c.Categories {
			c.Categories[level] = r.Text()
			r.Require(level == 0 || c.Categories[level-1] < c.Categories[level], "its categories are out of order")
		}
		c.Mode, c.Step = r.Int(max(len(c.Categories)-1, 0)), r.Float64()
		return
	}
	c.Width = r.Int(MaxDim)
	c.Axes = make([]Axis, r.Count(24))
	for a := range c.Axes {
		c.Axes[a] = Axis{Pre: r.Float64(), Shift: r.Float64(), Factor: r.Float64()}
		if format >= 2 {
			c.Axes[a].Stretch = r.Float64()
		}
	}
	c.Fill = r.Floats()
	if format >= 3 && r.Bool() {
		c.Fence = &Fence{Lo: r.Float64(), Hi: r.Float64(), Factor: r.Float64()}
	}
	dim := max(c.Width, 1)
	r.Require((c.Kind == Vectors) == (c.Width > 0) && (len(c.Axes) <= 1 || len(c.Axes) == dim) && (c.Fill == nil || len(c.Fill) == dim),
		"a column's scale does not fit its length")
}
