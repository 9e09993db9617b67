package sql

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/internal/vector"
	"github.com/sqlcluster/sqlcluster/sql/internal/catalog"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
	"github.com/sqlcluster/sqlcluster/sql/internal/store"
)

// maxLoaded is how many models a connection keeps in memory.
const maxLoaded = 16

// predictor is the part of a stored model that scores new rows, in memory.
type predictor struct {
	place    store.Place
	checksum string
	bytes    int64
	// model is nil if the source was empty. Every row then gets NULL.
	model   *engine.Model
	columns []engine.ModelColumn
	vectors map[string]vector.Type
	// row is scratch space for the scalar functions.
	row *source.Rows
}

// predictorOf returns the predictor of a model, as it is stored now.
func (s *session) predictorOf(table *catalog.Table) (*predictor, error) {
	found, err := source.Open(s.conn, table)
	if err != nil {
		return nil, err
	}
	if !found.IsModel {
		return nil, fmt.Errorf("%q is not a model; make one with CREATE VIRTUAL TABLE name USING fuzzy_model(source, column...)", table.Name)
	}
	m, err := s.place(table.Schema, table.Name).Open()
	if err != nil {
		return nil, err
	}
	defer m.Close()
	if m.Origin.Input != request.Features {
		return nil, fmt.Errorf("model %q was fitted on an edge list, which gives no way to place a new row; add its pairs and rebuild", m.Name)
	}
	return s.load(m)
}

// load returns a model's predictor, from memory if its checksum is still the
// stored one. That notices a rebuild by any connection, and a rollback.
func (s *session) load(m *store.Model) (*predictor, error) {
	if i := slices.IndexFunc(s.loaded, func(p *predictor) bool { return p.isOf(m) }); i >= 0 {
		p := s.loaded[i]
		s.loaded = append(slices.Delete(s.loaded, i, i+1), p)
		return p, nil
	}
	s.unload(m.Place)
	model, bytes, err := m.Predictor()
	if err != nil {
		return nil, err
	}
	defer reclaim(bytes) // its encoded form
	p := &predictor{place: m.Place, checksum: m.Checksum, bytes: bytes, model: model, vectors: m.Origin.Vectors}
	if model != nil {
		p.columns = model.Columns()
		p.row = source.NewRows(p.columns, p.vectors)
		// The first prediction builds an index, so it is made where it can be interrupted.
		err := s.conn.Wait(func(ctx context.Context) error {
			_, err := model.Predict(ctx, p.row.Table(), 0)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	if len(s.loaded) == maxLoaded {
		s.unload(s.loaded[0].place)
	}
	s.loaded = append(s.loaded, p)
	return p, nil
}

func (p *predictor) isOf(m *store.Model) bool {
	return p.place == m.Place && p.checksum == m.Checksum && maps.Equal(p.vectors, m.Origin.Vectors)
}

func (s *session) unload(place store.Place) {
	s.loaded = slices.DeleteFunc(s.loaded, func(p *predictor) bool {
		if p.place == place {
			reclaim(p.bytes)
		}
		return p.place == place
	})
}

func (p *predictor) k() int {
	if p.model == nil {
		return 0
	}
	return p.model.K()
}

// checkCount returns an error unless n is the number of the model's columns.
func (p *predictor) checkCount(n int) error {
	if p.model == nil || n == len(p.columns) {
		return nil
	}
	names := make([]string, len(p.columns))
	for i, c := range p.columns {
		names[i] = c.Name
	}
	return fmt.Errorf("model %q takes %d values (%s), not %d", p.place.Name, len(names), strings.Join(names, ", "), n)
}

// strongest appends the cluster of each of n rows of weights, or -1 for none.
func strongest(labels []int32, weights []float64, k, n int) []int32 {
	for i := range n {
		label := -1
		if row := weights[i*k:][:k]; k > 0 && !math.IsNaN(row[0]) {
			label = slices.Index(row, slices.Max(row))
		}
		labels = append(labels, int32(label))
	}
	return labels
}

// oneRow binds a scalar function that shows the weights of one row.
func oneRow(show func(weights []float64) cell.Value) func(*session, *function) shim.Function {
	return func(s *session, _ *function) shim.Function {
		return shim.Function{Arguments: -1, Scores: true, Scalar: func(arguments *cell.List, memo *any) (cell.Value, error) {
			weights, err := s.weighRow(arguments, memo)
			if len(weights) == 0 || math.IsNaN(weights[0]) {
				return cell.Value{}, err
			}
			return show(weights), nil
		}}
	}
}

// scorer returns the predictor for a scalar function, which an untrusted schema may have called.
func (s *session) scorer(name string) (*predictor, error) {
	search := s.catalog.Search()
	table, err := search.Model(name)
	if err == nil {
		err = search.CheckTrust(name, table)
	}
	if err != nil {
		return nil, err
	}
	return s.predictorOf(table)
}

func (s *session) weighRow(arguments *cell.List, memo *any) (_ []float64, err error) {
	p, known := (*memo).(*predictor)
	if !known {
		if arguments.Len() == 0 || arguments.At(0).Type != cell.Text {
			return nil, errors.New("the first argument must be the name of a model")
		}
		if p, err = s.scorer(arguments.At(0).Text()); err != nil {
			return nil, err
		}
		*memo = p
	}
	if err := p.checkCount(arguments.Len() - 1); err != nil || p.model == nil {
		return nil, err
	}
	row, err := p.row.One(arguments, 1)
	if err != nil {
		return nil, err
	}
	return p.model.Predict(context.Background(), row, 1)
}

func showCluster(weights []float64) cell.Value {
	return cell.Int(strongest(nil, weights, len(weights), 1)[0] + 1)
}

func showWeights(weights []float64) cell.Value {
	text := []byte{'['}
	for _, w := range weights {
		// With a point or an exponent, JSON gives back a real.
		if text = strconv.AppendFloat(text, w, 'g', -1, 64); w == 0 || w == 1 {
			text = append(text, ".0"...)
		}
		text = append(text, ',')
	}
	text[len(text)-1] = ']'
	return cell.Value{Type: cell.Text, Bytes: text}
}
