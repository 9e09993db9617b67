package engine

import (
	"errors"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/edgelist"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/series"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/sparse"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

var errNoData = errors.New("the data is nil")

// Data is what [Fit] clusters: a [*Table] of features or a list of [*Edges].
// Items are numbered from 0, and Fit never modifies the data.
type Data interface {
	// input names the kind of data, as [Options.Check] takes it.
	input() string
	// bytes is about the memory of its values.
	bytes() int64
	prepare(env *work.Env, opts problem.Settings) (*input.Prepared, error)
}

// Table holds one row of features per item.
type Table struct {
	// Columns all have the same number of rows.
	Columns []Column
	// Weights, if not nil, gives each item's positive prior weight.
	Weights []float64
	// ItemName, if not nil, names an item in messages in place of its number.
	ItemName func(item int) string
}

// Column is one feature. It is a column of vectors if Width is positive, of categories, text,
// counts or series if Codes, Texts, Counts or Series is not nil, and of numbers otherwise.
type Column struct {
	Name string

	// Numbers has one value per item. NaN is missing.
	Numbers []float64

	// Vectors has Width values per item. A vector that holds a NaN is missing.
	Vectors []float32
	Width   int

	// Codes has one index into Categories per item. A negative code is missing.
	Codes      []int32
	Categories []string

	// Texts has free text for each item, or a JSON array of tags. A blank one is missing.
	Texts []string

	Counts *Counts
	Series *Series
}

// Counts says how much of some features each item has, such as the products that a customer bought.
// Items are compared by their mix, not their volume. One with no amount above 0 is missing.
type Counts struct {
	// Item i has the entries from Start[i] up to Start[i+1]. Those of one feature add up.
	Start []int
	// Codes has each entry's index into Features. An entry with a negative code is passed over.
	Codes    []int32
	Features []string
	// Amounts has each entry's amount, or is nil for all ones. NaN is passed over, and a negative one is an error.
	Amounts []float64
}

// Series has each item's values over time. They may have gaps, and differ in length.
type Series struct {
	// Item i has the readings from Start[i] up to Start[i+1], in any order.
	Start []int
	// A reading is passed over if its time or value is NaN. Values at one time are averaged.
	Times, Values []float64
	// Dates says that the times are seconds from 1970, so that a profile writes them as dates.
	Dates bool
}

// internal returns the column as package features takes it, sharing its values.
func (c *Column) internal() features.Column {
	return features.Column{Name: c.Name, Numbers: c.Numbers, Vectors: c.Vectors, Width: c.Width, Codes: c.Codes, Categories: c.Categories,
		Texts: c.Texts, Counts: (*sparse.Counts)(c.Counts), Series: (*series.Series)(c.Series)}
}

// Edges gives pairs of items and how alike they are.
type Edges struct {
	// Nodes is the number of items.
	Nodes int
	// From and To hold the two ends of each pair.
	From, To []int32
	// Values holds each pair's similarity, or nil for all ones. NaN is missing.
	Values []float64
	// Distances says that Values are distances, not similarities.
	Distances bool
	// Weights, if not nil, gives each item's positive prior weight.
	Weights []float64
	// ItemName, if not nil, names an item in messages in place of its number.
	ItemName func(item int) string
}

func (t *Table) input() string { return "features" }

func (e *Edges) input() string {
	if e != nil && e.Distances {
		return "distance"
	}
	return "similarity"
}

func (t *Table) bytes() (bytes int64) {
	if t == nil {
		return 0
	}
	for _, c := range t.Columns {
		column := c.internal()
		bytes += column.Bytes()
	}
	return bytes + 8*int64(len(t.Weights))
}

func (e *Edges) bytes() int64 {
	if e == nil {
		return 0
	}
	return 8 * int64(len(e.From)+len(e.Values)+len(e.Weights))
}

// checked returns the table as package features takes it, sharing its values.
func (t *Table) checked() (*features.Table, error) {
	if t == nil {
		return nil, errNoData
	}
	columns := make([]features.Column, len(t.Columns))
	for j, c := range t.Columns {
		columns[j] = c.internal()
	}
	return features.NewTable(columns, t.ItemName)
}

func (t *Table) prepare(env *work.Env, opts problem.Settings) (*input.Prepared, error) {
	table, err := t.checked()
	if err != nil {
		return nil, err
	}
	return input.FromTable(env, table, t.Weights, opts)
}

func (e *Edges) prepare(env *work.Env, opts problem.Settings) (*input.Prepared, error) {
	if e == nil {
		return nil, errNoData
	}
	return input.FromEdges(env, edgelist.List{
		Items: e.Nodes, From: e.From, To: e.To, Values: e.Values, Distances: e.Distances,
		Name: (&features.Table{ItemName: e.ItemName}).Name,
	}, e.Weights, opts)
}
