package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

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

// empty is also true of the nil model of a fit on [Edges].
func (m *Model) empty() bool { return m == nil || m.fitted == nil }

// ModelColumn describes a column that a [Model] takes. It holds vectors if Width is
// positive, what a flag says if one is set, and numbers otherwise.
type ModelColumn struct {
	Name                 string
	Width                int
	Categorical          bool
	Text, Counts, Series bool
}

// K returns the number of clusters.
func (m *Model) K() int {
	if m.empty() {
		return 0
	}
	return m.fitted.Weights.K
}

// Columns returns the columns of the fit, in order.
func (m *Model) Columns() []ModelColumn {
	if m.empty() {
		return nil
	}
	columns := make([]ModelColumn, len(m.fitted.Transform.Columns))
	for j, c := range m.fitted.Transform.Columns {
		columns[j] = ModelColumn{Name: c.Name, Width: c.Width, Categorical: c.Kind == features.Categories}
		if e := m.fitted.Encoder; e != nil && e.Columns[j].Kind > features.Categories {
			kind := e.Columns[j].Kind
			columns[j] = ModelColumn{Name: c.Name, Text: kind == features.Texts, Counts: kind == features.Counts, Series: kind == features.Series}
		}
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
// Under Radius a row joins its nearest row's cluster, if that is within the radius; under
// MinNeighbors, that of its nearest core row. Under outliers=background a row in the scatter gets NaN.
//
// Above [MostDense] clusters it is refused: use [Model.PredictSparse].
func (m *Model) Predict(ctx context.Context, t *Table, threads int) (weights []float64, err error) {
	defer recoverAs(&err)
	table, err := m.take(t)
	if err != nil {
		return nil, err
	}
	if m.K() > MostDense {
		return nil, fmt.Errorf("the model has %d clusters, and above %d its weights are sparse; use PredictSparse", m.K(), MostDense)
	}
	dense, err := m.fitted.Predict(scoring(ctx, threads), table, false)
	if err != nil || m.K() == 0 {
		return nil, err
	}
	return dense.Values, nil
}

// PredictSparse is [Model.Predict] in the sparse form, for any number of clusters.
func (m *Model) PredictSparse(ctx context.Context, t *Table, threads int) (weights *Sparse, err error) {
	defer recoverAs(&err)
	table, err := m.take(t)
	if err != nil {
		return nil, err
	}
	sparse, err := m.fitted.Predict(scoring(ctx, threads), table, true)
	if err != nil {
		return nil, err
	}
	return sparseOf(sparse), nil
}

// take checks the model, and a table of new rows.
func (m *Model) take(t *Table) (*features.Table, error) {
	if m.empty() {
		return nil, errEmptyModel
	}
	return t.checked()
}

// scoring returns the setting in which a model works.
func scoring(ctx context.Context, threads int) *work.Env {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return &work.Env{Ctx: ctx, Threads: min(threads, maxThreads), MaxMemory: modelMemory()}
}

// modelMemory is read once, as that takes longer than a prediction or than decoding a small model.
var modelMemory = sync.OnceValue(DefaultMaxMemory)

// MarshalBinary encodes the model. Decoding it gives the same predictions, bit
// for bit.
func (m *Model) MarshalBinary() ([]byte, error) {
	if m.empty() {
		return nil, errEmptyModel
	}
	return m.fitted.Encode(), nil
}

// UnmarshalBinary replaces the model, which must not be in use, with an encoded
// one. It is safe on any bytes, and leaves the model alone if it refuses them.
func (m *Model) UnmarshalBinary(data []byte) error {
	fitted, err := model.Decode(data, modelMemory())
	if err == nil {
		m.fitted = fitted
	}
	return err
}
