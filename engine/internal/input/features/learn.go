package features

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Settings are the options that shape the features, with defaults filled in.
type Settings struct {
	Missing, Scale, Metric string
	// KeepOrigin says that inner products matter, not only distances, so that
	// columns are not centred unless their scale asks for it.
	KeepOrigin bool
	// Importance multiplies the differences in the columns that it names.
	Importance map[string]float64
	// Radius is the length that distances will be held against, or 0.
	Radius float64
	// GivenUp says that the table's vectors will not be read again, and may be overwritten.
	GivenUp bool
	// Unordered says that the order of the columns must have no effect.
	Unordered bool
}

// Learned is a table with the transform that suits it.
type Learned struct {
	*Transform
	// Scale is the scale that was applied: auto, none, range or standard.
	Scale string
	// Unit is the distance between points that stands for 1 in the scaled
	// columns. It is a power of two, and 1 unless magnitudes are extreme.
	Unit     float64
	Warnings []string
	// Kindred counts the columns of categories that go with other columns.
	Kindred int

	table    *Table
	settings Settings
	census   *census
	rows     []int32    // those that take part
	spreads  [][]spread // per column: of its numbers, or of each coordinate
	seams    []float64  // per column that wraps round: where it is cut

	sampled   []int32    // the rows behind the portraits
	portraits []portrait // per column of numbers
	space     []int      // the columns that are coordinates in one unit
	density   []float64  // per column of the pattern: the share of its values that are not 0; nil if there is none
	// shares and importance are the factors that the evidence and the user gave each column.
	shares, importance []float64
}

// Learn chooses the transform for a table.
func Learn(env *work.Env, t *Table, s Settings) (*Learned, error) {
	l := &Learned{
		Transform: &Transform{Missing: s.Missing, Metric: s.Metric, Literal: s.Radius > 0, Columns: make([]Coding, len(t.Columns))},
		Scale:     s.Scale, Unit: 1, table: t, settings: s, shares: slices.Repeat([]float64{1}, len(t.Columns)),
	}
	samples := 9 * int64(len(t.Columns)) * int64(min(t.Rows, sampleRows))
	err := env.Fits("reading the columns", samples+int64(t.Rows)*int64(16+8*max(3, min(env.Threads, len(t.Columns)))))
	if err != nil {
		return nil, err
	}
	if l.importance, err = t.match("importance", s.Importance, 1); err != nil {
		return nil, err
	}
	if l.census, err = t.scan(env, s.Missing); err != nil {
		return nil, err
	}
	l.rows = make([]int32, 0, t.Rows)
	for i := range t.Rows {
		if l.census.usable(i, s.Missing) {
			l.rows = append(l.rows, int32(i))
		}
	}
	for j := range t.Columns {
		c := &t.Columns[j]
		l.Columns[j] = Coding{Name: c.Name, Kind: c.Kind(), Width: c.Width, Period: t.Period(j)}
		if t.absent != nil {
			l.Columns[j].Absent = t.absent[j]
		}
		if c.Kind() == Categories {
			l.Columns[j].learnCategories(c, l.rows)
		}
	}
	if err := l.findSeams(env); err != nil {
		return nil, err
	}
	if err := l.measureColumns(env); err != nil {
		return nil, err
	}
	if s.Unordered {
		if err := l.layOut(env); err != nil {
			return nil, err
		}
	}
	if err := l.portrayColumns(env); err != nil {
		return nil, err
	}
	if err := l.findPattern(env); err != nil {
		return nil, err
	}
	if err := l.setScales(env); err != nil {
		return nil, err
	}
	if len(l.rows) == 0 {
		l.Metric = "euclidean" // no row will be placed, and the columns' kinds may be guesses
	}
	if err := l.checkShape(); err != nil {
		return nil, err
	}
	l.warnOfColumns()
	if err := l.warnOfCodes(env); err != nil {
		return nil, err
	}
	if err := l.learnEstimates(env); err != nil {
		return nil, err
	}
	if err := l.learnMetric(env); err != nil {
		return nil, err
	}
	l.Precise = l.needsRest()
	return l, nil
}

