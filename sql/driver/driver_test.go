package driver_test

import (
	"database/sql"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
	"github.com/sqlcluster/sqlcluster/sql/driver"
)

func TestMain(m *testing.M) { sqltest.Main(m) }

func TestProgressNeedsThisDriver(t *testing.T) {
	pool, err := sql.Open("sqlite3", ":memory:")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = pool.Close() }()
	conn, err := pool.Conn(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()
	if driver.SetProgress(conn, nil) == nil {
		t.Error("a connection of another driver was accepted")
	}
}
