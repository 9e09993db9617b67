package sql

import (
	"context"
	"fmt"
	"math"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
	"github.com/sqlcluster/sqlcluster/sql/internal/store"
)

func bindAnomalies(s *session, _ *function) shim.Function {
	return shim.Function{Arguments: -1, Keyed: true, Open: func(arguments []string) (shim.Stream, error) {
		return s.open(arguments, s.scoreSource, s.scoreModel)
	}}
}

func (s *session) scoreSource(from *source.Source, r *request.Request) (shim.Stream, error) {
	if err := refuseLevel(r); err != nil {
		return nil, err
	}
	c, scores, err := compute(s, from, r, "anomalies", func(ctx context.Context, c *clustering) ([][]float64, int64, error) {
		scores, err := byGroup(ctx, s, c, engine.Anomalies, engine.Groups.Anomalies)
		return scores, 8 * int64(c.Keys.Len()), err
	})
	if err != nil {
		return nil, err
	}
	return c.serve(c.weave(shim.Scores, func(g int) shim.Page { return scorePage(scores[g]) })), nil
}

func scorePage(scores []float64) shim.Page {
	page := shim.Page{Shape: shim.Scores, Strongest: scores, Labels: make([]int32, len(scores))}
	for item, score := range scores {
		if math.IsNaN(score) {
			page.Labels[item] = -1
		}
	}
	return page
}

// scoreModel scores a model's items from the rows that it keeps, and closes the model.
func (s *session) scoreModel(m *store.Model, r *request.Request) (shim.Stream, error) {
	defer m.Close()
	if err := refuseLevel(r); err != nil {
		return nil, err
	}
	if m.Origin.Input != request.Features {
		return nil, fmt.Errorf("model %q was fitted on an edge list, and keeps no distances; pass the source and columns that it was made from", m.Name)
	}
	p, err := s.load(m)
	if err != nil {
		return nil, err
	}
	scores := make([][]float64, len(p.Models))
	err = s.conn.Wait(func(ctx context.Context) (err error) {
		for g := 0; g < len(scores) && err == nil; g++ {
			scores[g], err = p.Models[g].FitAnomalies(ctx, 0)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	sizes := make([]int, len(scores))
	for g := range scores {
		sizes[g] = len(scores[g])
	}
	c, err := keysOf(m, p, sizes)
	if err != nil {
		return nil, err
	}
	return reclaiming{shim.Single(c.weave(shim.Scores, func(g int) shim.Page { return scorePage(scores[g]) })), c.Keys.Size()}, nil
}

// showAnomaly scores one row. The first call for a model searches all its rows, so it is made where it can be interrupted.
func showAnomaly(s *session, p *predictor, group int, row *engine.Table) (cell.Value, error) {
	var scores []float64
	score := func(ctx context.Context) (err error) {
		scores, err = p.Models[group].Anomalies(ctx, row, 0)
		return err
	}
	var err error
	if p.scored[group] {
		err = score(context.Background())
	} else {
		err = s.conn.Wait(score)
	}
	if err != nil {
		return cell.Value{}, err
	}
	p.scored[group] = true
	return cell.Float(scores[0]), nil
}
