// Package jsonfile reads JSON and JSON Lines as rows. An array or a sequence of
// records is streamed; a file that is one object is held in memory.
package jsonfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
)

// Read adds the records of a text to a grid, and returns what it assumed. Each
// call of text starts at the top.
func Read(text func() io.Reader, grid *tabular.Grid) (notes []string, err error) {
	p, r := newParser(text()), &rows{grid: grid, columns: map[string]int{}}
	if err := r.read(p, isOneValue(text())); err != nil {
		return nil, p.explain(err, text())
	}
	if len(grid.Names) == 0 {
		return nil, errors.New("the file holds no values")
	}
	return r.notes, nil
}

// isOneValue tells an array of records from lines that are each an array. Such a
// line is short, so an array that has not ended by then is the whole file.
func isOneValue(text io.Reader) bool {
	const longestLine = 4 << 20
	p := newParser(io.LimitReader(text, longestLine))
	return p.Decode(new(json.RawMessage)) != nil || !p.More()
}

// rows turns records into the rows of a grid.
type rows struct {
	grid    *tabular.Grid
	columns map[string]int
	// header names the elements of records that are arrays, if the first was all text.
	header []any
	count  int
	cells  []tabular.Cell
	filled []bool
	notes  []string
}

func (r *rows) read(p parser, oneValue bool) error {
	for {
		token, err := p.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if token == json.Delim('[') && oneValue {
			if err := p.elements(0, r.add); err != nil {
				return err
			}
			continue
		}
		v, err := p.finish(token, 0)
		if err != nil {
			return err
		}
		records := []any{v}
		switch v := v.(type) {
		case object:
			if r.count == 0 && !p.More() {
				records = r.unwrap(v)
			}
		case []any:
			if len(v) == 0 || all[object](v) { // a page of records
				records = v
			}
		}
		for _, record := range records {
			if err := r.add(record); err != nil {
				return err
			}
		}
	}
}

// all reports whether there are values, and each is a T.
func all[T any](values []any) bool {
	return len(values) > 0 && !slices.ContainsFunc(values, func(v any) bool {
		_, is := v.(T)
		return !is
	})
}

func isVector(values []any) bool {
	return all[json.Number](slices.DeleteFunc(slices.Clone(values), func(v any) bool { return v == nil }))
}

// add makes a row of a record.
func (r *rows) add(record any) error {
	members, isObject := record.(object)
	switch list, isList := record.([]any); {
	case isObject:
	case isList && r.count == 0 && r.header == nil && all[string](list):
		r.header = list
		r.notes = append(r.notes, "the first array is taken as the column names")
		return nil
	case isList && (r.header != nil || !isVector(list)):
		for i, v := range list {
			name := "c" + strconv.Itoa(i+1)
			if i < len(r.header) {
				name = fmt.Sprint(r.header[i])
			}
			members = append(members, member{name, v})
		}
	default:
		members = object{{"value", record}}
	}
	r.count++
	clear(r.cells)
	clear(r.filled)
	if err := r.flatten("", members); err != nil {
		return fmt.Errorf("record %d: %w", r.count, err)
	}
	return r.grid.Add(r.count, r.cells)
}

// flatten gives each member a cell, and those of an inner object theirs, as outer.inner.
func (r *rows) flatten(prefix string, members object) error {
	for _, m := range members {
		name := prefix + m.key
		var cell tabular.Cell
		switch v := m.value.(type) {
		case object:
			if err := r.flatten(name+".", v); err != nil {
				return err
			}
			continue
		case json.Number:
			cell = tabular.Cell{Text: string(v), Number: true}
		case bool:
			if cell = (tabular.Cell{Text: "0", Number: true}); v {
				cell.Text = "1"
			}
		case string:
			cell.Text = v
		case []any:
			if len(v) > 0 {
				cell.Text = string(appendJSON(nil, v))
			}
		}
		at, known := r.columns[name]
		if !known {
			at, r.columns[name] = len(r.cells), len(r.cells)
			r.grid.Names, r.cells, r.filled = append(r.grid.Names, name), append(r.cells, cell), append(r.filled, false)
			if tabular.CheckWidth(len(r.cells)) != nil {
				return fmt.Errorf("the records have more than %d different keys, the most columns that a table holds", at)
			}
		}
		if r.filled[at] {
			return fmt.Errorf("the key %q comes twice", name)
		}
		r.cells[at], r.filled[at] = cell, true
	}
	return nil
}
