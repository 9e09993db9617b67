package store

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// Listing is the rows of a table function that is not about single items.
type Listing struct {
	Name    string
	Columns []string
	Values  cell.List
}

// write leaves out a column that is NULL throughout.
func (l *Listing) write(facts *inserter) {
	width, name := len(l.Columns), cell.String(l.Name)
	kept := make([]cell.Value, width)
	for i, c := range l.Values.Cells {
		if c.Type != cell.Null && kept[i%width].Type == cell.Null {
			kept[i%width] = cell.String(l.Columns[i%width])
		}
	}
	for i := 0; i < l.Values.Len() && *facts.failure == nil; i++ {
		if kept[i%width].Type != cell.Null {
			facts.add(name, cell.Int(i/width+1), kept[i%width], l.Values.At(i))
		}
	}
}

func linesOf(listing string) string { return "lines of " + listing }

func checksumOf(listing string) string { return "checksum of " + listing }

// scanFacts passes take the line, name and value of each cell of a listing, a batch at a time.
func (p Place) scanFacts(listing string, take func(batch *cell.List) error) error {
	return p.scan("SELECT line, name, value FROM "+p.table(factsTable)+" WHERE listing = ? ORDER BY line, name", take, listing)
}

// digestFacts reads a listing back for its checksum, as a UTF-16 database alters text that is not valid.
func (p Place) digestFacts(listing string) (string, error) {
	d := newDigest()
	err := p.scanFacts(listing, func(batch *cell.List) error {
		d.add(batch)
		return nil
	})
	return d.String(), err
}

// Predates reports whether a table function is newer than the model.
func (m *Model) Predates(listing string) bool {
	_, kept := m.meta[linesOf(listing)]
	return !kept && (m.format < 2 || m.format < 3 && listing == TreeListing)
}

// TreeListing is the listing that says which levels a model has.
const TreeListing = "fuzzy_tree"

// CheckLevels returns an error if the model is from before levels were kept.
func (m *Model) CheckLevels() error {
	if m.Predates(TreeListing) {
		return fmt.Errorf("model %q is older than levels, and has only level 0; rebuild it", m.Name)
	}
	return nil
}

// Listing returns the rows that were kept for a table function, given some of its columns,
// each as a name and perhaps a type. A column that was not kept is NULL throughout.
func (m *Model) Listing(name string, declarations []string) (values cell.List, err error) {
	if m.Predates(name) {
		return values, fmt.Errorf("model %q is older than this function; rebuild it", m.Name)
	}
	lines, err := m.integer(linesOf(name), 0, math.MaxInt32)
	if err != nil {
		return values, err
	}
	broken := m.damaged(factsTable, "does not hold the %d whole rows of %s", lines, name)
	columns, types := make([]string, len(declarations)), make([]string, len(declarations))
	for i, declaration := range declarations {
		columns[i], types[i], _ = strings.Cut(declaration, " ")
	}
	// Every line must have the names of the first.
	var names []string
	line, next, d := 0, 0, newDigest()
	err = m.scanFacts(name, func(batch *cell.List) error {
		d.add(batch)
		for at := 0; at < batch.Len(); at, next = at+3, next+1 {
			if cell.Compare(batch.At(at), cell.Int(line+1)) == 0 && next == len(names) {
				line, next, values.Cells = line+1, 0, append(values.Cells, make([]cell.Cell, len(columns))...)
			}
			if line == 1 {
				names = append(names, batch.At(at+1).Text())
			}
			if cell.Compare(batch.At(at), cell.Int(line)) != 0 || next >= len(names) || names[next] != string(batch.At(at+1).Bytes) {
				return broken
			}
			column, value := slices.Index(columns, names[next]), batch.At(at+2)
			if column < 0 {
				continue
			}
			if !suits(types[column], value) {
				return m.damaged(factsTable, "has %s for %q in row %d of %s", value, names[next], line, name)
			}
			values.Set((line-1)*len(columns)+column, value)
		}
		return nil
	})
	want, checked := m.meta[checksumOf(name)] // early models have none
	switch {
	case err != nil:
		return values, err
	case line != lines || next != len(names):
		return values, broken
	case checked && !d.matches(want.Text()):
		return values, m.damaged(factsTable, "does not match the checksum of %s", name)
	}
	return values, nil
}

// suits says whether a column of a declared type can hold a value. A BLOB is a vector of float32.
func suits(declared string, v cell.Value) bool {
	switch v.Type {
	case cell.Integer:
		return declared == "" || declared == "INTEGER"
	case cell.Real:
		return declared == "" || declared == "REAL"
	case cell.Text:
		return declared == "" || declared == "TEXT"
	case cell.Blob:
		return declared == "" || declared == "BLOB" && len(v.Bytes) > 0 && len(v.Bytes)%4 == 0
	}
	return true
}
