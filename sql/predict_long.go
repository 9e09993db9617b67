package sql

import (
	"context"
	"fmt"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
)

// predictLong is fuzzy_predict for a model of counts or series. An item's rows may be anywhere, so the source is read whole.
func (s *session) predictLong(p *predictor, from *source.Source, r *request.Request) (shim.Stream, error) {
	if r.Input = p.long; r.ID != "" || r.Vector != "" {
		return nil, fmt.Errorf(`options "id" and "vector" are not used, as model %q has input=%s`, p.place.Name, r.Input)
	}
	for i, listed := 0, len(r.Columns) > 0; i < len(p.sources) && !listed; i++ {
		column, err := from.Column(p.sources[i])
		if err != nil {
			return nil, fmt.Errorf("the model's columns must be found by name, or be listed after the source: %w", err)
		}
		r.Columns = append(r.Columns, column)
	}
	var absent []string
	if len(p.Models) > 0 {
		absent = p.Models[0].MissingValues(0)
	}
	in, err := from.ReadLong(r, absent)
	if err != nil {
		reclaim(collectAbove)
		return nil, err
	}
	c, pages := &clustering{source: from, request: r, Input: in}, make([]shim.Page, len(in.Groups))
	err = s.conn.Wait(func(ctx context.Context) error {
		err := in.Fits("the weights", 8*int64(p.width())*int64(in.Keys.Len()))
		for g := 0; g < len(pages) && err == nil; g++ {
			var model *engine.Model
			if at, known := p.Find(in.Groups[g].Value); known {
				model = p.Models[at]
			}
			pages[g], err = weigh(ctx, model, in.Groups[g].Table, in.Items(g), r.Options.Threads)
		}
		return err
	})
	if err != nil {
		reclaim(c.footprint())
		return nil, err
	}
	return c.serve(c.weave(shim.Weights, func(g int) shim.Page { return pages[g] })), nil
}
