package request

import (
	"fmt"
	"slices"
	"strings"
)

const missingValuesName = "missing_values"

// setMissingValues reads that option as the engine does, but knows the names of
// the columns, which may hold commas and colons themselves.
func (r *Request) setMissingValues(s *Scope, text string) error {
	all := map[string][]string{}
	for more := true; more; {
		text = strings.TrimSpace(text)
		column := ""
		for _, name := range s.Columns {
			if len(column) < len(name) && len(name) < len(text) && Same(text[:len(name)+1], name+":") {
				column = name
			}
		}
		var entry string
		entry, text, more = strings.Cut(text[len(column):], ",")
		if column != "" && strings.TrimSpace(entry) == ":" {
			return fmt.Errorf("%s gives no value for column %q", missingValuesName, column)
		}
		if err := r.Options.Set(missingValuesName, entry); err != nil {
			return err
		}
		for name, values := range r.Options.MissingValues { // there is one
			if name != "" {
				var err error
				if column, err = s.Column(name); err != nil {
					return err
				}
			}
			all[column] = append(all[column], values...)
		}
	}
	r.Options.MissingValues = all
	return nil
}

// MissingIn returns the values that stand for a missing one in a column.
func (r *Request) MissingIn(column string) []string {
	return slices.Concat(r.Options.MissingValues[""], r.Options.MissingValues[column])
}
