package features

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Many sparse flags or counts are compared as documents are: each by its logarithm and its
// rarity, and each row scaled to one length. By plain distance, rows with few entries would
// all be near one another, whichever those are, and rows with many near none.
const (
	// fewestInPattern is the number of columns that make a pattern.
	fewestInPattern = 20
	// densestColumn and densestPattern bound the share of values that are not 0.
	densestColumn, densestPattern = 0.75, 0.25
	// largestCount bounds the geometric mean of those values, which leaves out pixels and amounts.
	largestCount = 20
	// evenRows is the variation in the rows' numbers of entries, over their mean, below
	// which the columns are taken for categories that were written out as flags.
	evenRows = 0.2
)

// findPattern marks the columns that are compared by their pattern, and notes the share of rows that have each.
func (l *Learned) findPattern(env *work.Env) error {
	s := l.settings
	if s.Scale != "auto" || s.Metric != "euclidean" || !s.Unordered || s.KeepOrigin || len(l.Columns) < fewestInPattern || len(l.sampled) < fewRows {
		return nil
	}
	density := make([]float64, len(l.Columns))
	if err := env.For(len(density), 1, func(j, _, _ int) { density[j] = l.countDensity(j) }); err != nil {
		return err
	}
	columns := slices.DeleteFunc(slices.Collect(l.laidOut()), func(j int) bool { return density[j] == 0 })
	if len(columns) < fewestInPattern {
		return nil
	}
	if err := env.Fits("reading the columns", 12*int64(len(columns))*int64(len(l.sampled))); err != nil {
		return err
	}
	rows, logs := make([][]int32, len(l.sampled)), 0
	for at, j := range columns {
		for r, i := range l.sampled {
			if x := l.table.Columns[j].Numbers[i]; x > 0 {
				rows[r], logs = append(rows[r], int32(at)), logs+math.Ilogb(x)
			}
		}
	}
	entries := make([]float64, len(rows))
	for r, row := range rows {
		entries[r] = float64(len(row))
	}
	slices.Sort(entries)
	mean, deviation := stat.PopMeanStdDev(entries, nil)
	usual := math.Exp2(float64(logs) / mean / float64(len(rows)))
	if !(usual <= largestCount) || mean > densestPattern*float64(len(columns)) || deviation < evenRows*mean {
		return nil
	}
	if together, err := goTogether(env, rows, len(columns)); !together {
		return err
	}
	l.density = density
	for _, j := range columns {
		l.Columns[j].InPattern = true
	}
	return nil
}

// countDensity returns about the share of values that are not 0, or 0 unless column j holds counts that often are.
func (l *Learned) countDensity(j int) float64 {
	if c := &l.Columns[j]; c.Kind != Numbers || c.Period > 0 || !l.varies(j) {
		return 0
	}
	var present, entries float64
	for _, i := range l.sampled {
		switch x := l.table.Columns[j].Numbers[i]; {
		case math.IsNaN(x):
		case x < 0 || x != math.Floor(x):
			return 0
		default:
			present, entries = present+1, entries+min(x, 1)
		}
	}
	if entries >= densestColumn*present {
		return 0
	}
	return max(entries, 1) / present
}

// scalePattern replaces the scales of the pattern's columns. Together they
// keep the spread that they had as flags, each discounted by its share.
func (l *Learned) scalePattern() {
	squares := 0.0
	for j := range l.laidOut() {
		if l.Columns[j].InPattern {
			squares += l.density[j] * l.shares[j] * l.shares[j]
		}
	}
	l.PatternLength = categoryStep * math.Sqrt(squares)
	for j := range l.Columns {
		if c := &l.Columns[j]; c.InPattern && squares > 0 {
			c.Axes, c.Fence = []Axis{{Pre: 1, Factor: 1, Stretch: math.Sqrt(math.Log(1 + 1/l.density[j]))}}, nil
			l.shares[j] = 1
		}
	}
}

// patternAxes lists the raw coordinates of the pattern.
func (t *Transform) patternAxes() (axes []int) {
	at := 0
	for j := range t.laidOut() {
		c := &t.Columns[j]
		if c.InPattern && t.PatternLength > 0 && c.dim() > 0 {
			axes = append(axes, at)
		}
		at += c.dim()
	}
	return axes
}

// normalize gives a row's pattern its length. One with no entries points away
// from all the others: at the origin it would be the nearest to most.
func (e *encoder) normalize(raw []float64) {
	squares := 0.0
	for _, a := range e.pattern {
		squares += raw[a] * raw[a]
	}
	factor, offset := e.PatternLength/math.Sqrt(squares), 0.0
	if squares == 0 {
		factor, offset = 0, -e.PatternLength/math.Sqrt(float64(len(e.pattern)))
	}
	for _, a := range e.pattern {
		raw[a] = raw[a]*factor + offset
	}
}
