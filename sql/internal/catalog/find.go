package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
)

// resolve looks a name up in SQLite's order, but in home before all others. A
// name with a dot is taken whole before it is taken as schema.name.
func (s *Search) resolve(name, home string) *Table {
	if t := s.first(name, slices.Concat([]string{home}, s.schemas)...); t != nil {
		return t
	}
	for _, schema := range s.schemas {
		if rest, ok := cutSchema(name, schema); ok && s.first(rest, schema) != nil {
			return s.first(rest, schema)
		}
	}
	return nil
}

func cutSchema(name, schema string) (rest string, ok bool) {
	if n := len(schema); len(name) > n && name[n] == '.' && request.Same(name[:n], schema) {
		return name[n+1:], true
	}
	return "", false
}

// meanings returns what a name may stand for when it is written in a schema.
// There, main is either that file, as it was when opened alone, or today's main.
func (s *Search) meanings(name, home string) []*Table {
	all := []*Table{s.resolve(name, home)}
	if rest, ok := cutSchema(name, "main"); ok && home != "" {
		all = append(all, s.first(rest, home))
	}
	return all
}

// Model finds the name that a function was given for a model.
func (s *Search) Model(name string) (*Table, error) {
	if len(s.schemas) > 1 {
		return s.Find(name)
	}
	return s.only(name, s.resolve(name, ""))
}

// Find finds the name that a function was given for a source or a model.
func (s *Search) Find(name string) (*Table, error) {
	var meanings []*Table
	for _, p := range slices.Concat(s.running()...) {
		for _, call := range s.calls(p, name) {
			if _, hidden := request.Match(name, call.CTEs); hidden {
				return nil, s.namesCTE(name, p.home)
			}
			meanings = append(meanings, s.meanings(name, p.home)...)
		}
	}
	if meanings == nil {
		meanings = s.meanings(name, "")
	}
	return s.only(name, meanings...)
}

func (s *Search) namesCTE(name, home string) error {
	message := fmt.Sprintf("%q is a common table expression here, which a function cannot read; make a TEMP VIEW of it", name)
	if t := s.resolve(name, home); t != nil {
		message += fmt.Sprintf(", or write '%s' for the table", t)
	}
	return cmp.Or(s.err, errors.New(message))
}

// only returns the one table that a name may stand for. Any may be nil or repeated.
func (s *Search) only(name string, tables ...*Table) (*Table, error) {
	tables = distinct(tables)
	switch {
	case s.err != nil:
		return nil, s.err
	case len(tables) == 0:
		return nil, s.notFound(name)
	case len(tables) > 1:
		return nil, fmt.Errorf("%q may be %s, as a view or trigger uses that name too; write the one that is meant, or rename one",
			name, either(tables))
	}
	return tables[0], nil
}

func distinct(tables []*Table) (kept []*Table) {
	for _, t := range tables {
		if t != nil && !slices.Contains(kept, t) {
			kept = append(kept, t)
		}
	}
	return kept
}

func either(tables []*Table) string {
	names := make([]string, len(tables))
	for i, t := range tables {
		names[i] = "'" + t.String() + "'"
	}
	slices.Sort(names)
	return strings.Join(names, " or ")
}

func (s *Search) notFound(name string) error {
	message := "no table or view " + cell.String(name).String()
	if word, _, _ := strings.Cut(strings.TrimLeft(request.Fold(name), "( \n"), " "); word == "select" || word == "with" {
		return fmt.Errorf("%s; the source is a name, never SQL: make a TEMP VIEW of the query", message)
	}
	var all []string
	for _, schema := range s.schemas {
		names, _ := s.definitions(schema, "type IN ('table', 'view') AND name NOT GLOB '*_fc*'") // not the models' own tables
		all = append(all, names...)
	}
	return cmp.Or(s.err, request.Unknown(message, name, all))
}

// mentions returns what matches each mention of some functions, and their first argument if it is
// plain to see. Package sqltext is not used, as this must hold for text that is written to mislead.
func mentions(functions []string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(?:` + strings.Join(functions, "|") + `)(?:\s*\(\s*'([^']+)'\s*[,)])?`)
}

// CheckTrust keeps an untrusted file from scoring with another file's model, as
// SQLite keeps its views and triggers from another file's tables.
func (s *Search) CheckTrust(name string, model *Table) error {
	if s.conn.TrustsSchema() {
		return nil
	}
	for _, schema := range s.schemas {
		if schema == model.Schema || schema == "temp" {
			continue
		}
		names, texts := s.definitions(schema, "sql NOTNULL")
		for i, text := range texts {
			if slices.ContainsFunc(s.scoring.FindAllStringSubmatch(text, -1), func(m []string) bool { return m[1] == "" || m[1] == name }) {
				return fmt.Errorf("with trusted_schema=OFF a file may use only its own models, and %s.%s may be asking for '%s'; "+
					"detach it, or set PRAGMA trusted_schema=ON", schema, names[i], model)
			}
		}
	}
	return s.err
}

// Uses reports whether any schema has a virtual table that mentions a module.
func (s *Search) Uses(module string) bool {
	return slices.ContainsFunc(s.schemas, func(schema string) bool {
		_, texts := s.definitions(schema, "type = 'table' AND rootpage = 0")
		return strings.Contains(request.Fold(strings.Join(texts, " ")), module)
	})
}
