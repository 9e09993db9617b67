// Package catalog decides which table a name stands for.
//
// SQLite gives a function the name alone. It does not say whether the call is in
// the application's statement, which searches every schema, or in a view or
// trigger, which belongs to its own file. That is worked out here, from the text
// of the statements that are running.
package catalog

import (
	"hash/maphash"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/sqltext"
)

// Functions are those that take the names of tables.
type Functions struct {
	// takes says how many of each one's first arguments are names.
	takes map[string]int
	// scoring finds those that an untrusted schema may call.
	scoring *regexp.Regexp
}

// Declare lists the functions, with how many names each takes, and the scalar ones among them.
func Declare(takes map[string]int, scalars []string) Functions {
	return Functions{takes, mentions(scalars)}
}

// Catalog serves one connection.
type Catalog struct {
	Functions
	conn *shim.Conn
	// parsed saves reading a statement again for each row that fires a trigger.
	parsed map[uint64][]sqltext.Statement
}

// New returns the catalog of a connection.
func New(conn *shim.Conn, functions Functions) *Catalog {
	return &Catalog{Functions: functions, conn: conn, parsed: map[uint64][]sqltext.Statement{}}
}

var seed = maphash.MakeSeed()

func (c *Catalog) parse(text string) []sqltext.Statement {
	const mostParsed = 256
	key := maphash.String(seed, text)
	if _, known := c.parsed[key]; !known {
		if len(c.parsed) == mostParsed {
			clear(c.parsed)
		}
		c.parsed[key] = sqltext.Parse(text)
	}
	return c.parsed[key]
}

// Table is a table, view or virtual table, spelt as its schema spells it.
type Table struct {
	Schema, Name string
	// File is the last part of its file's path, or the schema if it has no file.
	File string
	// Ordinary says that it is neither a view nor virtual.
	View, Ordinary bool
	// SQL is the statement that made it.
	SQL string
}

// String returns the qualified name, as a function takes it.
func (t *Table) String() string { return t.Schema + "." + t.Name }

// entry is what a schema has under one name. A temporary trigger may be on
// another schema's table, so there may be triggers without a table.
type entry struct {
	table    *Table
	triggers []string
}

// Search is the schemas as they are during one call from SQLite. It reads a
// schema only when it must, as that locks the file. Equal tables are one pointer.
type Search struct {
	*Catalog
	// schemas are in SQLite's order of search.
	schemas []string
	files   map[string]string
	entries map[sqltext.Name]entry
	runs    []run
	// err is the first failure to read a schema, after which all seem empty.
	err error
}

// Search begins a search.
func (c *Catalog) Search() *Search {
	s := &Search{Catalog: c, files: map[string]string{}, entries: map[sqltext.Name]entry{}}
	rows, err := c.conn.Query("PRAGMA database_list")
	for _, row := range rows {
		schema, path := row[1].Text(), row[2].Text()
		if s.files[schema] = schema; schema == "temp" {
			s.schemas = slices.Insert(s.schemas, 0, schema)
			continue
		}
		if s.schemas = append(s.schemas, schema); path != "" {
			s.files[schema] = filepath.Base(path)
		}
	}
	s.err = err
	return s
}

func (s *Search) entry(schema, name string) entry {
	schema, attached := request.Match(schema, s.schemas)
	key := sqltext.Name{Schema: schema, Name: request.Fold(name)}
	e, known := s.entries[key]
	if known || !attached || s.err != nil {
		return e
	}
	rows, err := s.conn.Query("SELECT type, name, rootpage > 0, sql FROM "+shim.Quote(schema, "sqlite_master")+
		" WHERE tbl_name = ? COLLATE NOCASE AND type <> 'index'", name)
	for _, row := range rows {
		if kind := row[0].Text(); kind == "trigger" {
			e.triggers = append(e.triggers, row[3].Text())
		} else {
			e.table = &Table{Schema: schema, Name: row[1].Text(), File: s.files[schema],
				View: kind == "view", Ordinary: row[2].Word != 0, SQL: row[3].Text()}
		}
	}
	s.entries[key], s.err = e, err
	return e
}

// first returns the table from the first of some schemas that has it, or nil.
func (s *Search) first(name string, schemas ...string) *Table {
	for _, schema := range schemas {
		if t := s.entry(schema, name).table; t != nil {
			return t
		}
	}
	return nil
}

// definitions returns the name and text of each thing in a schema that meets a condition.
func (s *Search) definitions(schema, condition string) (names, texts []string) {
	if s.err != nil {
		return nil, nil
	}
	rows, err := s.conn.Query("SELECT name, sql FROM " + shim.Quote(schema, "sqlite_master") + " WHERE " + condition + " ORDER BY name")
	for _, row := range rows {
		names, texts = append(names, row[0].Text()), append(texts, row[1].Text())
	}
	s.err = err
	return names, texts
}
