// Package request turns the arguments of a call into columns and options.
package request

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/internal/suggest"
	"github.com/sqlcluster/sqlcluster/internal/vector"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// The inputs that are not lists of pairs. Features has a row for each item, and the others have many.
const (
	Features = "features"
	Counts   = "counts"
	Series   = "series"
)

// Request is what a call asks for. Columns are spelt as the source spells them.
type Request struct {
	// Columns is empty if they are to be picked automatically.
	Columns                    []string
	Exclude, Categorical, Text []string
	ID, Weight, By             string
	Input                      string
	// Vector is the type of the elements of BLOBs, or empty for auto.
	Vector vector.Type
	// Level is that of the tree of clusters which is to be shown.
	Level   int
	Options engine.Options
	// Given lists the options that were set.
	Given []string
}

// Scope is the names that arguments may use.
type Scope struct {
	Source  string
	Columns []string
	// Rowid lists the names that reach the source's rowid, if it has one.
	Rowid []string
}

// option is an option about reading the source or showing the result. The engine declares the rest.
type option struct {
	engine.OptionInfo
	featuresOnly bool
	set          func(r *Request, s *Scope, value string) error
}

var inputs = []string{Features, "similarity", "distance", Counts, Series}

var vectors = func() []string {
	words := []string{"auto"}
	for _, t := range vector.Types {
		words = append(words, string(t))
	}
	return words
}()

func oneOf(option, value string, words []string) (string, error) {
	word, ok := Match(value, words)
	if !ok {
		return "", fmt.Errorf("%s cannot be %s; accepted: %s", option, quote(value), strings.Join(words, ", "))
	}
	return word, nil
}

func info(name, values, byDefault, help string) engine.OptionInfo {
	return engine.OptionInfo{Name: name, Values: values, Default: byDefault, Help: help}
}

var options = []option{
	{info("input", strings.Join(inputs, ", "), Features,
		"what a row is: an item's features, a pair of nodes with their similarity or distance, an item with a feature and its amount, or an item with a time and a value"), false,
		func(r *Request, _ *Scope, value string) (err error) {
			r.Input, err = oneOf("input", value, inputs)
			return err
		}},
	{info("id", "a column", "the primary key, else the rowid", "the column that identifies an item"), true,
		func(r *Request, s *Scope, value string) (err error) {
			var ok bool
			if r.ID, ok = Match(value, s.Rowid); !ok {
				r.ID, err = s.Column(value)
			}
			return err
		}},
	{info("weight", "a column", "none", "each item's positive prior weight; in an edge list, that of the first node"), false,
		func(r *Request, s *Scope, value string) (err error) {
			r.Weight, err = s.Column(value)
			return err
		}},
	{info("by", "a column", "none", "clusters each of its values separately; every table function gives the value as the hidden column by_value"), false,
		func(r *Request, s *Scope, value string) (err error) {
			r.By, err = s.Column(value)
			return err
		}},
	{info("exclude", "columns, comma-separated", "none", "columns to leave out"), false,
		func(r *Request, s *Scope, value string) (err error) {
			r.Exclude, err = s.list(value)
			return err
		}},
	{info("categorical", "columns, comma-separated", "none", "columns to use as categories"), true,
		func(r *Request, s *Scope, value string) (err error) {
			r.Categorical, err = s.list(value)
			return err
		}},
	{info("text", "columns, comma-separated", "none", "columns of free text, or of JSON arrays of tags"), true,
		func(r *Request, s *Scope, value string) (err error) {
			r.Text, err = s.list(value)
			return err
		}},
	{info("vector", strings.Join(vectors, ", "), vectors[0],
		"the type of the elements of BLOBs; auto follows sqlite-vec's subtypes, and is otherwise float32"), true,
		func(r *Request, _ *Scope, value string) error {
			word, err := oneOf("vector", value, vectors)
			if word != vectors[0] {
				r.Vector = vector.Type(word)
			}
			return err
		}},
	{info(levelName, "an integer", "0", "the level of the tree of clusters to show: -1 is coarser and 1 finer; one past the last is the last"), false, setLevel},
}

// Options describes every option.
func Options() []engine.OptionInfo {
	var all []engine.OptionInfo
	for _, o := range options {
		all = append(all, o.OptionInfo)
	}
	return append(all, engine.OptionList()...)
}

var optionNames = func() (names []string) {
	for _, o := range Options() {
		names = append(names, o.Name)
	}
	return names
}()

