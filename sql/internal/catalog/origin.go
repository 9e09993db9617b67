package catalog

import (
	"cmp"
	"fmt"
	"slices"
)

// SourceOf finds the source of a model that is being created in a schema.
func (s *Search) SourceOf(name, schema string) (*Table, error) {
	if schema == "main" {
		schema = "" // temporary tables come first, as in any statement
	}
	return s.only(name, s.resolve(name, schema))
}

// LocalSource finds a source that was in the model's own file, whatever that is
// attached as now. Failing that, a temporary table may stand in for it.
func (s *Search) LocalSource(name, own string) (*Table, error) {
	t := s.first(name, own)
	for i := 0; i < len(name) && t == nil; i++ {
		if name[i] == '.' {
			t = s.first(name[i+1:], own)
		}
	}
	if t == nil {
		t = s.first(name, "temp")
	}
	if t == nil && s.resolve(name, "") != nil {
		return nil, s.unsure(name, "the model's own file", s.resolve(name, ""))
	}
	return s.only(name, t)
}

// ForeignSource finds a source that was not in the model's own file. It was in
// the one that [Table.File] called file, which is "" if that was not recorded.
func (s *Search) ForeignSource(name, own, file string) (*Table, error) {
	var others, same []*Table
	for _, schema := range s.schemas {
		if t := s.first(name, schema); t != nil && schema != own {
			if others = append(others, t); t.File == file {
				same = append(same, t)
			}
		}
	}
	switch {
	case len(same) == 1:
		return s.only(name, same...)
	case len(others) == 1 && (file == "" || others[0].Schema == "temp"):
		return s.only(name, others...)
	case len(others) > 0:
		return nil, s.unsure(name, file, others...)
	}
	// The name is qualified, or the table has been moved into the model's file.
	t := s.resolve(name, own)
	if t != nil && t.Schema == own && s.first(name, own) == nil {
		return nil, s.unsure(name, cmp.Or(file, "another file"), t)
	}
	return s.only(name, t)
}

// UnknownSource finds the source of a model that is too damaged to say where it was.
func (s *Search) UnknownSource(name, own string) (*Table, error) {
	if tables := distinct(s.meanings(name, own)); len(tables) > 1 {
		return nil, s.unsure(name, "", tables...)
	} else if slices.ContainsFunc(tables, func(t *Table) bool { return t.Schema == own }) {
		return s.only(name, tables...)
	}
	return s.ForeignSource(name, own, "")
}

func (s *Search) unsure(name, file string, tables ...*Table) error {
	was := "may be one of several"
	if file != "" {
		was = "was in " + file
	}
	return cmp.Or(s.err, fmt.Errorf("the source %q %s; to use %s, create the model again with that name", name, was, either(tables)))
}
