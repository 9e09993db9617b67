package driver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
	"github.com/sqlcluster/sqlcluster/sql/driver"
)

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

// standIns lists the functions that the driver has and go-sqlite3 lacks.
const standIns = `SELECT name, narg, type, flags FROM pragma_function_list
	WHERE NOT builtin AND flags & 0x200000 AND name NOT GLOB 'fuzzy_*' ORDER BY 1, 2`

// needSystemsShell skips a test if sqlite3 has its own copy of SQLite, from the other side of 3.41.
func needSystemsShell(t *testing.T) {
	var minor int
	if _, err := fmt.Sscanf(sqltest.Shell(t, ":memory:", "SELECT sqlite_version();"), "3.%d", &minor); err != nil {
		t.Fatal(err)
	}
	if system := driver.MathVersion(); (minor < 41) != (system > 0 && system < 3041000) {
		sqltest.Lack(t, fmt.Sprintf("sqlite3 is version 3.%d, and the system's library is %d", minor, system))
	}
}

// The driver stores every result, and the sqlite3 shell computes each again.
func TestMathAgreesWithTheStockShell(t *testing.T) {
	needSystemsShell(t)
	path := filepath.Join(t.TempDir(), "math.db")
	db := sqltest.Open(t, path)
	edges := []any{nil, 0, 1, -1, 2, 10, 1000, 1 << 53, math.MaxInt64, math.MinInt64, 0.0, math.Copysign(0, -1), 0.5, -0.5, 1.0, -1.0,
		math.Nextafter(1, 2), math.Nextafter(1, 0), math.Pi, math.Pi / 2, 709.8, -745.2, 1e15, 1e22, 5e-324, math.MaxFloat64, math.Inf(1), math.Inf(-1),
		"", " ", "8", " 2.5 ", "-3", "1e2", "1e999", "8x", "0x10", "1_0", "inf", "NaN", "word", []byte{}, []byte("8")}
	db.Run("BEGIN; CREATE TABLE t(x, y)")
	for _, x := range edges {
		for _, y := range edges {
			db.Text("INSERT INTO t VALUES (?, ?)", x, y)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 6000 {
		draw := func() float64 { return math.Ldexp(random.NormFloat64(), random.IntN(1+i%3*i%1000)-i%3*i%1000/2) }
		db.Text("INSERT INTO t VALUES (?, ?)", draw(), draw())
	}

	functions := strings.Split(db.Text(standIns), "\n")
	if len(functions) != 30 {
		t.Fatalf("the stand-ins are %q", functions)
	}
	var script strings.Builder
	for i, f := range functions {
		fields := strings.Split(f, "|")
		call := fields[0] + map[string]string{"0": "()", "1": "(x)", "2": "(x, y)"}[fields[1]]
		db.Run(fmt.Sprintf("CREATE TABLE r%d AS SELECT x, y, %s AS r FROM t", i, call))
		// atan2 tells the two zeros apart.
		fmt.Fprintf(&script, `
			SELECT quote(x), quote(y), quote(r), quote(%[2]s) FROM r%[1]d
			WHERE r IS NOT %[2]s OR typeof(r) <> typeof(%[2]s) OR atan2(r, -1) IS NOT atan2(%[2]s, -1) LIMIT 3;
			-- expect nothing
			SELECT name, narg, type, flags FROM pragma_function_list WHERE name = '%[3]s' AND narg = %[4]s;
			-- expect: %[5]s`, i, call, fields[0], fields[1], f)
	}
	db.Run("COMMIT")
	sqltest.RunInShell(t, path, script.String())
}

func TestIndexesOnMathAreSoundForTheStockShell(t *testing.T) {
	needSystemsShell(t)
	path := filepath.Join(t.TempDir(), "index.db")
	sqltest.Open(t, path).Run(`
		PRAGMA trusted_schema = OFF;
		CREATE TABLE t(x);
		CREATE INDEX i ON t(log10(x), log2(x), pow(x, 1.3), sin(x), exp(x / 999));
		WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 1000) INSERT INTO t SELECT i * 1.37 FROM n;`)
	sqltest.RunInShell(t, path, "PRAGMA integrity_check;\n-- expect: ok")
}

func TestLogarithmsFollowTheSystemsVersion(t *testing.T) {
	for version, want := range map[int]string{3040001: "0|0|0", 3041000: "1|1|1", 0: "1|1|1"} {
		driver.SetMathVersion(t, version)
		if got := sqltest.Open(t, ":memory:").Text("SELECT log10(1000) = 3, log(1000) = 3, log2(1 << 29) = 29"); got != want {
			t.Errorf("beside version %d: got %s, want %s", version, got, want)
		}
	}
}
