// Package request turns the words after .cluster and its kin into the arguments
// of the SQL functions. It supplies what a person may leave out or shorten: the
// only table, a range of columns, the columns of a network, and the choices
// that an analyst would make on seeing the table.
package request

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/script"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Request is what is to be clustered, and how.
type Request struct {
	// Source names a table, view or stored model, and Table describes it.
	Source string
	Table  database.Table
	Stored bool
	// Columns and Options are the other arguments of the SQL functions.
	Columns, Options []string
	// Choices say in sentences what [Request.Choose] has added to them.
	Choices []string

	// typed holds the words after the source, as they were given.
	typed []string
}

// Parse resolves a command's words. Whatever it does not understand is left for
// the SQL functions to judge.
func Parse(ctx context.Context, db *database.DB, words []string) (*Request, error) {
	r := &Request{}
	if err := r.findSource(ctx, db, words); err != nil {
		return nil, err
	}
	marks, err := db.All(ctx, "SELECT 1 FROM pragma_table_xinfo(?, nullif(?, '')) WHERE hidden = 1 AND type = 'fuzzy_model'",
		r.Table.Name, r.Table.Schema)
	if r.Stored = len(marks) > 0; err != nil {
		return nil, err
	}
	for _, word := range r.typed {
		name, value, isOption := strings.Cut(word, "=")
		switch {
		case !isOption || r.Table.Index(word) >= 0 || r.span(word) != nil:
			r.Columns = append(r.Columns, r.expand(word)...)
		case listsColumns(name) && r.Table.Index(value) < 0:
			var list []string
			for item := range strings.SplitSeq(value, ",") {
				list = append(list, r.expand(item)...)
			}
			r.Options = append(r.Options, name+"="+strings.Join(list, ","))
		default:
			r.Options = append(r.Options, word)
		}
	}
	// exclude= may take a column out of a range, though not one that is named.
	r.Columns = slices.DeleteFunc(r.Columns, func(name string) bool { return r.lists("exclude", name) && !r.names(name) })
	return r, r.recognizeNetwork(ctx, db)
}

// lists reports whether an option's value is a column, or a list that holds it.
func (r *Request) lists(option, column string) bool {
	tidy := func(s string) string { return "," + strings.ToLower(strings.ReplaceAll(s, ", ", ",")) + "," }
	return strings.Contains(tidy(r.Option(option)), tidy(column))
}

func (r *Request) names(column string) bool {
	return slices.ContainsFunc(r.typed, func(word string) bool { return strings.EqualFold(word, column) })
}

func listsColumns(option string) bool {
	return is(option, "exclude") || is(option, "categorical") || is(option, "text")
}

func is(typed, option string) bool { return strings.EqualFold(strings.TrimSpace(typed), option) }

// findSource takes the first word as the source, unless it can only be an option
// or a column of the only table.
func (r *Request) findSource(ctx context.Context, db *database.DB, words []string) (err error) {
	if len(words) > 0 {
		r.Source, r.typed = words[0], words[1:]
		if r.Table, err = db.Find(ctx, r.Source); err != nil || r.Table.Columns != nil {
			return err
		}
	}
	names, err := db.Sources(ctx)
	if err != nil {
		return err
	}
	unnamed := len(words) == 0 || strings.Contains(words[0], "=")
	switch {
	case len(names) == 1:
		only := Request{Source: names[0], typed: words}
		if only.Table, err = db.Find(ctx, only.Source); unnamed || only.Table.Index(words[0]) >= 0 || strings.Contains(words[0], ":") {
			*r = only
		}
		return err
	case !unnamed:
		return nil
	case len(names) == 0:
		return errors.New("there is no table yet; .import FILE reads one")
	}
	return fmt.Errorf("there are %d tables, so name the one to cluster: %s", len(names), text.Some(names, 10))
}

// span returns the columns of a range such as A1:O5, or nil if the word is not one.
func (r *Request) span(word string) []string {
	for at := range len(word) { // a name may hold colons too
		if word[at] != ':' {
			continue
		}
		from, to := r.Table.Index(strings.TrimSpace(word[:at])), r.Table.Index(strings.TrimSpace(word[at+1:]))
		if from >= 0 && to >= 0 {
			return r.Table.Columns[min(from, to) : max(from, to)+1]
		}
	}
	return nil
}

// expand returns the columns that a word stands for. Of a range with a misspelt
// end it returns that end, so that the error is about it.
func (r *Request) expand(word string) []string {
	from, to, _ := strings.Cut(word, ":")
	switch span := r.span(word); {
	case r.Table.Index(word) >= 0:
	case span != nil:
		return span
	case to != "" && r.Table.Index(from) >= 0:
		return []string{to}
	case from != "" && r.Table.Index(to) >= 0:
		return []string{from}
	}
	return []string{word}
}

// Args returns the arguments of the SQL functions.
func (r *Request) Args() []string { return slices.Concat([]string{r.Source}, r.Columns, r.Options) }

// Option returns the value that an option is given, or "".
func (r *Request) Option(name string) string {
	for _, option := range r.Options {
		if key, value, _ := strings.Cut(option, "="); is(key, name) {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// With returns the request with further options.
func (r *Request) With(options ...string) *Request {
	with := *r
	with.Options = slices.Concat(r.Options, options)
	return &with
}

// Without returns the request less an option.
func (r *Request) Without(name string) *Request {
	without := *r
	without.Options = slices.DeleteFunc(slices.Clone(r.Options), func(option string) bool {
		key, _, _ := strings.Cut(option, "=")
		return is(key, name)
	})
	return &without
}

// Words returns what to type for the same request without some columns, or "" if
// another option needs one of them.
func (r *Request) Words(without ...string) string {
	words, excluded := []string{script.Word(r.Source)}, []string(nil)
	for _, word := range r.typed {
		switch name, value, isOption := strings.Cut(word, "="); {
		case slices.ContainsFunc(without, func(column string) bool { return strings.EqualFold(word, column) }):
		case !isOption || r.Table.Index(word) >= 0:
			words = append(words, script.Word(word))
		case is(name, "exclude"):
			excluded = append(excluded, value)
		default:
			words = append(words, name+"="+script.Word(value))
		}
	}
	for _, column := range without {
		if r.lists("categorical", column) || r.lists("text", column) || strings.Contains(r.Option("importance"), column+":") {
			return ""
		} else if !r.names(column) {
			excluded = append(excluded, column)
		}
	}
	if excluded != nil {
		words = append(words, "exclude="+script.Word(strings.Join(excluded, ",")))
	}
	return strings.Join(words, " ")
}
