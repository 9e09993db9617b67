// Package source finds a table or view by name and reads it into the engine's
// form. It runs only statements that it builds from checked, quoted names.
package source

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// ModelModule is the module of stored models.
const ModelModule = "fuzzy_model"

// Source is a table, view or virtual table.
type Source struct {
	request.Scope
	Schema  string
	IsModel bool

	conn *shim.Conn
	// ordinary says that it is neither a view nor virtual.
	view, ordinary bool
	visible        []string          // the columns of SELECT *
	primary        []string          // those of the primary key
	types          map[string]string // declared types, in lower case
}

// Find looks a name up as SQLite would, but tries the schema first, if one is
// given, before all others. A name with a dot is taken whole before it is taken
// as schema.name.
func Find(conn *shim.Conn, name, first string) (*Source, error) {
	rows, err := conn.Query("PRAGMA database_list")
	if err != nil {
		return nil, err
	}
	schemas := column(rows, 1)
	for _, front := range []string{"temp", first} {
		if i := slices.Index(schemas, front); i > 0 {
			schemas = slices.Insert(slices.Delete(schemas, i, i+1), 0, front)
		}
	}
	for _, schema := range schemas {
		if s, err := In(conn, schema, name); s != nil || err != nil {
			return s, err
		}
	}
	for _, schema := range schemas {
		if n := len(schema); len(name) > n && name[n] == '.' && request.Same(name[:n], schema) {
			if s, err := In(conn, schema, name[n+1:]); s != nil || err != nil {
				return s, err
			}
		}
	}
	return nil, notFound(conn, name, schemas)
}

func notFound(conn *shim.Conn, name string, schemas []string) error {
	message := "no table or view " + cell.String(name).String()
	if word, _, _ := strings.Cut(strings.TrimLeft(request.Fold(name), "( \n"), " "); word == "select" || word == "with" {
		return fmt.Errorf("%s; the source is a name, never SQL: make a TEMP VIEW of the query", message)
	}
	var names []string
	for _, schema := range schemas {
		rows, err := conn.Query("SELECT name FROM " + shim.Quote(schema, "sqlite_master") +
			" WHERE type IN ('table', 'view') AND name NOT GLOB '*_fc*' ORDER BY name") // not the models' own tables
		if err != nil {
			return err
		}
		names = append(names, column(rows, 0)...)
	}
	return request.Unknown(message, name, names)
}

// In returns the source of that name in one schema, or nil if there is none.
func In(conn *shim.Conn, schema, name string) (*Source, error) {
	found, err := conn.Query("SELECT name, type = 'view', rootpage > 0 FROM "+shim.Quote(schema, "sqlite_master")+
		" WHERE name = ? COLLATE NOCASE AND type IN ('table', 'view')", name)
	if err != nil || len(found) == 0 {
		return nil, err
	}
	s := &Source{conn: conn, Schema: schema, view: found[0][1].Word != 0, ordinary: found[0][2].Word != 0, types: map[string]string{}}
	s.Source = found[0][0].Text()
	columns, err := s.pragma("table_xinfo")
	if err != nil {
		return nil, err
	}
	for _, c := range columns {
		const hiddenInVirtualTable = 1 // generated columns are 2 and 3
		name, declared, isKey, hidden := c[1].Text(), request.Fold(c[2].Text()), c[5].Word > 0, c[6].Word == hiddenInVirtualTable
		s.Columns, s.types[name] = append(s.Columns, name), declared
		s.IsModel = s.IsModel || hidden && declared == ModelModule
		if !hidden {
			s.visible = append(s.visible, name)
		}
		if isKey {
			s.primary = append(s.primary, name)
		}
	}
	if s.view || s.IsModel {
		return s, nil
	}
	return s, s.findRowid()
}

// findRowid lists the names of the rowid that no column hides.
func (s *Source) findRowid() error {
	for _, alias := range []string{"rowid", "_rowid_", "oid"} {
		if _, hidden := request.Match(alias, s.Columns); !hidden {
			s.Rowid = append(s.Rowid, alias)
		}
	}
	if len(s.Rowid) == 0 || s.ordinary && len(s.primary) == 0 {
		return nil
	}
	probe, err := s.conn.Prepare(s.selection(s.Rowid[:1]))
	probe.Close()
	if err != nil && shim.IsPlain(err) {
		s.Rowid, err = nil, nil // WITHOUT ROWID
	}
	return err
}

func (s *Source) pragma(name string) ([][]cell.Value, error) {
	return s.conn.Query(fmt.Sprintf("PRAGMA %s.%s(%s)", shim.Quote(s.Schema), name, shim.Quote(s.Source)))
}

// selection returns a SELECT of some columns. Each is qualified, as a bare
// quoted name that matched nothing would be taken for a string.
func (s *Source) selection(columns []string) string {
	terms := make([]string, len(columns))
	for i, name := range columns {
		terms[i] = shim.Quote("s", name)
	}
	return "SELECT " + strings.Join(terms, ", ") + s.from()
}

func (s *Source) from() string { return " FROM " + shim.Quote(s.Schema, s.Source) + " AS s" }

// key returns the column that identifies an item, given the option id.
func (s *Source) key(id string) (string, error) {
	switch named, hasID := request.Match("id", s.Columns); {
	case id != "":
		return id, nil
	case len(s.primary) == 1:
		return s.primary[0], nil
	case len(s.Rowid) > 0:
		return s.Rowid[0], nil
	case hasID:
		return named, nil
	case s.view:
		return "", fmt.Errorf("view %q has no column named id; say which column identifies a row, with 'id=COLUMN'", s.Source)
	}
	return "", fmt.Errorf("%q has no rowid and no single-column primary key; say which column identifies a row, with 'id=COLUMN'", s.Source)
}

// declaredNumber reports whether a column's declared type gives it integer or
// real affinity (section 3.1 of SQLite's "Datatypes").
func (s *Source) declaredNumber(name string) bool {
	has := func(words ...string) bool {
		return slices.ContainsFunc(words, func(w string) bool { return strings.Contains(s.types[name], w) })
	}
	return has("int") || !has("char", "clob", "text", "blob") && has("real", "float", "double")
}

// count returns the number of rows, or 0 where counting would cost as much as reading.
func (s *Source) count() (int, error) {
	if !s.ordinary {
		return 0, nil
	}
	rows, err := s.conn.Query("SELECT count(*)" + s.from())
	if err != nil {
		return 0, err
	}
	return int(rows[0][0].Word), nil
}

// scan passes every row of some columns to add, in batches.
func (s *Source) scan(columns []string, b *budget, add func(*cell.List) error) error {
	total, err := s.count()
	if err != nil {
		return err
	}
	if err := b.expect(total); err != nil {
		return err
	}
	statement, err := s.conn.Prepare(s.selection(columns))
	if err != nil {
		return err
	}
	defer statement.Close()
	for rows := 0; ; {
		s.conn.Report("reading", float64(rows)/float64(max(b.rows, 1)))
		batch, err := statement.Read()
		if err != nil || batch.Len() == 0 {
			return err
		}
		rows += batch.Len() / len(columns)
		if err := b.expect(rows); err != nil {
			return err
		}
		if err := add(batch); err != nil {
			return err
		}
	}
}

func column(rows [][]cell.Value, i int) []string {
	texts := make([]string, len(rows))
	for r, row := range rows {
		texts[r] = row[i].Text()
	}
	return texts
}
