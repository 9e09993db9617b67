package engine

import (
	"errors"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/edgelist"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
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

// Column is one feature. It is a column of vectors if Width is positive, of
// categories if Codes is not nil, and of numbers otherwise.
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
		bytes += 8*int64(len(c.Numbers)) + 4*int64(len(c.Vectors)+len(c.Codes))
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
		columns[j] = features.Column(c)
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
