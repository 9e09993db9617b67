package sql

import (
	"cmp"
	"context"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/internal/large"
	"github.com/sqlcluster/sqlcluster/sql/internal/catalog"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
	"github.com/sqlcluster/sqlcluster/sql/internal/store"
)

// session is what the functions of one connection share.
type session struct {
	conn    *shim.Conn
	catalog *catalog.Catalog
	// loaded holds the models in memory, the last used last.
	loaded []*predictor
}

func (s *session) close() {
	results.leave(s)
	for len(s.loaded) > 0 {
		s.unload(s.loaded[0].place)
	}
}

// source opens the table that a search has found, or passes on its error.
func (s *session) source(table *catalog.Table, err error) (*source.Source, error) {
	if err != nil {
		return nil, err
	}
	return source.Open(s.conn, table)
}

// clustering is a source, as it was read, and the engine's answer on it.
type clustering struct {
	source  *source.Source
	request *request.Request
	*source.Input
	// results has one for each group, and so none if the source is empty.
	results []*engine.Result
	// levels has the level that each of those is, once [clustering.at] has chosen.
	levels []int
	// In a stored model, lineages has that of each group's clusters, and lastLineage is the highest ever given.
	lineages    [][]int64
	lastLineage int64
}

// read reads a source. No counter tells whether a source has changed, since a
// rollback moves none, so it is read for every statement.
func read(from *source.Source, r *request.Request) (*clustering, error) {
	in, err := from.Read(r)
	if err != nil {
		reclaim(collectAbove) // how much had been read is not known
		return nil, err
	}
	return &clustering{source: from, request: r, Input: in}, nil
}

// fit runs the engine. It is called inside [shim.Conn.Wait].
func (s *session) fit(ctx context.Context, c *clustering) (err error) {
	c.results, err = byGroup(ctx, s, c, engine.Fit, engine.Groups.Fit)
	return err
}

// footprint returns about how much memory a fit of c goes through.
func (c *clustering) footprint() int64 {
	const graphAndVectors = 1 << 10 // bytes an item
	return c.Bytes + graphAndVectors*int64(c.Keys.Len())
}

// compute reads a source, and returns what work makes of it: from the cache, if work
// of that kind has met the same values and options. work also says what that occupies.
// An answer with the whole tree of clusters serves a request for level 0 too.
func compute[T any](s *session, from *source.Source, r *request.Request, kind string,
	work func(context.Context, *clustering) (T, int64, error)) (c *clustering, answer T, err error) {
	if c, err = read(from, r); err != nil {
		return nil, answer, err
	}
	err = s.conn.Wait(func(ctx context.Context) (err error) {
		options := r.Options
		options.Tree = false
		plain := fingerprint(c.Input, options)
		mix(&plain, []byte(kind))
		whole := plain
		mix(&whole, []byte("tree"))
		key := plain
		if r.Options.Tree {
			key = whole
		}
		for _, known := range []digest{whole, key} {
			if cached, ok := results.get(known, s).(T); ok {
				answer = cached
				return nil
			}
		}
		var bytes int64
		if answer, bytes, err = work(ctx, c); err == nil {
			results.put(key, answer, bytes, s)
		}
		return err
	})
	if err != nil {
		reclaim(c.footprint())
		return nil, answer, err
	}
	return c, answer, nil
}

// serve returns the stream of a page that was made from c.
func (c *clustering) serve(page shim.Page) shim.Stream {
	return reclaiming{shim.Single(page), c.footprint()}
}

// answer makes the rows of a table function from a source and the arguments after it.
type answer func(*source.Source, *request.Request) (shim.Stream, error)

// cluster answers with the page that show makes of a clustering. Unless that rereads the source's values, the engine may have them.
func (s *session) cluster(f *function, show func(context.Context, *clustering) (shim.Page, error)) answer {
	return func(from *source.Source, r *request.Request) (shim.Stream, error) {
		rereads := f.name == centroidsName || f.name == profileName
		r.Options.Tree = f.level(r) != 0 || f.name == treeName
		c, results, err := compute(s, from, r, "clusters", func(ctx context.Context, c *clustering) (_ []*engine.Result, bytes int64, _ error) {
			if !rereads && c.request.By == "" { // a group may be fitted twice
				ctx = large.Give(ctx)
			}
			if err := s.fit(ctx, c); err != nil {
				return nil, 0, err
			}
			for _, r := range c.results {
				r.Model = nil // it holds a copy of the data, and no table needs it
				bytes += sizeOfResult(r)
			}
			return c.results, bytes, nil
		})
		if err != nil {
			return nil, err
		}
		var page shim.Page
		c.results = results
		err = s.conn.Wait(func(ctx context.Context) error {
			at, err := c.at(ctx, f.level(r))
			if err == nil {
				page, err = show(ctx, at)
			}
			return err
		})
		if err != nil {
			reclaim(c.footprint())
			return nil, err
		}
		return c.serve(page), nil
	}
}

// open answers a table function: from a source, or with the stream that recall makes of a stored model.
func (s *session) open(arguments []string, fresh answer, recall func(*store.Model, *request.Request) (shim.Stream, error)) (shim.Stream, error) {
	from, err := s.source(s.catalog.Search().Find(arguments[0]))
	if err != nil {
		return nil, err
	}
	if !from.IsModel {
		r, err := request.Parse(&from.Scope, arguments[1:])
		if err != nil {
			return nil, err
		}
		return fresh(from, r)
	}
	r, err := request.ParseForModel(from.Source, arguments[1:])
	if err != nil {
		return nil, err
	}
	m, err := s.place(from.Schema, from.Source).Open()
	if err != nil {
		return nil, err
	}
	return recall(m, r)
}

// byItem binds a table function that has rows for each item.
func byItem(shape shim.Shape) func(*session, *function) shim.Function {
	return func(s *session, f *function) shim.Function {
		return shim.Function{Arguments: -1, Keyed: true, Open: func(arguments []string) (shim.Stream, error) {
			return s.open(arguments,
				s.cluster(f, func(_ context.Context, c *clustering) (shim.Page, error) { return c.items(shape) }),
				func(m *store.Model, r *request.Request) (shim.Stream, error) {
					return s.storedItems(m, shape, f.level(r))
				})
		}}
	}
}

// listing binds a table function that is one of [listings].
func listing(s *session, f *function) shim.Function {
	return shim.Function{Arguments: -1, Open: func(arguments []string) (shim.Stream, error) {
		return s.open(arguments,
			s.cluster(f, func(ctx context.Context, c *clustering) (shim.Page, error) {
				page, err := c.listing(ctx, f, func(int) bool { return true })
				clustered := slices.ContainsFunc(c.results, func(r *engine.Result) bool { return r.K > 0 })
				return f.narrow(page, c.request), cmp.Or(err, f.checkListing(&page, clustered))
			}),
			func(m *store.Model, r *request.Request) (shim.Stream, error) { return storedListing(m, f, r) })
	}}
}
