// Package database is the shell's one connection to SQLite. It hands over
// values exactly as they are stored, which database/sql does not.
package database

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net/url"
	"slices"
	"strings"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
	sqldriver "github.com/sqlcluster/sqlcluster/sql/driver"
)

// Memory is the name of a database that lives in memory.
const Memory = ":memory:"

// DB is an open database with the clustering functions.
type DB struct {
	pool *sql.DB
	conn *sql.Conn
}

// Open opens a file, a file: URI or [Memory]. The function progress is told the
// stage of a clustering and the share of it that is done.
func Open(name string, readOnly bool, progress func(stage string, done float64)) (*DB, error) {
	pool, err := sql.Open(sqldriver.Name, dataSource(name, readOnly))
	if err != nil {
		return nil, err
	}
	conn, err := pool.Conn(context.Background())
	if err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	db := &DB{pool, conn}
	if err := sqldriver.SetProgress(conn, progress); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// dataSource escapes a file name, in which go-sqlite3 would take a question
// mark to start options, and restores SQLite's default durability, which
// go-sqlite3 lowers.
func dataSource(name string, readOnly bool) string {
	uri := name
	if !strings.HasPrefix(name, "file:") {
		uri = "file:" + url.PathEscape(name)
	}
	if strings.Contains(uri, "?") {
		uri += "&_sync=FULL"
	} else {
		uri += "?_sync=FULL"
	}
	if readOnly && name != Memory {
		uri += "&mode=ro"
	}
	return uri
}

// Close closes the database, rolling back any open transaction.
func (db *DB) Close() error { return errors.Join(db.conn.Close(), db.pool.Close()) }

// Exec runs statements that return no rows.
func (db *DB) Exec(ctx context.Context, query string, args ...any) error {
	_, err := db.conn.ExecContext(ctx, query, args...)
	return err
}

// Atomically runs work in a savepoint. Its statements that write must not be
// interrupted, because SQLite would then roll back the user's enclosing transaction too.
func (db *DB) Atomically(work func() error) error {
	ctx := context.Background()
	if err := db.Exec(ctx, "SAVEPOINT sqlcluster_write"); err != nil {
		return err
	}
	err := work()
	if err == nil {
		err = db.Exec(ctx, "RELEASE sqlcluster_write")
	}
	if err != nil {
		// This fails only where SQLite has already rolled back, as on a full disk.
		_ = db.Exec(ctx, "ROLLBACK TO sqlcluster_write; RELEASE sqlcluster_write")
	}
	return err
}

// Prepare compiles a statement to be run many times.
func (db *DB) Prepare(ctx context.Context, query string) (*sql.Stmt, error) {
	return db.conn.PrepareContext(ctx, query)
}

// Each runs one statement and calls row with each row of nil, int64, float64,
// string and []byte values. The slice is reused, and row must not use db.
// Parameters beyond args are NULL.
func (db *DB) Each(ctx context.Context, query string, args []any, row func(columns []string, values []any) error) error {
	return db.conn.Raw(func(raw any) (err error) {
		stmt, err := raw.(*sqlite3.SQLiteConn).PrepareContext(ctx, query)
		if err != nil {
			return err
		}
		defer func() { _ = stmt.Close() }() // would only repeat the error of the last step
		bound := make([]driver.NamedValue, len(args))
		for i, arg := range args {
			bound[i] = driver.NamedValue{Ordinal: i + 1, Value: arg}
		}
		rows, err := stmt.(driver.StmtQueryContext).QueryContext(ctx, bound)
		if err != nil {
			return err
		}
		defer func() { _ = rows.Close() }() // likewise
		// go-sqlite3 turns the values of columns declared DATE, DATETIME,
		// TIMESTAMP or BOOLEAN into Go types, losing any that do not parse. It
		// goes by this slice, so blanking it leaves every value as stored.
		clear(rows.(*sqlite3.SQLiteRows).DeclTypes())
		columns := rows.Columns()
		stored, values := make([]driver.Value, len(columns)), make([]any, len(columns))
		for {
			if err := rows.Next(stored); errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
			for i, v := range stored {
				values[i] = v
			}
			if err := row(columns, values); err != nil {
				return err
			}
		}
	})
}

// All returns every row of a query with a small result.
func (db *DB) All(ctx context.Context, query string, args ...any) ([][]any, error) {
	var rows [][]any
	err := db.Each(ctx, query, args, func(_ []string, values []any) error {
		rows = append(rows, slices.Clone(values))
		return nil
	})
	return rows, err
}

// Strings returns the texts in the first column of a query.
func (db *DB) Strings(ctx context.Context, query string, args ...any) ([]string, error) {
	var list []string
	err := db.Each(ctx, query, args, func(_ []string, values []any) error {
		if s, ok := values[0].(string); ok {
			list = append(list, s)
		}
		return nil
	})
	return list, err
}

// Table is a table or view, with the schema that it was asked for in, if any.
type Table struct {
	Schema, Name   string
	Columns, Types []string
}

// Find looks up a name or schema.name as the clustering functions do. The
// result has no columns if there is no such table.
func (db *DB) Find(ctx context.Context, name string) (Table, error) {
	table, err := db.Describe(ctx, "", name)
	if schema, rest, ok := strings.Cut(name, "."); ok && err == nil && table.Columns == nil {
		if qualified, err := db.Describe(ctx, schema, rest); err == nil && qualified.Columns != nil {
			return qualified, nil
		}
	}
	return table, err
}

// Describe lists the visible columns of a table in a schema, or in any schema
// if that is empty.
func (db *DB) Describe(ctx context.Context, schema, name string) (Table, error) {
	table := Table{Schema: schema, Name: name}
	rows, err := db.All(ctx, "SELECT name, type FROM pragma_table_xinfo(?, nullif(?, '')) WHERE hidden <> 1", name, schema)
	for _, row := range rows {
		table.Columns, table.Types = append(table.Columns, text.Value(row[0])), append(table.Types, text.Value(row[1]))
	}
	return table, err
}

// Sources lists the tables and views, without the shadow tables of models.
func (db *DB) Sources(ctx context.Context) ([]string, error) {
	return db.Strings(ctx, `SELECT name FROM pragma_table_list WHERE type <> 'shadow' AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name`)
}

// SchemasWith lists the schemas that have a table or view, in SQLite's order of search.
func (db *DB) SchemasWith(ctx context.Context, name string) ([]string, error) {
	return db.Strings(ctx, `SELECT d.name FROM pragma_database_list AS d JOIN pragma_table_list(?) AS t ON t.schema = d.name
		ORDER BY d.name <> 'temp', d.seq`, name)
}

// SchemaOf returns the schema in which a table is found, or "" if it is in none.
func (db *DB) SchemaOf(ctx context.Context, t Table) (string, error) {
	if t.Schema != "" {
		return t.Schema, nil
	}
	schemas, err := db.SchemasWith(ctx, t.Name)
	return append(schemas, "")[0], err
}

// Index returns the place of a column, in any case, or -1.
func (t Table) Index(column string) int {
	if at := slices.Index(t.Columns, column); at >= 0 {
		return at
	}
	return slices.IndexFunc(t.Columns, func(s string) bool { return strings.EqualFold(s, column) })
}

// SQL returns the table's name, quoted.
func (t Table) SQL() string {
	if t.Schema == "" {
		return text.Name(t.Name)
	}
	return text.Name(t.Schema) + "." + text.Name(t.Name)
}
