package tabular

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// maxColumns is SQLite's limit on the columns of a table.
const maxColumns = 2000

// Table is the table in a file of any format.
type Table struct {
	Columns   []Column
	HasHeader bool
	// Count is the number of rows of data.
	Count int
	// Notes lists what was assumed or left out.
	Notes []string
	// Unit is what the file's rows are called: line, row or record.
	Unit string
	// Rows calls yield with each row's number and values, which are nil, int64,
	// float64, string or []byte. The slice is reused.
	Rows func(yield func(number int, values []any) error) error
}

// Declared returns the table of a file that states its names and types. Its
// Count and Rows are left to the caller.
func Declared(columns []Column) (*Table, error) {
	t := &Table{Columns: columns, HasHeader: true, Unit: "row"}
	for i := range columns {
		columns[i].index = i
	}
	t.nameColumns()
	return t, CheckWidth(len(columns))
}

// CheckWidth refuses more columns than a table can have.
func CheckWidth(columns int) error {
	if columns > maxColumns {
		return fmt.Errorf("the file has %d columns, and a table holds at most %d", columns, maxColumns)
	}
	return nil
}

// At names a place in the file, as in "line 12".
func (t *Table) At(number int) string { return t.Unit + " " + strconv.Itoa(number) }

func (t *Table) errorAt(number int, format string, args ...any) error {
	return fmt.Errorf("%s: %s", t.At(number), fmt.Sprintf(format, args...))
}

func (t *Table) note(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// IndexFold returns the index of a name among names, ignoring case, or -1.
func IndexFold(names []string, name string) int {
	return slices.IndexFunc(names, func(s string) bool { return strings.EqualFold(s, name) })
}

func tidyName(cell string) string { return strings.Join(strings.Fields(cell), " ") }

// nameColumns gives every column a name of its own, and renames only those
// that are empty or repeated.
func (t *Table) nameColumns() {
	taken := map[string]bool{}
	var clashing []*Column
	for i := range t.Columns {
		c := &t.Columns[i]
		c.Name = tidyName(c.Name)
		if key := strings.ToLower(c.Name); key == "" || taken[key] {
			clashing = append(clashing, c)
		} else {
			taken[key] = true
		}
	}
	for _, c := range clashing {
		stem, n := c.Name+"_", 2
		if c.Name == "" {
			stem, n = "c", c.index+1
		}
		for taken[strings.ToLower(stem+strconv.Itoa(n))] {
			n++
		}
		name := stem + strconv.Itoa(n)
		if c.Name != "" {
			t.note("the name %q is repeated, so column %d is called %q", c.Name, c.index+1, name)
		} else if t.HasHeader {
			t.note("column %d has no name and is called %q", c.index+1, name)
		}
		c.Name, taken[strings.ToLower(name)] = name, true
	}
}
