package sql

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/catalog"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
	"github.com/sqlcluster/sqlcluster/sql/internal/sqltext"
)

// predictOptions are the options of fuzzy_predict. The model fixes the others.
var predictOptions = []string{"id", "by", "vector", "threads", "max_memory", "level"}

// prediction is the stream of fuzzy_predict.
type prediction struct {
	conn *shim.Conn
	*predictor
	options engine.Options
	rows    *source.Stream
	page    shim.Page
	// fed says that the statement inserts into the source, which must then be read first.
	fed bool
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
	search := s.catalog.Search()
	model, err := search.Model(arguments[0])
	if err != nil {
		return nil, err
	}
	p, err := s.predictorOf(model)
	if err != nil {
		return nil, err
	}
	from, err := s.source(search.Find(arguments[1]))
	if err != nil {
		return nil, err
	}
	r, err := request.Parse(&from.Scope, arguments[2:])
	for i := 0; r != nil && i < len(r.Given); i++ {
		if !slices.Contains(predictOptions, r.Given[i]) {
			return nil, fmt.Errorf("option %q is fixed by the model; accepted: %s", r.Given[i], strings.Join(predictOptions, ", "))
		}
	}
	if err == nil && len(r.Columns) > 0 && p.long == "" {
		err = p.checkCount(len(r.Columns), "")
	}
	if err == nil {
		r.By, err = groupColumn(p, r, from)
	}
	if err == nil {
		p, err = p.at(s.conn, r.Level)
	}
	if err != nil {
		return nil, err
	}
	if p.long != "" {
		return s.predictLong(p, from, r)
	}
	fed, err := search.Feeds(arguments[1], from.Table)
	if err != nil {
		return nil, err
	}
	if r.ID == "" {
		r.ID = inheritedKey(model, p, from)
	}
	rows, err := from.Stream(r, p.newRows(), p.width())
	if err != nil {
		return nil, err
	}
	stream := &prediction{conn: s.conn, predictor: p, options: r.Options, rows: rows, fed: fed}
	if p.by != "" {
		return shim.Interleave(stream), nil
	}
	return stream, nil
}

// groupColumn returns the column of a source that stands for the model's by=, if it has that option.
func groupColumn(p *predictor, r *request.Request, from *source.Source) (string, error) {
	if p.by == "" && r.By != "" {
		return "", fmt.Errorf(`option "by" is not used, as model %q was made without it`, p.place.Name)
	}
	if p.by == "" || r.By != "" {
		return r.By, nil
	}
	column, err := from.Column(p.by)
	if err != nil {
		return "", fmt.Errorf("the model's groups must be found by the name of their column, or by 'by=COLUMN': %w", err)
	}
	return column, nil
}

// inheritedKey returns the column that a model's id= names, if it has that option
// and the source has that column.
func inheritedKey(model *catalog.Table, p *predictor, from *source.Source) string {
	arguments, _ := request.Unquote(sqltext.ModuleArguments(model.SQL)) // they were accepted once
	for i, argument := range arguments {
		name, value, isOption := strings.Cut(argument, "=")
		isColumn := slices.ContainsFunc(p.columns, func(c engine.ModelColumn) bool { return request.Same(c.Name, argument) })
		if i > 0 && isOption && !isColumn && request.Same(strings.TrimSpace(name), "id") {
			if r, err := request.Parse(&from.Scope, []string{"id=" + value}); err == nil {
				return r.ID
			}
		}
	}
	return ""
}

func (p *prediction) Seek(probe *shim.Probe) (*shim.Page, error) {
	switch {
	case p.fed:
		return p.whole("reading the source before the statement inserts into it would need more than max_memory; " +
			"put the predictions in a temporary table first")
	case probe != nil && !p.rows.CanSeek(probe):
		return p.whole("looking items up in a source with no index on them would need more than max_memory; " +
			"put fuzzy_predict first in a CROSS JOIN, so that it streams")
	}
	return p.start(probe)
}

func (p *prediction) start(probe *shim.Probe) (*shim.Page, error) {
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
		p.page, err = p.weighPiece(ctx, keys, table)
		return err
	}
	if keys.Len() == 1 {
		// A lookup is over too soon to be worth a goroutine.
		err = predict(context.Background())
	} else {
		err = p.conn.Wait(predict)
	}
	if err != nil {
		return nil, err
	}
	p.garbage += sizeOf(p.page.Weights)
	return &p.page, nil
}

// weighPiece scores each row of the piece that was just read, by the model of its group.
func (p *prediction) weighPiece(ctx context.Context, keys cell.List, table *engine.Table) (shim.Page, error) {
	modelOf := func(value cell.Value) *engine.Model {
		if g, known := p.Find(value); known {
			return p.Models[g]
		}
		return nil
	}
	if p.by == "" {
		page, err := weigh(ctx, modelOf(cell.Value{}), table, keys.Len(), p.options.Threads)
		page.Values = keys
		return page, err
	}
	values, groupOf := p.rows.Groups()
	members, pages := make([][]int32, len(values)), make([]shim.Page, len(values))
	for row, g := range groupOf {
		members[g] = append(members[g], int32(row))
	}
	for g, rows := range members {
		var err error
		if pages[g], err = weigh(ctx, modelOf(values[g]), source.Pick(table, rows), len(rows), p.options.Threads); err != nil {
			return shim.Page{}, err
		}
	}
	return shim.Weave(shim.Weights, keys, groupOf, values, pages), nil
}

// whole scores every row, or fails with tooLarge. The cursor keeps and indexes the
// result, and never comes back to the source.
func (p *prediction) whole(tooLarge string) (*shim.Page, error) {
	all := shim.Listed(shim.Weights)
	all.Whole = true
	limit := cmp.Or(p.options.MaxMemory, engine.DefaultMaxMemory())
	page, err := p.start(nil)
	for ; page != nil; page, err = p.Next() {
		// An array that grows is held twice for a moment.
		if 2*(all.Size()+sizeOf(page.Weights)) > limit {
			return nil, errors.New(tooLarge)
		}
		all.Copy(page, 0, page.Values.Len())
	}
	return &all, err
}

func (p *prediction) Close() {
	p.rows.Close()
	reclaim(p.garbage)
}
