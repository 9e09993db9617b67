package features

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/internal/identifier"
)

func (l *Learned) warn(format string, args ...any) {
	l.Warnings = append(l.Warnings, fmt.Sprintf(format, args...))
}

// warnOfColumns names the columns that do nothing, or that probably mislead.
func (l *Learned) warnOfColumns() {
	var constant []string
	for j := range l.Columns {
		c := &l.Columns[j]
		switch {
		case len(l.rows) < 2 || len(l.Columns) < 2 || l.shares[j] == 0:
		case c.dim() == 0:
			constant = append(constant, strconv.Quote(c.Name))
		case c.Kind == Numbers && c.Period == 0 && l.looksLikeID(j):
			l.warn("column %q looks like an identifier, and its values affect the clusters; leave it out with exclude= unless that is meant", c.Name)
		case c.Kind == Categories && len(l.rows) >= fewRows && len(c.Categories) > len(l.rows)/2:
			l.warn("column %q has %d categories in %d rows, as an identifier would; leave it out with exclude= unless that is meant",
				c.Name, len(c.Categories), len(l.rows))
		}
	}
	if len(constant) > 0 {
		l.warn("constant columns have no effect: %s", abridge(constant))
	}
}

func abridge(names []string) string {
	const most = 5
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// fewRows is the number below which distinct whole numbers may be chance.
const fewRows = 20

// looksLikeID reports whether a column holds whole numbers and either is named like a key or counts the rows.
func (l *Learned) looksLikeID(j int) bool {
	column := &l.table.Columns[j]
	return identifier.Whole(column.Numbers) && (identifier.Named(column.Name) || len(l.rows) >= fewRows && identifier.Serial(column.Numbers))
}

// warnOfRows reports the rows that were left out, and a loss of precision.
func (l *Learned) warnOfRows(nodes *Nodes) {
	if skipped := l.table.Rows - len(l.rows); skipped > 0 {
		l.warn("%d of %d rows were skipped for missing values, most often in column %q", skipped, l.table.Rows, l.emptiestColumn())
	}
	placed := 0
	for _, n := range nodes.Count {
		placed += int(n)
	}
	if lost := len(l.rows) - placed; lost > 0 {
		l.warn("%d rows have no direction for metric=%s and were skipped as missing", lost, l.Metric)
	}
	// Angular metrics merge parallel rows on purpose. Elsewhere, dense data has a
	// few neighbours within a rounding of each other, which changes nothing.
	if tolerated := placed / 20; !l.angular() && placed-nodes.Points.N > tolerated {
		if blurred := l.blurred(nodes); blurred > tolerated {
			l.warn("%d rows were merged with others from which they differ, as 7 significant digits cannot hold both those differences and the spread of the columns; rescale, transform or split the data", blurred)
		}
	}
}

func (l *Learned) emptiestColumn() string {
	lacking := make([]int, len(l.Columns))
	for i := range l.table.Rows {
		if l.census.usable(i, l.Missing) {
			continue
		}
		for j := range l.Columns {
			if l.table.Columns[j].lacks(i) {
				lacking[j]++
			}
		}
	}
	return l.Columns[slices.Index(lacking, slices.Max(lacking))].Name
}

// blurred counts the rows at nodes whose rows differ in a number by more than
// the round-off of the arithmetic that may have made them.
func (l *Learned) blurred(nodes *Nodes) (rows int) {
	mixed, seen := make([]bool, nodes.Points.N), make([]float64, nodes.Points.N)
	for j := range l.Columns {
		if l.Columns[j].Kind != Numbers || l.shares[j] == 0 || l.Columns[j].Period > 0 || l.Columns[j].InPattern {
			continue
		}
		for v := range seen {
			seen[v] = math.NaN()
		}
		for i, x := range l.table.Columns[j].Numbers {
			switch v := nodes.Of[i]; {
			case v < 0:
			case math.IsNaN(seen[v]):
				seen[v] = x
			case math.Abs(x-seen[v]) > 1e-14*math.Abs(x):
				mixed[v] = true
			}
		}
	}
	for v, n := range nodes.Count {
		if mixed[v] {
			rows += int(n)
		}
	}
	return rows
}
