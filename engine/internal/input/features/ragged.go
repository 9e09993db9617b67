package features

import (
	"fmt"
	"slices"
)

// raggedRows returns the number of rows of a column of counts or series, once its arrays are seen to fit together.
func (c *Column) raggedRows() (int, error) {
	var start []int
	var entries int
	var alike bool
	if c.Kind() == Counts {
		start, entries = c.Counts.Start, len(c.Counts.Codes)
		alike = c.Counts.Amounts == nil || len(c.Counts.Amounts) == entries
	} else {
		start, entries = c.Series.Start, len(c.Series.Times)
		alike = len(c.Series.Values) == entries
	}
	switch {
	case !alike:
		return 0, fmt.Errorf("column %q has %v whose arrays differ in length", c.Name, c.Kind())
	case len(start) == 0 || start[0] != 0 || start[len(start)-1] != entries || !slices.IsSorted(start):
		return 0, fmt.Errorf("column %q has %v whose Start does not rise from 0 to the number of entries, %d", c.Name, c.Kind(), entries)
	}
	return len(start) - 1, nil
}

// Bytes returns the memory that the column takes.
func (c *Column) Bytes() int64 {
	bytes := 8*len(c.Numbers) + 4*len(c.Vectors) + 4*len(c.Codes) + 16*len(c.Texts)
	for _, text := range c.Texts {
		bytes += len(text)
	}
	if c.Counts != nil {
		bytes += 8*len(c.Counts.Start) + 4*len(c.Counts.Codes) + 8*len(c.Counts.Amounts)
	}
	if c.Series != nil {
		bytes += 8*len(c.Series.Start) + 16*len(c.Series.Times)
	}
	return int64(bytes)
}

// With returns the table with other columns in the place of its own.
func (t *Table) With(columns []Column, rows int) *Table {
	with := *t
	with.Columns, with.Rows = columns, rows
	return &with
}

// Fault returns the error for a value that is not allowed.
func (t *Table) Fault(row, column int, what string) error {
	return fmt.Errorf("item %s, column %q: %s", t.Name(row), t.Columns[column].Name, what)
}

// Names returns a transform that knows the table's columns and its rule for missing values, and gives every row the same point.
func (t *Table) Names(missing string) *Transform {
	names := &Transform{Missing: missing, Metric: "euclidean", Columns: make([]Coding, len(t.Columns))}
	for j, c := range t.Columns {
		if names.Columns[j].Name = c.Name; t.absent != nil {
			names.Columns[j].Absent = t.absent[j]
		}
	}
	return names
}
