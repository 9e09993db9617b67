package tabular

import (
	"math"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Column is a column of the file.
type Column struct {
	Name string
	// Type is INTEGER, REAL or TEXT. A caller may set it to TEXT, to get the
	// cells as they are written.
	Type string

	index int // among the file's fields
	mark  int // point or comma
}

// value converts the column's cell of a record.
func (c *Column) value(rec record) any {
	cell, mark := rec.cell(c.index), c.mark
	if rec.isStoredNumber(c.index) {
		mark = point
	}
	if cell == "" {
		return nil
	}
	if c.Type == "TEXT" {
		return cell
	}
	n, ok := parseNumber(cell, mark)
	switch {
	case ok && c.Type == "INTEGER":
		return n.integer
	case ok:
		return n.value
	case isMissing(cell) || isSheetError(cell):
		return nil
	}
	return cell
}

// examples counts the cells of some kind and remembers the first.
type examples struct {
	count, line int
	cell        string
}

func (e *examples) add(cell string, line int) {
	if e.count++; e.count == 1 {
		e.line, e.cell = line, cell
	}
}

// reading is what a column's cells amount to under one decimal mark.
type reading struct {
	numbers    int
	sum        float64
	fractional bool
	only       examples // numbers that the other mark cannot read
}

// tally gathers the evidence for a column's type.
type tally struct {
	filled     int
	readings   [2]reading
	words      examples // numbers under neither mark
	ambiguous  examples // numbers under both, with different values
	sheetError examples
	codes      bool
	strings    bool // some number is stored as a string, in a file that tells the two apart
	unit       string
	mixedUnits bool
}

func (t *tally) add(rec record, column int) {
	cell, line := rec.cell(column), rec.line
	if cell != "" {
		t.filled++
	}
	if isMissing(cell) {
		return
	}
	var n [2]number
	var ok [2]bool
	n[point], ok[point] = parseNumber(cell, point)
	if n[comma], ok[comma] = n[point], ok[point]; strings.ContainsAny(cell, ".,") && !rec.isStoredNumber(column) {
		n[comma], ok[comma] = parseNumber(cell, comma)
	}
	switch {
	case ok[point] && ok[comma] && n[point].value != n[comma].value:
		t.ambiguous.add(cell, line)
	case ok[point] || ok[comma]:
	case isSheetError(cell):
		t.sheetError.add(cell, line)
	default:
		t.words.add(cell, line)
	}
	for mark := range n {
		if !ok[mark] {
			continue
		}
		r := &t.readings[mark]
		r.numbers, r.sum, r.fractional = r.numbers+1, r.sum+n[mark].value, r.fractional || !n[mark].whole
		if !ok[1-mark] {
			r.only.add(cell, line)
		}
		t.codes = t.codes || n[mark].code
		t.strings = t.strings || rec.isStoredString(column)
		if unit := n[mark].unit; unit != "" {
			t.mixedUnits, t.unit = t.mixedUnits || t.unit != "" && t.unit != unit, unit
		}
	}
}

// numeric reports whether the column holds numbers. One cell in ten, or a
// single one, may be a slip of the hand; more make it a column of labels.
func (t *tally) numeric() bool {
	numbers := t.readings[point].numbers + t.readings[comma].only.count
	return !t.codes && !t.mixedUnits && numbers > t.words.count && t.words.count <= max(1, numbers/9)
}

// sumsTo reports whether a cell is the sum of the column, to the half percent
// that rounding the displayed values can cost.
func (t *tally) sumsTo(cell string) bool {
	for mark, r := range t.readings {
		if n, ok := parseNumber(cell, mark); ok && r.numbers > 1 && math.Abs(n.value-r.sum) <= 0.005*math.Abs(r.sum) {
			return true
		}
	}
	return false
}

// typeColumns settles each column's type and decimal mark.
func (f *file) typeColumns(tallies []tally) error {
	var shown [2]bool // some column can only be read with this mark
	for i := range tallies {
		for mark, r := range tallies[i].readings {
			shown[mark] = shown[mark] || tallies[i].numeric() && r.only.count > 0
		}
	}
	for i := range f.Columns {
		c := &f.Columns[i]
		t := &tallies[c.index]
		if c.Type = "TEXT"; !t.numeric() {
			continue
		}
		if err := f.chooseMark(c, t, shown); err != nil {
			return err
		}
		if c.Type = "INTEGER"; t.readings[c.mark].fractional {
			c.Type = "REAL"
		}
	}
	if err := f.keepStringsApart(tallies); err != nil {
		return err
	}
	for _, c := range f.Columns {
		if c.Type != "TEXT" {
			f.noteNumbers(c, &tallies[c.index])
		}
	}
	return nil
}

// noteNumbers says what a column of numbers holds beside them.
func (f *file) noteNumbers(c Column, t *tally) {
	for _, e := range []examples{t.words, t.readings[1-c.mark].only} {
		if e.count > 0 {
			f.note("column %q holds numbers, but %s will stay text, the first on %s: %.40q",
				c.Name, text.Count(e.count, "value"), f.At(e.line), e.cell)
		}
	}
	if e := t.sheetError; e.count > 0 {
		f.note("column %q has %s, read as NULL, the first on %s: %s",
			c.Name, text.Count(e.count, "spreadsheet error"), f.At(e.line), e.cell)
	}
	if t.unit != "" {
		f.note("column %q is read as numbers, without the sign %s", c.Name, t.unit)
	}
}

// chooseMark takes the decimal mark from the options, else from the column's
// own values, else from the other columns, else from the delimiter.
func (f *file) chooseMark(c *Column, t *tally, shown [2]bool) error {
	const advice = "pass -decimal point or -decimal comma"
	points, commas := t.readings[point].only, t.readings[comma].only
	switch {
	case f.options.Decimal != 0:
		c.mark = strings.IndexByte(".,", f.options.Decimal)
	case points.count > 0 && commas.count > 0:
		return f.errorAt(max(points.line, commas.line), "column %q mixes decimal marks, with %q on %s and %q on %s; %s",
			c.Name, points.cell, f.At(points.line), commas.cell, f.At(commas.line), advice)
	case commas.count > 0:
		c.mark = comma
	case points.count > 0 || t.ambiguous.count == 0:
		c.mark = point
	case shown[point] != shown[comma]:
		if c.mark = point; shown[comma] {
			c.mark = comma
		}
	case !shown[comma] && f.delimiter != ';' && !strings.Contains(t.ambiguous.cell, ","):
		// Where the comma is the decimal mark, spreadsheets part fields by
		// semicolons. Tabs are used everywhere, so they prove less.
		if c.mark = point; f.delimiter != ',' {
			f.note("%q in column %q is read with a decimal point (-decimal comma reads it as thousands)", t.ambiguous.cell, c.Name)
		}
	default:
		return f.errorAt(t.ambiguous.line, "%q in column %q could hold a decimal mark or a thousands separator; %s",
			t.ambiguous.cell, c.Name, advice)
	}
	return nil
}
