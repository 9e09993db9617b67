// Package jsonfile reads JSON and JSON Lines as rows. An array or a sequence of
// records is streamed; a file that is one object is held in memory.
package jsonfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
)

// Read adds the records of a text to a grid, and returns what it assumed. Each
// call of text starts at the top. lines says that the file is named as JSON Lines.
func Read(text func() io.Reader, lines bool, options tabular.Options, grid *tabular.Grid) (notes []string, err error) {
	p, r := newParser(text()), &rows{grid: grid, options: options, columns: map[string]int{}}
	if err := r.read(p, isOneValue(text(), lines)); err != nil {
		return nil, p.explain(err, text())
	}
	if len(grid.Names) == 0 {
		return nil, errors.New("the file holds no values")
	}
	return r.notes, nil
}

// isOneValue tells a value that holds all the records from a sequence of records,
// which in JSON Lines may be a single line. A record is short, so a value that
// has not ended by then is the whole file.
func isOneValue(text io.Reader, lines bool) bool {
	const longestLine = 4 << 20
	p := newParser(io.LimitReader(text, longestLine))
	var first json.RawMessage
	if p.Decode(&first) != nil {
		return true
	}
	return !p.More() && (!lines || bytes.ContainsAny(first, "\r\n"))
}

// rows turns records into the rows of a grid.
type rows struct {
	grid    *tabular.Grid
	options tabular.Options
	columns map[string]int
	// header holds strings, which name the elements of records that are arrays.
	header []any
	count  int
	cells  []tabular.Cell
	filled []bool
	notes  []string
}

func (r *rows) note(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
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
			if err := p.elements(0, func(v any) error { return r.add(v, nil) }); err != nil {
				return err
			}
			continue
		}
		v, err := p.finish(token, 0)
		if err != nil {
			return err
		}
		whole, isObject := v.(object)
		page, isList := v.([]any)
		switch {
		case isObject && r.count == 0 && !p.More() && (oneValue || r.options.Keys != ""):
			err = r.unwrap(whole)
		case isList && (len(page) == 0 || all[object](page)):
			err = r.addAll(page, nil)
		default:
			err = r.add(v, nil)
		}
		if err != nil {
			return err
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

// addAll makes a row of each record. keys is nil, or has the key of each.
func (r *rows) addAll(records, keys []any) error {
	for i, record := range records {
		var key object
		if keys != nil {
			key = object{{keyColumn, keys[i]}}
		}
		if err := r.add(record, key); err != nil {
			return err
		}
	}
	return nil
}

// named gives the elements of an array the header's names, or else c1, c2 and so on.
func (r *rows) named(list []any) (members object) {
	for i, v := range list {
		name := "c" + strconv.Itoa(i+1)
		if i < len(r.header) {
			name = cmp.Or(r.header[i].(string), name)
		}
		members = append(members, member{name, v})
	}
	return members
}

// add makes a row of a record, which follows its key if it has one.
func (r *rows) add(record any, key object) error {
	members, isObject := record.(object)
	switch list, isList := record.([]any); {
	case isObject:
	case isList && key == nil && r.count == 0 && r.header == nil && all[string](list):
		r.header = list
		r.note("the first array is taken as the column names")
		return nil
	case isList && (r.header != nil || !isVector(list)):
		members = r.named(list)
	default:
		members = object{{"value", record}}
	}
	if key != nil {
		members = slices.Concat(key, members)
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
