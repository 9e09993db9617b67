// Package export writes each row of a source with its cluster, weight and status,
// to a file for a spreadsheet or to a new table.
package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/printer"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/xlsxfile"
)

// Tally counts the rows that were written by their status, which is "" for one
// that a stored model has not seen.
type Tally map[string]int

// Describe says what was written.
func (t Tally) Describe(f *clustering.Fit) string {
	said, all := []string(nil), t["ok"]
	for _, status := range [][2]string{{"missing", "with missing values"}, {"outlier", "as outliers"}, {"", "as the model has not seen them"}} {
		if n := t[status[0]]; n > 0 {
			said, all = append(said, text.Grouped(n)+" "+status[1]), all+n
		}
	}
	written := text.Count(all, f.Item()) + " of " + f.Source
	if said == nil {
		return written
	}
	return fmt.Sprintf("%s; some have no %s: %s", written, f.Group(), text.List(said))
}

func (t Tally) check(f *clustering.Fit) error {
	if t[""] > 0 && !f.Request.Stored {
		return f.Unsteady()
	}
	return nil
}

// sheet takes the rows of a file.
type sheet interface {
	Row(values []any) error
	// Close finishes the file.
	Close() error
}

// Format is a kind of file: it starts one with the names of its columns.
type Format func(w io.Writer, columns []string) (sheet, error)

// FormatOf returns the format that a name asks for, if it is that of a file.
func FormatOf(name string) (format Format, isFile bool) {
	delimited := func(separator string) Format {
		return func(w io.Writer, columns []string) (sheet, error) {
			settings := printer.Settings{Exact: true}
			err := settings.SetMode("spreadsheet")
			settings.Separator = separator
			return printer.New(w, false, settings, columns), err
		}
	}
	switch strings.ToLower(filepath.Ext(name)) {
	case ".csv":
		return delimited(","), true
	case ".tsv":
		return delimited("\t"), true
	case ".xlsx":
		return func(w io.Writer, columns []string) (sheet, error) { return xlsxfile.NewWriter(w, "clusters", columns) }, true
	}
	return nil, false
}

// Write writes the rows as a file, and notes any that it could not hold as they were.
// A BLOB becomes the text of its SQL literal.
func (format Format) Write(ctx context.Context, db *database.DB, f *clustering.Fit, w io.Writer) (tally Tally, notes []string, err error) {
	tally = Tally{}
	var out sheet
	err = db.Each(ctx, f.Query(math.MaxInt), nil, func(columns []string, values []any) error {
		if out == nil {
			started, err := format(w, columns)
			if err != nil {
				return err
			}
			out = started
		}
		for i, v := range values {
			if _, isBlob := v.([]byte); isBlob {
				values[i] = text.SQL(v)
			}
		}
		if weight, ok := values[len(values)-2].(float64); ok { // so that 0.9999999999999998 reads as 1
			values[len(values)-2] = math.Round(weight*1e12) / 1e12
		}
		tally[text.Value(values[len(values)-1])]++
		return out.Row(values)
	})
	if out == nil && err == nil {
		return nil, nil, fmt.Errorf("%q has no rows", f.Source)
	} else if out != nil {
		if closing := out.Close(); err == nil {
			err = closing
		}
	}
	if err != nil {
		return nil, nil, err
	}
	if book, ok := out.(*xlsxfile.Writer); ok {
		notes = book.Notes()
	}
	return tally, notes, tally.check(f)
}

var likeAFile = regexp.MustCompile(`[/\\]|\.\w{1,8}$|^[-|]`)

// NewTable checks that a name, or schema.name, is free for a table.
func NewTable(ctx context.Context, db *database.DB, name string) (database.Table, error) {
	table := database.Table{Name: name}
	schemas, err := db.Strings(ctx, "SELECT lower(name) FROM pragma_database_list UNION SELECT 'temp'")
	if err != nil {
		return table, err
	}
	if schema, rest, qualified := strings.Cut(name, "."); qualified && slices.Contains(schemas, strings.ToLower(schema)) {
		table = database.Table{Schema: schema, Name: rest}
	} else if likeAFile.MatchString(name) {
		return table, fmt.Errorf("%s looks like a file, and one that is exported must end in .csv, .tsv or .xlsx", text.Path(name))
	}
	if table.Name == "" {
		return table, errors.New("the file or new table to write needs a name")
	}
	// In any schema, as the new table would hide it or be hidden by it.
	taken, err := db.SchemasWith(ctx, table.Name)
	if err == nil && len(taken) > 0 && (table.Schema == "" || slices.ContainsFunc(taken, func(s string) bool { return strings.EqualFold(s, table.Schema) })) {
		err = fmt.Errorf("there is already a table %q, and .export replaces none; the first argument is the file or new table to write", name)
	}
	return table, err
}

// Fill creates a table of the rows. It must run in a savepoint that is undone if it fails.
func Fill(ctx context.Context, db *database.DB, f *clustering.Fit, table database.Table) (Tally, error) {
	// To interrupt a statement that writes would roll back the user's transaction.
	if err := db.Exec(context.WithoutCancel(ctx), "CREATE TABLE "+table.SQL()+" AS "+f.Query(math.MaxInt)); err != nil {
		return nil, err
	}
	added, _ := f.Added()
	rows, err := db.All(ctx, "SELECT "+text.Name(added[len(added)-1])+", count(*) FROM "+table.SQL()+" GROUP BY 1")
	if err != nil {
		return nil, err
	}
	tally := Tally{}
	for _, row := range rows {
		count, _ := row[1].(int64)
		tally[text.Value(row[0])] = int(count)
	}
	return tally, tally.check(f)
}
