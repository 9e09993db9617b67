package catalog

import (
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/sql/internal/sqltext"
)

// part is a statement that may be running, or the body of a view that it reads.
type part struct {
	sqltext.Statement
	// home is the schema that it belongs to, or "" if it may use any.
	home string
}

// run is a statement of the application's or a step of a trigger, and then its views.
type run []part

func homeOf(schema string) string {
	if schema == "temp" {
		return ""
	}
	return schema
}

// running returns all that may be running on the connection.
func (s *Search) running() []run {
	if s.runs == nil {
		var roots []part
		for _, text := range s.conn.Running() {
			roots = append(roots, s.parts(text, "")...)
		}
		all, _ := s.withTriggers(roots)
		for _, p := range all {
			parts, _ := s.withViews(p)
			s.runs = append(s.runs, parts)
		}
	}
	return s.runs
}

func (s *Search) parts(text, schema string) (parts []part) {
	for _, statement := range s.parse(text) {
		parts = append(parts, part{statement, homeOf(schema)})
	}
	return parts
}

// locate finds a table as SQLite does for the SQL of a part.
func (s *Search) locate(name sqltext.Name, home string) *Table {
	switch {
	case home != "":
		return s.first(name.Name, home)
	case name.Schema != "":
		return s.first(name.Name, name.Schema)
	}
	return s.first(name.Name, s.schemas...)
}

// withViews returns a part and the views that it reads, and every table that they read.
func (s *Search) withViews(root part) (parts []part, read []*Table) {
	parts = []part{root}
	for i := 0; i < len(parts); i++ {
		// To update or delete from a view is to read it.
		for _, name := range slices.Concat(parts[i].Reads, parts[i].Writes) {
			if t := s.locate(name, parts[i].home); t != nil && !slices.Contains(read, t) {
				if read = append(read, t); t.View {
					parts = append(parts, s.parts(t.SQL, t.Schema)...)
				}
			}
		}
	}
	return parts, read
}

// withTriggers returns some parts and all that their writes may set off, and every table that they write.
func (s *Search) withTriggers(roots []part) (parts []part, written []*Table) {
	parts = slices.Clone(roots)
	for i := 0; i < len(parts); i++ {
		for _, name := range parts[i].Writes {
			t := s.locate(name, parts[i].home)
			if t == nil || slices.Contains(written, t) {
				continue
			}
			written = append(written, t)
			for _, schema := range slices.Compact([]string{t.Schema, "temp"}) {
				for _, trigger := range s.entry(schema, t.Name).triggers {
					parts = append(parts, s.parts(trigger, schema)...)
				}
			}
			if t.Ordinary {
				parts = append(parts, s.constraints(t))
			}
		}
	}
	return parts, written
}

// constraints returns what a table does when it is written: it evaluates its
// checks and defaults, and may pass the change on to those that refer to it.
func (s *Search) constraints(t *Table) part {
	p := part{home: homeOf(t.Schema)}
	for _, statement := range s.parse(t.SQL) {
		p.Calls = append(p.Calls, statement.Calls...)
	}
	if s.conn.EnforcesForeignKeys() {
		names, texts := s.definitions(t.Schema, "type = 'table'")
		for i, text := range texts {
			if slices.ContainsFunc(s.parse(text), func(child sqltext.Statement) bool { return child.Follows(t.Name) }) {
				p.Writes = append(p.Writes, sqltext.Name{Schema: t.Schema, Name: names[i]})
			}
		}
	}
	return p
}

// calls returns the calls of a part that may have been given a name.
func (s *Search) calls(p part, name string) []sqltext.Call {
	return slices.DeleteFunc(slices.Clone(p.Calls), func(c sqltext.Call) bool { return !c.MayName(name, s.takes[c.Function]) })
}

// Feeds reports whether a running INSERT gives the name to a function, and
// changes what the table of that name reads.
func (s *Search) Feeds(name string, source *Table) (bool, error) {
	for _, r := range s.running() {
		if !r[0].Inserts || !slices.ContainsFunc(r, func(p part) bool { return len(s.calls(p, name)) > 0 }) {
			continue
		}
		_, written := s.withTriggers(r[:1])
		_, read := s.withViews(part{Statement: sqltext.Statement{Reads: []sqltext.Name{{Schema: source.Schema, Name: source.Name}}}})
		if slices.ContainsFunc(read, func(t *Table) bool { return slices.Contains(written, t) }) {
			return true, s.err
		}
	}
	return false, s.err
}

// CheckRowValues returns an error if anything that is running has a row-value IN
// which the plan could not tell from a join.
func (c *Catalog) CheckRowValues(keyed bool) error {
	s, what, column := c.Search(), "groups", "by_value"
	if keyed {
		what, column = "items", "item"
	}
	if slices.ContainsFunc(slices.Concat(s.running()...), func(p part) bool { return keyed && p.LoneItem || !keyed && p.GroupInRow }) {
		return fmt.Errorf("SQLite would miss %s that are text and equal a number in (%s, ...) IN (...); write it as a join or with EXISTS", what, column)
	}
	return s.err
}

// Collates reports whether anything that is running has an IN whose subquery chooses a collation.
func (c *Catalog) Collates() (bool, error) {
	s := c.Search()
	collates := slices.ContainsFunc(slices.Concat(s.running()...), func(p part) bool { return p.Collates })
	return collates, s.err
}
