package sql

import (
	"context"
	"errors"
	"fmt"

	"github.com/sqlcluster/sqlcluster/sql/internal/catalog"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
	"github.com/sqlcluster/sqlcluster/sql/internal/store"
)

// models is the module fuzzy_model on one connection.
type models struct {
	*session
	columns []string
}

func bindModel(s *session, f *function) shim.Function {
	return shim.Function{Keyed: true, Stored: models{s, f.columnNames()}, Open: func(definition []string) (shim.Stream, error) {
		m, err := s.place(definition[0], definition[1]).Open()
		if err != nil {
			return nil, err
		}
		return m.Items(shim.Weights), nil
	}}
}

func (s *session) place(schema, name string) store.Place {
	return store.Place{Conn: s.conn, Schema: schema, Name: name}
}

// checkName refuses a name that the hidden column for commands cannot take.
func (m models) checkName(name string) error {
	if _, clash := request.Match(name, m.columns); clash {
		return fmt.Errorf("a model cannot be named %q, as one of its columns is", name)
	}
	return nil
}

func (m models) Create(schema, name string, arguments []string) error {
	place := m.place(schema, name)
	if err := m.checkName(name); err != nil {
		return err
	}
	if err := place.Vacant(false); err != nil {
		return err
	}
	c, err := m.refit(place, arguments, m.catalog.Search().SourceOf, nil)
	if err != nil {
		return err
	}
	// CREATE has a statement journal, so SQLite undoes all this after any error.
	return m.save(place, c, func(contents *store.Contents) error {
		if err := place.Create(c.request.By != ""); err != nil {
			return err
		}
		return place.Write(contents)
	})
}

func (m models) Command(schema, name string, arguments []string, command string) error {
	if !request.Same(command, "rebuild") {
		return fmt.Errorf("model %q cannot be written to; to cluster again, run INSERT INTO %s(%[2]s) VALUES('rebuild')", name, shim.Quote(name))
	}
	place := m.place(schema, name)
	previous, err := place.Previous()
	if err != nil {
		return err
	}
	if err := place.Intact(); err != nil {
		return err
	}
	c, err := m.refit(place, arguments, m.findAgain(previous), previous)
	if err != nil {
		return err
	}
	if err := m.keepNumbers(place, c); err != nil {
		reclaim(c.footprint())
		return err
	}
	return m.save(place, c, func(contents *store.Contents) error {
		return shim.Atomic(func() error { return place.Write(contents) })
	})
}

func (m models) Rename(schema, name, newName string) error {
	if err := m.checkName(newName); err != nil {
		return err
	}
	return m.place(schema, name).Rename(newName)
}

func (m models) Drop(schema, name string) error {
	m.unload(m.place(schema, name))
	return m.place(schema, name).Drop()
}

// Check reads the whole model.
func (m models) Check(schema, name string) error {
	stored, err := m.place(schema, name).Open()
	if err != nil {
		return err
	}
	defer stored.Close()
	if err := checkListings(stored); err != nil {
		return err
	}
	if err := stored.Check(); err != nil {
		return err
	}
	p, err := stored.Predictor()
	if p != nil {
		reclaim(2 * p.Bytes)
	}
	return err
}

// claimShadows has SQLite read a schema again if it holds a model. SQLite notes
// whose a table is only as it reads, and until then defensive mode would not
// protect the model's tables. A host that refuses this has lost nothing else.
func (s *session) claimShadows() {
	if s.conn.SchemaIsAtRest() && s.catalog.Search().Uses(source.ModelModule) {
		_ = s.conn.Exec("PRAGMA writable_schema = RESET")
	}
}

// finder finds the source of a model in a schema.
type finder func(name, schema string) (*catalog.Table, error)

// findAgain looks for the table of the fit before, whatever else now has its name.
func (m models) findAgain(previous *store.Origin) finder {
	switch search := m.catalog.Search(); {
	case previous == nil:
		return search.UnknownSource
	case previous.Local:
		return search.LocalSource
	default:
		return func(name, schema string) (*catalog.Table, error) {
			return search.ForeignSource(name, schema, previous.File)
		}
	}
}

