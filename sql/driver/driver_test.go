package driver_test

import (
	"database/sql"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
	"github.com/sqlcluster/sqlcluster/sql/driver"
)

func TestMain(m *testing.M) { sqltest.Main(m) }

// The sqlite3 shell has SQLite's own functions, so it checks the expectations too.
func TestMath(t *testing.T) {
	sqltest.RunInBoth(t, `
		SELECT sqrt(16), sqrt('6.25'), pow(2, 10), mod(7.5, 2), round(ln(exp(2)), 9), round(log(1000), 9), round(log(2, 8), 9), log2(8);
		-- expect: 4.0|2.5|1024.0|1.5|2.0|3.0|3.0|3.0
		SELECT round(degrees(atan2(1, 1)), 9), round(sin(radians(30)), 9), cos(pi()), floor(-1.5), ceil(1.2), trunc(-1.7), floor(3);
		-- expect: 45.0|0.5|-1.0|-2.0|2.0|-1.0|3
		SELECT coalesce(sqrt(-1), ln(0), sin(NULL), cos('word'), pow(NULL, 0), floor(x'00'), acos(2), log(1, 5), 'all NULL');
		-- expect: all NULL`)
}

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
