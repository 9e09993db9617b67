package sqltest

import (
	"context"
	"database/sql"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/sql/driver"
)

// DB is one connection through the driver.
type DB struct {
	*sql.Conn
	t    testing.TB
	pool *sql.DB
}

// Open returns a connection that is closed at the end of the test, if not before.
func Open(t testing.TB, dsn string) *DB {
	t.Helper()
	db := Connect(t, dsn)
	t.Cleanup(db.Close)
	return db
}

// Connect returns a connection that the caller closes.
func Connect(t testing.TB, dsn string) *DB {
	t.Helper()
	pool, err := sql.Open(driver.Name, dsn)
	if err != nil {
		t.Fatal(err)
	}
	conn, err := pool.Conn(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	return &DB{conn, t, pool}
}

// Close closes the connection, and fails the test if SQLite objects.
func (db *DB) Close() {
	_ = db.Conn.Close() // it fails only if it is closed already
	if err := db.pool.Close(); err != nil {
		db.t.Error(err)
	}
}

// Run runs a script and checks what it expects.
func (db *DB) Run(script string) {
	db.t.Helper()
	for _, s := range Parse(script) {
		s.Check(db.t, db.Try(context.Background(), s.SQL))
	}
}

// Text returns the rows of a statement that must succeed, a line each.
func (db *DB) Text(statement string, parameters ...any) string {
	db.t.Helper()
	got := db.Try(context.Background(), statement, parameters...)
	if got.Error != "" {
		db.t.Errorf("%s: %s", statement, got.Error)
	}
	return strings.Join(got.Rows, "\n")
}

// Try runs one statement.
func (db *DB) Try(ctx context.Context, statement string, parameters ...any) (got Outcome) {
	if err := db.query(ctx, &got, statement, parameters); err != nil {
		got.Error = err.Error()
	}
	return got
}

func (db *DB) query(ctx context.Context, got *Outcome, statement string, parameters []any) error {
	rows, err := db.QueryContext(ctx, statement, parameters...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	if got.Columns, err = rows.Columns(); err != nil {
		return err
	}
	values := make([]any, len(got.Columns))
	for rows.Next() {
		fields := make([]field, len(values))
		for i := range values {
			values[i] = &fields[i]
		}
		if err := rows.Scan(values...); err != nil {
			return err
		}
		texts := make([]string, len(fields))
		for i, f := range fields {
			texts[i] = f.text
		}
		got.Rows = append(got.Rows, strings.Join(texts, "|"))
	}
	return rows.Err()
}

// field is a value as the sqlite3 shell prints it.
type field struct{ text string }

func (f *field) Scan(value any) error {
	switch v := value.(type) {
	case nil:
	case []byte:
		f.text = string(v)
	case float64:
		digits, exponent, scientific := strings.Cut(strconv.FormatFloat(v, 'g', 15, 64), "e")
		if f.text = digits; !strings.ContainsAny(digits, ".I") {
			f.text += ".0"
		}
		if scientific {
			f.text += "e" + exponent
		}
	default:
		f.text = fmt.Sprint(v)
	}
	return nil
}
