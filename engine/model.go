package engine

import (
	"context"
	"errors"
	"runtime"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/model"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Model scores new rows against a clustering. It holds the fit's scaling and
// categories, and its distinct rows with their weights. Any number of goroutines
// may predict with one Model at once.
type Model struct {
	fitted *model.Model // nil in an empty model
}

var errEmptyModel = errors.New("the model is empty: it must come from a fit on a table, or from UnmarshalBinary")

// ModelColumn describes a column that a [Model] takes. It holds vectors if
// Width is positive, categories if Categorical is set, and numbers otherwise.
type ModelColumn struct {
	Name        string
	Width       int
	Categorical bool
}

// K returns the number of clusters.
func (m *Model) K() int {
	if m.fitted == nil {
		return 0
	}
	return m.fitted.K
}

// Columns returns the columns of the fit, in order.
func (m *Model) Columns() []ModelColumn {
	if m.fitted == nil {
		return nil
	}
	columns := make([]ModelColumn, len(m.fitted.Transform.Columns))
	for j, c := range m.fitted.Transform.Columns {
		columns[j] = ModelColumn{c.Name, c.Width, c.Kind == features.Categories}
	}
	return columns
}

// Predict returns K weights for each row of a table, whose columns are matched
// to the model's by position and whose categories by name. It uses all cores if
// threads is 0.
//
// A row of the fit gets the weights that it had there, and any other a mean of
// the weights of the rows near it. The weights are NaN for a row that is far
// from all of those, nearest to an outlier, or skipped for a missing value. A
// category that the fit never saw counts as a missing value. Under missing=mean,
// a row that is far only once it is filled in is judged by its other columns.
func (m *Model) Predict(ctx context.Context, t *Table, threads int) (weights []float64, err error) {
	defer recoverAs(&err)
	if m == nil || m.fitted == nil {
		return nil, errEmptyModel
	}
	table, err := t.checked()
	if err != nil {
		return nil, err
	}
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	env := &work.Env{Ctx: ctx, Threads: min(threads, maxThreads)}
	return m.fitted.Predict(env, table)
}

// MarshalBinary encodes the model. Decoding it gives the same predictions, bit
// for bit.
func (m *Model) MarshalBinary() ([]byte, error) {
	if m.fitted == nil {
		return nil, errEmptyModel
	}
	return m.fitted.Encode(), nil
}

// UnmarshalBinary replaces the model, which must not be in use, with an encoded
// one. It is safe on any bytes, and leaves the model alone if it refuses them.
func (m *Model) UnmarshalBinary(data []byte) error {
	fitted, err := model.Decode(data, DefaultMaxMemory())
	if err == nil {
		m.fitted = fitted
	}
	return err
}