// refit clusters a model's source. A rebuild uses the columns of the fit before
// it, so that a column added since changes nothing.
func (m models) refit(place store.Place, arguments []string, find finder, previous *store.Origin) (*clustering, error) {
	arguments, err := request.Unquote(arguments)
	if err != nil {
		return nil, err
	}
	if len(arguments) == 0 {
		return nil, errors.New("no arguments; the first names the table or view to cluster")
	}
	if request.Same(arguments[0], place.Name) {
		return nil, fmt.Errorf("model %q has the name of its source; give it another, or give the source as schema.name", place.Name)
	}
	from, err := m.source(find(arguments[0], place.Schema))
	if err != nil {
		return nil, err
	}
	if from.IsModel {
		return nil, fmt.Errorf("the source %q is itself a model; accepted: a table or view", from.Source)
	}
	r, err := request.Parse(&from.Scope, arguments[1:])
	if err != nil {
		return nil, err
	}
	if r.HasLevel() {
		return nil, errors.New(`option "level" is not used here, as a model keeps every level; give it after the model's name in a table function`)
	}
	r.Options.Tree = true
	if previous != nil && len(r.Columns) == 0 {
		for _, name := range previous.Columns {
			if name, err = from.Column(name); err != nil {
				return nil, err
			}
			r.Columns = append(r.Columns, name)
		}
	}
	c, err := read(from, r)
	if err != nil {
		return nil, err
	}
	if from.Renumbers(c.KeyColumn) {
		c.Warnings = append(c.Warnings, fmt.Sprintf("items are the rowids of %q, which VACUUM and .dump may renumber, and joins would then "+
			"give rows the wrong clusters; rebuild the model after either, or key it on an INTEGER PRIMARY KEY or with id=COLUMN", from.Source))
	}
	if err := m.conn.Wait(func(ctx context.Context) error { return m.fit(ctx, c) }); err != nil {
		reclaim(c.footprint())
		return nil, err
	}
	return c, nil
}

// save passes write all that a model keeps of a clustering.
func (m models) save(place store.Place, c *clustering, write func(*store.Contents) error) error {
	defer reclaim(c.footprint())
	c.foundLineages()
	contents := &store.Contents{Keys: c.Keys, GroupOf: c.GroupOf, LastLineage: c.lastLineage,
		Origin: store.Origin{Columns: c.Columns, Local: c.source.Schema == place.Schema, Input: c.request.Input, Vectors: c.Vectors, By: c.request.By}}
	if c.request.IsLong() {
		contents.Origin.Input, contents.Origin.Long = request.Features, c.request.Input
	}
	if !contents.Origin.Local {
		contents.Origin.File = c.source.File
	}
	var levels span
	for g, r := range c.results {
		levels = levels.join(spanOf(r))
		contents.Groups = append(contents.Groups, store.Group{Value: c.Groups[g].Value, Result: r})
	}
	err := m.conn.Wait(func(ctx context.Context) error {
		for level := levels.coarsest; level <= levels.finest; level++ {
			kept, err := c.listingsAt(ctx, level)
			if err != nil {
				return err
			}
			contents.Listings = append(contents.Listings, kept...)
		}
		c.Release()
		return contents.EncodePredictor(ctx)
	})
	if err != nil {
		return err
	}
	return write(contents)
}

// listingsAt returns those that a model keeps of a level, for the groups that have it.
func (c *clustering) listingsAt(ctx context.Context, level int) (kept []store.Listing, err error) {
	at, err := c.at(ctx, level)
	if err != nil {
		return nil, err
	}
	for _, f := range functions() {
		if !f.keptAt(level) {
			continue
		}
		page, err := at.listing(ctx, &f, func(g int) bool { return at.levels[g] == level })
		if err != nil {
			return nil, err
		}
		kept = append(kept, store.Listing{Name: f.nameAt(level), Columns: f.columnNames(), Values: page.Values})
	}
	return kept, nil
}
