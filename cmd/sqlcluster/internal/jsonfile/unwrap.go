package jsonfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
)

// keyColumn holds each row's key or index, where the file has it outside the row.
const keyColumn = "_key"

// unwrap adds the rows of a file that is one object: a data frame, the reply of a
// web service, or rows or columns under their keys.
func (r *rows) unwrap(whole object) error {
	switch r.options.Keys {
	case tabular.KeysAreRows:
		return r.addKeyedRows(whole)
	case tabular.KeysAreColumns:
		return r.addColumns(whole)
	}
	if f, ok := findFrame(whole); ok {
		return r.addFrame(f)
	}
	if path, records := longestList(whole); records != nil {
		r.noteRest(path)
		return r.addAll(records, nil)
	}
	values := whole.values()
	isArrays := all[[]any](values) && unevenColumn(whole) == nil
	switch {
	case isArrays, all[object](values) && isNumbered(values[0].(object)):
		r.note("each key is taken as a column (-keys rows takes it as a row)")
		return r.addColumns(whole)
	case all[object](values):
		r.note("each key is taken as a row, and is kept in the column %q (-keys columns takes it as a column)", keyColumn)
		return r.addKeyedRows(whole)
	}
	return r.add(whole, nil)
}

func (r *rows) noteRest(path string) {
	r.note("the rows are those of %q; the rest of the file is left out", path)
}

// isNumbered reports whether an object's keys are all whole numbers, as the index of a data frame mostly is.
func isNumbered(o object) bool {
	return !slices.ContainsFunc(o, func(m member) bool {
		_, err := strconv.ParseUint(m.key, 10, 64)
		return err != nil
	})
}

// longestList returns the longest array of objects that objects alone lead to.
func longestList(o object) (path string, records []any) {
	for _, m := range o {
		name, found := m.key, []any(nil)
		switch v := m.value.(type) {
		case object:
			var rest string
			rest, found = longestList(v)
			name += "." + rest
		case []any:
			if all[object](v) {
				found = v
			}
		}
		if len(found) > len(records) {
			path, records = name, found
		}
	}
	return path, records
}

// addKeyedRows makes a row of each member.
func (r *rows) addKeyedRows(whole object) error {
	keys := make([]any, len(whole))
	for i, m := range whole {
		keys[i] = m.key
	}
	return r.addAll(whole.values(), keys)
}

// unevenColumn returns a member whose array differs in length from the first member's, or nil.
func unevenColumn(columns object) *member {
	for i, m := range columns {
		first, _ := columns[0].value.([]any)
		if values, ok := m.value.([]any); ok && len(values) != len(first) {
			return &columns[i]
		}
	}
	return nil
}

// addColumns makes a column of each member. They are all arrays, or all objects keyed by row.
func (r *rows) addColumns(columns object) error {
	if values := columns.values(); !all[[]any](values) && !all[object](values) {
		return errors.New("-keys columns needs an object whose values are all arrays or all objects")
	}
	if m := unevenColumn(columns); m != nil {
		return fmt.Errorf("%q and %q differ in length, so they cannot be columns", columns[0].key, m.key)
	}
	var records, index []any
	places := map[string]int{}
	put := func(row, column string, v any) {
		at, known := places[row]
		if !known {
			at, places[row] = len(records), len(records)
			records, index = append(records, object{}), append(index, row)
		}
		records[at] = append(records[at].(object), member{column, v})
	}
	for _, column := range columns {
		switch values := column.value.(type) {
		case []any:
			for i, v := range values {
				put(strconv.Itoa(i), column.key, v)
			}
		case object:
			for _, m := range values {
				put(m.key, column.key, m.value)
			}
		}
	}
	return r.addAll(records, r.worthKeeping(index))
}

// worthKeeping returns the index of a data frame, or nil if it only counts the rows
// from 0, or if the rows are for a table that has no column for it.
func (r *rows) worthKeeping(index []any) []any {
	counts := true
	for i, key := range index {
		counts = counts && fmt.Sprint(key) == strconv.Itoa(i)
	}
	switch {
	case counts:
		return nil
	case r.options.Into != nil && tabular.IndexFold(r.options.Into, keyColumn) < 0:
		r.note("the index is left out, as the table has no column %q", keyColumn)
		return nil
	}
	r.note("the index is kept in the column %q", keyColumn)
	return index
}
