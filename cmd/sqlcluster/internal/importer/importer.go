// Package importer loads a delimited file into a table, whole or not at all.
package importer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/csvfile"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// batchValues is how many values one INSERT carries. A few hundred spread the
// cost of calling SQLite thinly enough.
const batchValues = 512

// Import reads the file at path into a table of a schema, or of any schema if
// that is empty, and creates the table if need be.
func Import(ctx context.Context, db *database.DB, path, schema, name string, options csvfile.Options) (*csvfile.File, error) {
	source, size, err := openTwice(ctx, path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = source.Close() }() // only read
	table, err := db.Describe(ctx, schema, name)
	if err != nil {
		return nil, err
	}
	options.Into = table.Columns
	file, err := csvfile.Open(ctx, source, size, options)
	if err == nil {
		err = atomically(db, func() error { return load(db, file, table) })
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// openTwice opens a file for repeated reading. A pipe is first copied to a
// temporary file, which has no name and so cannot be left behind.
func openTwice(ctx context.Context, path string) (*os.File, int64, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		return f, info.Size(), nil
	}
	defer func() { _ = f.Close() }() // only read
	defer context.AfterFunc(ctx, func() { _ = f.Close() })()
	spool, err := os.CreateTemp("", "sqlcluster-import-")
	if err != nil {
		return nil, 0, err
	}
	_ = os.Remove(spool.Name()) // the import does not depend on it
	size, err := io.Copy(spool, struct{ io.Reader }{f})
	if err != nil {
		return nil, 0, errors.Join(err, spool.Close())
	}
	return spool, size, nil
}

// atomically runs work in a savepoint. Its statements are never interrupted,
// because SQLite would then roll back the user's enclosing transaction too; a
// cancelled import stops in the file reader instead.
func atomically(db *database.DB, work func() error) error {
	ctx := context.Background()
	if err := db.Exec(ctx, "SAVEPOINT sqlcluster_import"); err != nil {
		return err
	}
	err := work()
	if err == nil {
		err = db.Exec(ctx, "RELEASE sqlcluster_import")
	}
	if err != nil {
		// This fails only where SQLite has already rolled back, as on a full disk.
		_ = db.Exec(ctx, "ROLLBACK TO sqlcluster_import; RELEASE sqlcluster_import")
	}
	return err
}

func load(db *database.DB, file *csvfile.File, table database.Table) error {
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
		definitions[i] = text.Name(c.Name) + " " + c.Type
	}
	create := "CREATE TABLE " + table.SQL() + " (\n  " + strings.Join(definitions, ",\n  ") + "\n)"
	if err := db.Exec(context.Background(), create); err != nil {
		return err
	}
	return insert(db, file, table.SQL(), max(1, batchValues/len(file.Columns)))
}

// match returns the quoted name of the table's column for each of the file's:
// by name if the file has a header, else in order.
func match(file *csvfile.File, table database.Table) ([]string, error) {
	if !file.HasHeader && len(file.Columns) != len(table.Columns) {
		return nil, fmt.Errorf("the file has %s and table %q has %d",
			text.Count(len(file.Columns), "column"), table.Name, len(table.Columns))
	}
	names := make([]string, len(file.Columns))
	for i := range file.Columns {
		c, at := &file.Columns[i], i
		if file.HasHeader {
			if at = csvfile.IndexFold(table.Columns, c.Name); at < 0 {
				return nil, fmt.Errorf("table %q has no column %q", table.Name, c.Name)
			}
		}
		declared := strings.ToUpper(table.Types[at])
		if slices.ContainsFunc([]string{"TEXT", "CHAR", "CLOB"}, func(s string) bool { return strings.Contains(declared, s) }) {
			c.Type = "TEXT" // or SQLite would store 1.50 as 1.5
		}
		names[i] = text.Name(table.Columns[at])
	}
	return names, nil
}

func insert(db *database.DB, file *csvfile.File, target string, batch int) error {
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
			return fmt.Errorf("line %d: %w", line, err)
		}
		pending = pending[:0]
		return nil
	})
	if err != nil || len(pending) == 0 {
		return err
	}
	return db.Exec(ctx, query(len(pending)/width), pending...)
}
