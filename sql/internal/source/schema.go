// Package source reads a table or view into the engine's form. It runs only
// statements that it builds from checked, quoted names.
package source

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/internal/large"
	"github.com/sqlcluster/sqlcluster/sql/internal/catalog"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// ModelModule is the module of stored models.
const ModelModule = "fuzzy_model"

// Source is a table, view or virtual table.
type Source struct {
	request.Scope
	*catalog.Table
	IsModel bool

	conn    *shim.Conn
	visible []string          // the columns of SELECT *
	primary []string          // those of the primary key
	types   map[string]string // declared types, in lower case
}

// Open reads the definition of a table.
func Open(conn *shim.Conn, table *catalog.Table) (*Source, error) {
	s := &Source{Scope: request.Scope{Source: table.Name}, Table: table, conn: conn, types: map[string]string{}}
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
	if s.View || s.IsModel {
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
	if len(s.Rowid) == 0 || s.Ordinary && len(s.primary) == 0 {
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
	case s.View:
		return "", fmt.Errorf("view %q has no column named id; say which column identifies a row, with 'id=COLUMN'", s.Source)
	}
	return "", fmt.Errorf("%q has no rowid and no single-column primary key; say which column identifies a row, with 'id=COLUMN'", s.Source)
}

// Renumbers reports whether a key is a rowid that VACUUM and .dump may change: one
// of an ordinary table in which no INTEGER PRIMARY KEY stands for it.
func (s *Source) Renumbers(key string) bool {
	return s.Ordinary && slices.Contains(s.Rowid, key) && (len(s.primary) != 1 || s.types[s.primary[0]] != "integer")
}

// declaredNumber reports whether a column's declared type gives it integer or
// real affinity (section 3.1 of SQLite's "Datatypes").
func (s *Source) declaredNumber(name string) bool {
	has := func(words ...string) bool {
		return slices.ContainsFunc(words, func(w string) bool { return strings.Contains(s.types[name], w) })
	}
	return has("int") || !has("char", "clob", "text", "blob") && has("real", "float", "double")
}

// count returns the number of rows or a little more, or 0 where counting would cost as much as reading.
func (s *Source) count() (int, error) {
	if !s.Ordinary {
		return 0, nil
	}
	if len(s.Rowid) > 0 {
		if span, err := s.denseSpan(s.Rowid[0]); span > 0 || err != nil {
			return span, err
		}
	}
	rows, err := s.conn.Query("SELECT count(*)" + s.from())
	if err != nil {
		return 0, err
	}
	return int(rows[0][0].Word), nil
}

// denseSpan returns the range of a large table's rowids if a few hundred probes
// find no gap in it, and otherwise 0. Counting long rows would read the whole file.
func (s *Source) denseSpan(rowid string) (int, error) {
	const probes, fewRows = 256, 10_000
	rows, err := s.conn.Query(fmt.Sprintf("SELECT (SELECT min(%[1]s)%[2]s), (SELECT max(%[1]s)%[2]s)", rowid, s.from()))
	if err != nil {
		return 0, err
	}
	first := rows[0][0].Word
	span := rows[0][1].Word - first + 1
	if span < fewRows || span > maxRows {
		return 0, nil
	}
	places := make([]string, probes)
	for i := range places {
		_, share := math.Modf(float64(i+1) * math.Phi) // which falls in with no period
		places[i] = strconv.FormatInt(first+int64(share*float64(span)), 10)
	}
	rows, err = s.conn.Query(fmt.Sprintf("SELECT count(*)%s WHERE %s IN (%s)", s.from(), rowid, strings.Join(places, ",")))
	if err != nil || rows[0][0].Word < probes {
		return 0, err
	}
	return int(span), nil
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
	large.Expect(min(int64(total)*int64(1024+8*len(columns)), b.limit/2))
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