// Parse reads the arguments that follow the source. An argument that is a
// column's name is that column, even if it looks like an option.
func Parse(s *Scope, arguments []string) (*Request, error) {
	r := &Request{Input: Features}
	for _, argument := range arguments {
		name, value, isOption := strings.Cut(argument, "=")
		if _, isColumn := Match(argument, s.Columns); isOption && !isColumn {
			if err := r.set(s, strings.TrimSpace(name), value); err != nil {
				return nil, err
			}
			continue
		}
		column, err := s.Column(argument)
		if err != nil {
			return nil, err
		}
		if slices.Contains(r.Columns, column) {
			return nil, fmt.Errorf("column %q is given twice", column)
		}
		r.Columns = append(r.Columns, column)
	}
	return r, r.check()
}

func (r *Request) set(s *Scope, name, value string) error {
	known, ok := Match(name, optionNames)
	switch {
	case !ok:
		return Unknown("no option "+quote(name), name, optionNames)
	case slices.Contains(r.Given, known):
		return fmt.Errorf("option %q is given twice", known)
	}
	r.Given = append(r.Given, known)
	if _, isColumn := Match(value, s.Columns); !isColumn {
		value = strings.TrimSpace(value)
	}
	for _, o := range options {
		if o.Name == known {
			return o.set(r, s, value)
		}
	}
	if known == missingValuesName {
		return r.setMissingValues(s, value)
	}
	return r.Options.Set(known, value)
}

func (r *Request) check() error {
	for _, o := range options {
		if o.featuresOnly && r.Input != Features && slices.Contains(r.Given, o.Name) {
			return fmt.Errorf("option %q is not used with input=%s", o.Name, r.Input)
		}
	}
	used := slices.Concat(r.Columns, r.Categorical, r.Text)
	for _, column := range r.Text {
		if slices.Contains(r.Categorical, column) {
			return fmt.Errorf("column %q is named by both text= and categorical=", column)
		}
	}
	for _, column := range r.Exclude {
		if slices.Contains(used, column) {
			return fmt.Errorf("column %q is both used and excluded", column)
		}
	}
	if r.By != "" && slices.Contains(used, r.By) {
		return fmt.Errorf("column %q is both used and named by by=, within whose groups it is constant", r.By)
	}
	if r.Options.Tokens != "" && r.Text == nil {
		return errors.New(`option "tokens" is not used without text=`)
	}
	if !r.IsLong() {
		return r.Options.Check(r.Input)
	}
	for _, name := range []string{"period", "importance"} {
		if slices.Contains(r.Given, name) {
			return fmt.Errorf("option %q is not used with input=%s", name, r.Input)
		}
	}
	if rule := r.Options.Missing; rule == "mean" || rule == "estimate" {
		return fmt.Errorf("missing=%s is not used with input=%s; accepted: skip, error", rule, r.Input)
	}
	return r.Options.Check(Features)
}

// IsLong says that the input is counts or series, which the engine takes as a table of one column.
func (r *Request) IsLong() bool { return r.Input == Counts || r.Input == Series }

// Column returns a column's name as the source spells it.
func (s *Scope) Column(name string) (string, error) {
	if column, ok := Match(name, s.Columns); ok {
		return column, nil
	}
	message := fmt.Sprintf("no column %s in %q", quote(name), s.Source)
	first, _, several := strings.Cut(name, ",")
	if _, ok := Match(strings.TrimSpace(first), s.Columns); ok && several {
		return "", errors.New(message + "; give each column as an argument of its own")
	}
	return "", Unknown(message, name, s.Columns)
}

// list splits names at commas. As a name may hold commas itself, the longest
// run of pieces that is a column wins.
func (s *Scope) list(text string) ([]string, error) {
	longest := 1
	for _, column := range s.Columns {
		longest = max(longest, 1+strings.Count(column, ","))
	}
	var columns []string
	for pieces := strings.Split(text, ","); len(pieces) > 0; {
		column, n, ok := "", min(longest, len(pieces))+1, false
		for !ok && n > 1 {
			n--
			name := strings.Join(pieces[:n], ",")
			if column, ok = Match(name, s.Columns); !ok {
				column, ok = Match(strings.TrimSpace(name), s.Columns)
			}
		}
		if !ok {
			_, err := s.Column(strings.TrimSpace(pieces[0]))
			return nil, err
		}
		if !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
		pieces = pieces[n:]
	}
	return columns, nil
}

func quote(argument string) string { return cell.String(argument).String() }

// Unknown completes the message about a name that is not one of names, with the
// nearest of them or else a list.
func Unknown(message, name string, names []string) error {
	if near := suggest.Closest(name, names); near != "" {
		return fmt.Errorf("%s; did you mean %q?", message, near)
	}
	if len(names) == 0 {
		return errors.New(message)
	}
	const most = 32
	if len(names) > most {
		names = append(names[:most:most], "...")
	}
	return fmt.Errorf("%s; accepted: %s", message, strings.Join(names, ", "))
}
