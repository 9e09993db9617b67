package jsonfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// frame is a table that lists its columns apart from its rows, as in the layouts
// split, tight and table of pandas and in the replies of many databases.
type frame struct {
	names, rows, index []any
	rowsKey            string
	// extra says that the object holds more than the frame.
	extra bool
}

// frameKeys are the members that make up a frame.
var frameKeys = []string{"columns", "fields", "schema", "name", "data", "rows", "index", "index_names", "column_names"}

// findFrame reports whether an object is a frame.
func findFrame(whole object) (f frame, found bool) {
	f.rowsKey = "data"
	if whole.get("data") == nil {
		f.rowsKey = "rows"
	}
	if f.rows, found = whole.get(f.rowsKey).([]any); !found {
		return f, false
	}
	f.index, _ = whole.get("index").([]any)
	f.extra = slices.ContainsFunc(whole, func(m member) bool {
		return !slices.Contains(frameKeys, m.key) || m.key == "rows" && f.rowsKey != "rows"
	})
	if isSeries(whole) {
		f.names, f.rows = []any{cmp.Or(columnName(whole.get("name")), "value")}, slices.Clone(f.rows)
		for i, v := range f.rows {
			f.rows[i] = []any{v}
		}
		return f, true
	}
	schema, _ := whole.get("schema").(object)
	for _, list := range []any{whole.get("columns"), whole.get("fields"), schema.get("fields")} {
		if columns, _ := list.([]any); f.names == nil {
			for _, c := range columns {
				f.names = append(f.names, columnName(c))
			}
		}
	}
	return f, f.names != nil && (len(f.rows) == 0 || all[[]any](f.rows) || all[object](f.rows))
}

// isSeries reports whether an object is a single column of pandas, in the layout split.
func isSeries(o object) bool {
	_, isIndexed := o.get("index").([]any)
	isNamed := slices.ContainsFunc(o, func(m member) bool {
		_, isColumn := m.value.([]any)
		return m.key == "name" && !isColumn
	})
	return len(o) == 3 && isIndexed && isNamed
}

// columnName returns the name in an entry of a list of columns, or "" if it has none.
// The entry may be an object that describes the column, or an array with a name for each level.
func columnName(entry any) string {
	switch entry := entry.(type) {
	case nil:
		return ""
	case object:
		for _, key := range []string{"name", "field", "id", "key", "title", "label", "text"} {
			if name := columnName(entry.get(key)); name != "" {
				return name
			}
		}
		return ""
	case []any:
		var levels []string
		for _, level := range entry {
			if name := columnName(level); name != "" {
				levels = append(levels, name)
			}
		}
		return strings.Join(levels, ".")
	}
	return fmt.Sprint(entry)
}

func (r *rows) addFrame(f frame) error {
	if f.index != nil && len(f.index) != len(f.rows) {
		f.index, f.extra = nil, true // it is something else
	}
	if f.extra {
		r.noteRest(f.rowsKey)
	}
	if r.header = f.names; len(f.rows) == 0 {
		return r.flatten("", r.named(make([]any, len(f.names)))) // makes the columns
	}
	return r.addAll(f.rows, r.worthKeeping(f.index))
}
