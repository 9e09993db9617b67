package jsonfile

import (
	"fmt"
	"slices"
	"strconv"
)

// unwrap finds the records in a file that is one object: the reply of a web
// service, or a data frame in one of the layouts that pandas writes.
func (r *rows) unwrap(whole object) []any {
	values := make([]any, len(whole))
	for i, m := range whole {
		values[i] = m.value
	}
	names, _ := whole.get("columns").([]any)
	if data, _ := whole.get("data").([]any); len(names) > 0 && all[[]any](data) {
		r.header = names
		return data
	}
	if path, records := longestList(whole); records != nil {
		r.notes = append(r.notes, fmt.Sprintf("the rows are those of %q; the rest of the file is left out", path))
		return records
	}
	switch {
	case all[[]any](values) && !slices.ContainsFunc(values, func(v any) bool { return len(v.([]any)) != len(values[0].([]any)) }):
		r.notes = append(r.notes, "each key is taken as a column, and its array as the column's values")
		return transpose(whole)
	case !all[object](values):
		return []any{whole}
	case !slices.ContainsFunc(values[0].(object), func(m member) bool { return !isRowNumber(m.key) }):
		return transpose(whole)
	}
	r.notes = append(r.notes, `each key is taken as a row, and is kept in the column "_key"`)
	for i, m := range whole {
		values[i] = append(object{{"_key", m.key}}, m.value.(object)...)
	}
	return values
}

func isRowNumber(key string) bool {
	_, err := strconv.ParseUint(key, 10, 64)
	return err == nil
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

// transpose makes records of columns, which are arrays or objects keyed by row.
func transpose(columns object) (records []any) {
	rows := map[string]int{}
	put := func(row, column string, v any) {
		at, known := rows[row]
		if !known {
			at, rows[row], records = len(records), len(records), append(records, object{})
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
	return records
}