// centred reports whether only the differences between rows matter.
func (l *Learned) centred() bool {
	return !l.settings.KeepOrigin && !l.angular() && l.Metric != "haversine"
}

// measureColumns fills spreads. A vector's coordinates are measured only if
// something depends on them, which spares the usual table of embeddings.
func (l *Learned) measureColumns(env *work.Env) error {
	s := l.settings
	mixed := s.Scale == "auto" && len(l.Columns) > 1 && !l.angular()
	moments := s.Scale == "standard" || s.Missing == "mean"
	coordinates := moments || mixed || s.Scale == "range" || s.Metric == "mahalanobis"
	var jobs [][2]int
	l.spreads = make([][]spread, len(l.Columns))
	for j, c := range l.Columns {
		if c.Kind == Numbers || c.Kind == Vectors && coordinates {
			l.spreads[j] = make([]spread, max(c.Width, 1))
			for a := range l.spreads[j] {
				jobs = append(jobs, [2]int{j, a})
			}
		}
	}
	scratch := make([][]float64, env.Threads)
	return env.For(len(jobs), 1, func(job, _, worker int) {
		j, a := jobs[job][0], jobs[job][1]
		scratch[worker] = l.values(slices.Grow(scratch[worker][:0], len(l.rows)), j, a)
		l.spreads[j][a] = measure(scratch[worker], moments || mixed && l.Columns[j].Kind == Vectors)
	})
}

// values appends the values present in coordinate a of column j.
func (l *Learned) values(dst []float64, j, a int) []float64 {
	c, peaks := &l.table.Columns[j], l.census.peaks[j]
	for _, i := range l.rows {
		if c.Width == 0 {
			if x := l.number(j, i); !math.IsNaN(x) {
				dst = append(dst, x)
			}
		} else if !math.IsNaN(float64(peaks[i])) {
			dst = append(dst, float64(c.Vectors[int(i)*c.Width+a]))
		}
	}
	return dst
}

// width returns the range of column j. That of a vector is the diagonal of its box.
func (l *Learned) width(j int) (width float64) {
	for _, s := range l.spreads[j] {
		if l.Metric == "manhattan" {
			width += s.width()
		} else {
			width = math.Hypot(width, s.width())
		}
	}
	return width
}

func (l *Learned) setScales(env *work.Env) error {
	if l.Scale = l.chooseScale(); l.Scale != "auto" {
		l.scaleAlike()
	} else if err := l.prepareColumns(env); err != nil {
		return err
	}
	for j := range l.Columns {
		c := &l.Columns[j]
		c.multiply(l.importance[j])
		if l.Missing == "mean" {
			for _, s := range l.spreads[j] {
				c.Fill = append(c.Fill, s.mean/s.pre)
			}
		}
	}
	if l.Metric == "mahalanobis" {
		l.Scale = "none"
	}
	return nil
}

// scaleAlike applies none, range or standard to every column.
func (l *Learned) scaleAlike() {
	if l.Scale == "none" && !l.angular() && l.Metric != "haversine" {
		l.Unit = l.chooseUnit()
	}
	// Constant columns are dropped, unless they are all that tells a new row
	// from the one that was fitted, or its distance must be the true one.
	dropConstant := false
	for j, c := range l.Columns {
		dropConstant = dropConstant || l.centred() && !l.Literal && (l.width(j) > 0 || c.Kind == Vectors || len(c.Categories) > 1)
	}
	for j := range l.Columns {
		c := &l.Columns[j]
		switch {
		case c.Kind == Categories:
			// Two categories differ as much as the ends of a range do, or as
			// two z-scores do on average.
			if c.Step = l.Unit; l.Scale == "standard" {
				c.Step = categoryStep
			}
			if dropConstant && len(c.Categories) < 2 {
				c.Step = 0
			}
		case c.Kind == Vectors && (l.Scale == "none" || l.table.Columns[j].Directions):
			c.Axes = []Axis{{Pre: l.Unit, Factor: 1}} // already float32, so centring would gain nothing
		case c.Kind == Vectors && l.settings.Scale == "auto" && l.Metric != "mahalanobis":
			if w := l.width(j); w > 0 {
				c.Axes = []Axis{{Pre: 1, Factor: 1 / w}}
			}
		case c.Kind == Vectors || l.width(j) > 0 || !dropConstant:
			for _, s := range l.spreads[j] {
				c.Axes = append(c.Axes, l.axis(s))
			}
		}
	}
}

