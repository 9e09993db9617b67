package sql

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
)

// predictOptions are the options of fuzzy_predict. The model fixes the others.
var predictOptions = []string{"id", "threads", "max_memory"}

// prediction is the stream of fuzzy_predict.
type prediction struct {
	conn *shim.Conn
	*predictor
	options engine.Options
	rows    *source.Stream
	page    shim.Page
	// garbage is what the stream has allocated, about.
	garbage int64
}

func bindPredict(s *session, _ *function) shim.Function {
	return shim.Function{Arguments: -1, Keyed: true, Open: s.predict}
}

func (s *session) predict(arguments []string) (shim.Stream, error) {
	if len(arguments) < 2 {
		return nil, errors.New("no source; the first argument names a model, and the second the table or view to score")
	}
	p, err := s.predictorOf(arguments[0])
	if err != nil {
		return nil, err
	}
	from, err := source.Find(s.conn, arguments[1], "")
	if err != nil {
		return nil, err
	}
	r, err := request.Parse(&from.Scope, arguments[2:])
	for i := 0; r != nil && i < len(r.Given); i++ {
		if !slices.Contains(predictOptions, r.Given[i]) {
			return nil, fmt.Errorf("option %q is fixed by the model; accepted: %s", r.Given[i], strings.Join(predictOptions, ", "))
		}
	}
	if err == nil && len(r.Columns) > 0 {
		err = p.checkCount(len(r.Columns))
	}
	if err != nil {
		return nil, err
	}
	rows, err := from.Stream(r, p.columns, p.k())
	if err != nil {
		return nil, err
	}
	return &prediction{conn: s.conn, predictor: p, options: r.Options, rows: rows, page: shim.Page{Shape: shim.Weights, Width: p.k()}}, nil
}

func (p *prediction) Seek(probe *shim.Probe) (*shim.Page, error) {
	if probe != nil && !p.rows.CanSeek(probe) {
		return p.whole()
	}
	if err := p.rows.Start(probe); err != nil {
		return nil, err
	}
	return p.Next()
}

func (p *prediction) Next() (*shim.Page, error) {
	keys, table, err := p.rows.Next()
	if err != nil || keys.Len() == 0 {
		return nil, err
	}
	predict := func(ctx context.Context) (err error) {
		p.page.Weights, err = p.model.Predict(ctx, table, p.options.Threads)
		return err
	}
	switch {
	case p.model == nil:
	case keys.Len() == 1:
		// A lookup is over too soon to be worth a goroutine.
		err = predict(context.Background())
	default:
		err = p.conn.Wait(predict)
	}
	if err != nil {
		return nil, err
	}
	p.garbage += sizeOf(p.page.Weights)
	p.page.Values, p.page.Labels = keys, strongest(p.page.Labels[:0], p.page.Weights, p.k(), keys.Len())
	return &p.page, nil
}

// whole scores every row, for a join that looks items up in a source that has
// no index on them. The cursor indexes the result, where the alternative would
// be a scan of the source for each lookup.
func (p *prediction) whole() (*shim.Page, error) {
	all := &shim.Page{Shape: shim.Weights, Width: p.k(), Whole: true}
	limit := cmp.Or(p.options.MaxMemory, engine.DefaultMaxMemory())
	page, err := p.Seek(nil)
	for ; page != nil; page, err = p.Next() {
		// An array that grows is held twice for a moment.
		if 2*(all.Values.Size()+sizeOf(all.Weights)+sizeOf(page.Weights)) > limit {
			return nil, errors.New("looking items up in a source with no index on them would need more than max_memory; " +
				"put fuzzy_predict first in a CROSS JOIN, so that it streams")
		}
		for i := range page.Values.Len() {
			all.Values.Append(page.Values.At(i))
		}
		all.Weights, all.Labels = append(all.Weights, page.Weights...), append(all.Labels, page.Labels...)
	}
	return all, err
}

func (p *prediction) Close() {
	p.rows.Close()
	reclaim(p.garbage)
}
