package features

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// nines matches the usual codes for a missing value, such as 99, -999, 999.9 and 9998.
var nines = regexp.MustCompile(`^-?(9+(\.9+)?|99+[78]|88+|77+|32767|32768|65535)$`)

// warnOfCodes names the values that look like codes for a missing one.
func (l *Learned) warnOfCodes(env *work.Env) error {
	found := make([][]float64, len(l.Columns))
	err := env.For(len(l.Columns), 1, func(j, _, _ int) {
		for _, side := range []float64{-1, 1} {
			if l.Columns[j].Kind != Numbers || l.Columns[j].InPattern {
				return
			}
			if e := l.endOf(j, side); l.looksLikeCode(j, e) {
				found[j] = append(found[j], e.value)
			}
		}
	})
	columns := map[float64][]int{}
	for j, codes := range found {
		for _, code := range codes {
			columns[code] = append(columns[code], j)
		}
	}
	for _, code := range slices.Sorted(maps.Keys(columns)) {
		var names []string
		for _, j := range columns[code] {
			names = append(names, strconv.Quote(l.Columns[j].Name))
		}
		// A short code is likely to be a true value in some other column.
		text := strconv.FormatFloat(code, 'f', -1, 64)
		remedy := text
		if len(names) == 1 || math.Abs(code) < 100 {
			remedy = l.Columns[columns[code][0]].Name + ":" + text
			if len(names) > 1 {
				remedy += ", and the like for each"
			}
		}
		l.warn("the value %s lies apart from the rest of %s, as a code for a missing value would; if it is one, add missing_values=%s", text, abridge(names), remedy)
	}
	return err
}

// end is the least or greatest value of a column, and the next one, with the rows that have each.
type end struct {
	value, next    float64
	rows, nextRows int
}

// endOf returns the low end of column j if side is −1, and the high one if it is 1.
func (l *Learned) endOf(j int, side float64) end {
	e, values := end{value: math.Inf(-1), next: math.Inf(-1)}, l.table.Columns[j].Numbers
	for _, i := range l.rows {
		switch x := side * values[i]; {
		case !(x >= e.next):
		case x > e.value:
			e = end{x, e.value, 1, e.rows}
		case x == e.value:
			e.rows++
		case x > e.next:
			e.next, e.nextRows = x, 1
		default:
			e.nextRows++
		}
	}
	e.value, e.next = side*e.value+0, side*e.next
	return e
}

// looksLikeCode reports whether an end of column j is a usual code, and out of keeping with the other values.
func (l *Learned) looksLikeCode(j int, e end) bool {
	const pile = 3 // rows
	usual := nines.MatchString(strconv.FormatFloat(e.value, 'f', -1, 64))
	if !usual && e.value != 0 && e.value != -1 || e.nextRows == 0 {
		return false
	}
	pre := l.spreads[j][0].pre
	rest := slices.DeleteFunc(slices.Clone(l.portraits[j].values), func(x float64) bool { return x == e.value*pre })
	levels := len(slices.Compact(slices.Clone(rest)))
	if levels < 2 {
		return false
	}
	gap, width := math.Abs(e.value-e.next)*pre, rest[len(rest)-1]-rest[0]
	onlyNegative := e.value < 0 && e.next >= 0
	switch {
	case usual && math.Abs(e.value) >= 99:
		return onlyNegative || gap > fence*width || e.rows >= pile && gap >= width
	case e.rows < pile:
		return false
	case usual:
		return onlyNegative || gap >= width
	case levels <= codeLevels:
		return false
	case e.value == -1:
		return onlyNegative && e.rows > e.nextRows
	}
	// The values of an amount that is truly often 0 come down to near it.
	return e.next > 0 && e.rows < len(l.rows)/2 && gap > 1.25*stat.PopStdDev(rest, nil)
}
