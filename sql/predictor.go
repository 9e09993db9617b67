package sql

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/internal/vector"
	"github.com/sqlcluster/sqlcluster/sql/internal/catalog"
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
	// Predictor has no models if the source was empty. Every row then gets NULL.
	*store.Predictor
	// scored says which of those have found their anomaly scores.
	scored  []bool
	by      string
	columns []engine.ModelColumn
	vectors map[string]vector.Type
	// long is counts or series if that was the input, and sources then has its columns.
	long    string
	sources []string
	// indexed says that the models are ready to predict.
	indexed bool
	// levelless is the error for any level but 0, if the model is older than those.
	levelless error
	// other has the models of the level other than 0 that was last asked for.
	other      []*engine.Model
	otherLevel int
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
	p, err := s.load(m)
	if err != nil {
		return nil, err
	}
	if p.levelless = m.CheckLevels(); p.indexed {
		return p, nil
	}
	// The first prediction builds an index, so it is made where it can be interrupted.
	err = s.conn.Wait(func(ctx context.Context) (err error) {
		for g := 0; g < len(p.Models) && err == nil; g++ {
			_, err = p.Models[g].PredictSparse(ctx, p.row.Table(), 0)
		}
		return err
	})
	p.indexed = err == nil
	return p, err
}

// at returns the predictor of a level.
func (p *predictor) at(conn *shim.Conn, level int) (*predictor, error) {
	if level == 0 {
		return p, nil
	}
	if p.levelless != nil {
		return nil, p.levelless
	}
	if level != p.otherLevel {
		models := make([]*engine.Model, len(p.Models))
		err := conn.Wait(func(ctx context.Context) (err error) {
			for g := 0; g < len(models) && err == nil; g++ {
				models[g], err = p.Models[g].Level(ctx, level)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		p.other, p.otherLevel = models, level
	}
	at := *p
	at.Predictor = &store.Predictor{Values: p.Values, Models: p.other}
	return &at, nil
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
	stored, err := m.Predictor()
	if err != nil {
		return nil, err
	}
	defer reclaim(stored.Bytes) // its encoded form
	p := &predictor{place: m.Place, checksum: m.Checksum, Predictor: stored, scored: make([]bool, len(stored.Models)), by: m.Origin.By, vectors: m.Origin.Vectors,
		long: m.Origin.Long, sources: m.Origin.Columns}
	if len(p.Models) > 0 {
		p.columns = p.Models[0].Columns()
		p.row = p.newRows()
	}
	if len(s.loaded) == maxLoaded {
		s.unload(s.loaded[0].place)
	}
	s.loaded = append(s.loaded, p)
	return p, nil
}

// newRows returns a reader of the values that the models take.
func (p *predictor) newRows() *source.Rows {
	rows := source.NewRows(p.columns, p.vectors)
	if len(p.Models) > 0 {
		rows.Declare(p.Models[0])
	}
	return rows
}

func (p *predictor) isOf(m *store.Model) bool {
	return p.place == m.Place && p.checksum == m.Checksum && p.by == m.Origin.By && p.long == m.Origin.Long &&
		slices.Equal(p.sources, m.Origin.Columns) && maps.Equal(p.vectors, m.Origin.Vectors)
}

func (s *session) unload(place store.Place) {
	s.loaded = slices.DeleteFunc(s.loaded, func(p *predictor) bool {
		if p.place == place {
			reclaim(p.Bytes)
		}
		return p.place == place
	})
}

// width returns about the most weights that a row gets.
func (p *predictor) width() (most int) {
	for _, model := range p.Models {
		most = max(most, min(model.K(), engine.MostDense))
	}
	return most
}

// checkCount returns an error unless n is the number of the model's columns, after first if that is not empty.
func (p *predictor) checkCount(n int, first string) error {
	if len(p.Models) == 0 || n == len(p.columns)+min(len(first), 1) {
		return nil
	}
	var names []string
	if first != "" {
		names = append(names, first)
	}
	for _, c := range p.columns {
		names = append(names, c.Name)
	}
	return fmt.Errorf("model %q takes %d values (%s), not %d", p.place.Name, len(names), strings.Join(names, ", "), n)
}

// weigh returns the page of a model's weights for n rows, without their keys. A nil model gives none.
func weigh(ctx context.Context, model *engine.Model, rows *engine.Table, n, threads int) (page shim.Page, err error) {
	page.Shape = shim.Weights
	switch {
	case model == nil:
	case model.K() <= engine.MostDense:
		page.Width = model.K()
		page.Weights, err = model.Predict(ctx, rows, threads)
	default:
		var sparse *engine.Sparse
		if sparse, err = model.PredictSparse(ctx, rows, threads); err == nil {
			page.Start, page.Parts, page.Weights = sparse.Start, sparse.Clusters, sparse.Weights
		}
	}
	if err == nil {
		page.Label(n)
	}
	return page, err
}