// axis scales one coordinate. Where the origin is free it is the median, about
// which a float32 has its finest steps.
func (l *Learned) axis(s spread) Axis {
	a := Axis{Pre: s.pre, Shift: s.median}
	switch {
	case l.Scale == "none" && l.centred():
		return Axis{Pre: l.Unit, Shift: s.median / s.pre * l.Unit, Factor: 1}
	case l.Scale == "none":
		return Axis{Pre: l.Unit, Factor: 1}
	case s.lo == s.hi:
		return Axis{}
	case l.Scale == "standard":
		a.Shift, a.Factor = s.mean, 1/s.stddev
	default:
		if a.Factor = 1 / (s.hi - s.lo); !l.centred() {
			a.Shift = s.lo
		}
	}
	return a
}

// widths returns the range of each column, or 0 for one whose few unusual
// values lie farther out than any ordinary column spreads. Those rows stand
// apart at any scale, and must not decide the unit of the rest.
func (l *Learned) widths() []float64 {
	widths, rare, ordinary := make([]float64, len(l.Columns)), make([]bool, len(l.Columns)), 0.0
	for j, c := range l.Columns {
		widths[j], rare[j] = l.width(j), c.Kind == Numbers && l.spreads[j][0].rare
		if !rare[j] {
			ordinary = max(ordinary, widths[j])
		}
	}
	for j := range widths {
		if rare[j] && ordinary > 0 && widths[j] > ordinary {
			widths[j] = 0
		}
	}
	return widths
}

// chooseUnit leaves unscaled columns in their units unless their squared
// distances would come near the ends of float32.
func (l *Learned) chooseUnit() float64 {
	size, widths := 0.0, l.widths()
	for j, c := range l.Columns {
		switch {
		case c.Kind == Vectors:
			size = max(size, l.typicalPeak(j))
		case c.Kind == Numbers && l.centred():
			size = max(size, widths[j])
		case c.Kind == Numbers:
			s := l.spreads[j][0]
			size = max(size, max(-s.lo, s.hi)/s.pre)
		case len(c.Categories) > 1:
			size = max(size, 1)
		}
	}
	if size == 0 || 0x1p-30 < size && size < 0x1p30 {
		return 1
	}
	return nearOne(size)
}

func (l *Learned) typicalPeak(j int) float64 {
	peaks := make([]float64, 0, len(l.rows))
	for _, i := range l.rows {
		if x := l.census.peaks[j][i]; x > 0 {
			peaks = append(peaks, float64(x))
		}
	}
	s := measure(peaks, false)
	return s.hi / s.pre
}

// checkShape refuses columns that the metric cannot take. A decoded Transform
// passes through it too.
func (t *Transform) checkShape() error {
	dim := t.rawDim()
	switch {
	case dim > MaxDim:
		return fmt.Errorf("the columns make %d coordinates in all; the limit is %d", dim, MaxDim)
	case t.Metric == "mahalanobis" && dim > maxWhitened:
		return fmt.Errorf("the columns make %d coordinates in all; the limit for metric=mahalanobis is %d", dim, maxWhitened)
	case t.angular() && dim < 2:
		return fmt.Errorf("metric=%s needs a vector or at least two columns", t.Metric)
	case t.Metric == "haversine" && (dim != 2 || slices.ContainsFunc(t.Columns, func(c Coding) bool { return c.Kind == Categories })):
		return fmt.Errorf("metric=%s needs exactly two numbers: latitude, then longitude, in degrees", t.Metric)
	}
	return nil
}
