// Package importer loads a file of any format that it knows into a table, whole or not at all.
package importer

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// batchValues is how many values one INSERT carries. A few hundred spread the
// cost of calling SQLite thinly enough.
const batchValues = 512

// Import reads the file at path into a table of a schema, or of any schema if
// that is empty, and creates the table if need be.
func Import(ctx context.Context, db *database.DB, path, schema, name string, options tabular.Options) (*tabular.Table, error) {
	table, err := db.Describe(ctx, schema, name)
	if err != nil {
		return nil, err
	}
	options.Into = table.Columns
	for _, declared := range table.Types {
		options.IntoNumbers = append(options.IntoNumbers, mentions(declared, "INT", "REAL", "FLOAT", "DOUBLE", "NUMERIC", "DECIMAL"))
	}
	in := &input{ctx: ctx, name: path, options: options}
	defer in.close()
	var file *tabular.Table
	if err = in.open(); err == nil {
		err = db.Atomically(func() (err error) {
			defer recoverAs(&err)
			if file, err = in.read(); err != nil {
				return err
			}
			return load(db, file, table)
		})
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Label(path), err)
	}
	return file, nil
}

// Label names a path in messages.
func Label(path string) string {
	if path == Stdin {
		return "standard input"
	}
	return path
}

// recoverAs reports the panic of a decoder that has trusted its file.
func recoverAs(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("the file is damaged, or of a kind that cannot be read: %v", r)
	}
}

func load(db *database.DB, file *tabular.Table, table database.Table) error {
	if table.Columns != nil {
		names, err := match(file, table)
		if err != nil {
			return err
		}
		// One row at a time, so that a broken constraint has a line.
		return insert(db, file, table.SQL()+" ("+strings.Join(names, ", ")+")", 1)
	}
	definitions := make([]string, len(file.Columns))
	for i, c := range file.Columns {
		definitions[i] = strings.TrimSpace(text.Name(c.Name) + " " + c.Type)
	}
	create := "CREATE TABLE " + table.SQL() + " (\n  " + strings.Join(definitions, ",\n  ") + "\n)"
	if err := db.Exec(context.Background(), create); err != nil {
		return err
	}
	return insert(db, file, table.SQL(), max(1, batchValues/len(file.Columns)))
}

// match returns the quoted name of the table's column for each of the file's:
// by name if the file has a header, else in order.
func match(file *tabular.Table, table database.Table) ([]string, error) {
	if !file.HasHeader && len(file.Columns) != len(table.Columns) {
		return nil, fmt.Errorf("the file has %s and table %q has %d",
			text.Count(len(file.Columns), "column"), table.Name, len(table.Columns))
	}
	names := make([]string, len(file.Columns))
	for i := range file.Columns {
		c, at := &file.Columns[i], i
		if file.HasHeader {
			if at = tabular.IndexFold(table.Columns, c.Name); at < 0 {
				return nil, fmt.Errorf("table %q has no column %q", table.Name, c.Name)
			}
		}
		if mentions(table.Types[at], "TEXT", "CHAR", "CLOB") {
			c.Type = "TEXT" // or SQLite would store 1.50 as 1.5
		}
		names[i] = text.Name(table.Columns[at])
	}
	return names, nil
}

// mentions reports whether a declared type holds one of the words, as UNSIGNED BIGINT does INT.
func mentions(declared string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(strings.ToUpper(declared), word) })
}

func insert(db *database.DB, file *tabular.Table, target string, batch int) error {
	ctx := context.Background()
	width := len(file.Columns)
	query := func(rows int) string {
		row := "(?" + strings.Repeat(",?", width-1) + ")"
		return "INSERT INTO " + target + " VALUES " + row + strings.Repeat(","+row, rows-1)
	}
	stmt, err := db.Prepare(ctx, query(batch))
	if err != nil {
		return err
	}
	defer func() { _ = stmt.Close() }() // would only repeat the error of the last step
	pending := make([]any, 0, batch*width)
	err = file.Rows(func(line int, values []any) error {
		if pending = append(pending, values...); len(pending) < cap(pending) {
			return nil
		}
		if _, err := stmt.ExecContext(ctx, pending...); err != nil {
			return fmt.Errorf("%s: %w", file.At(line), err)
		}
		pending = pending[:0]
		return nil
	})
	if err != nil || len(pending) == 0 {
		return err
	}
	return db.Exec(ctx, query(len(pending)/width), pending...)
}
