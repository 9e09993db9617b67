package sql_test

import (
	"context"
	"database/sql"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

var methods = []string{"macrostate", "lsd", "margin"}

var cycles = flag.Int("cycles", 300, "open, query and close cycles in TestCyclesLeaveNothing")

func TestManyConnectionsAtOnce(t *testing.T) {
	dsn := filepath.Join(t.TempDir(), "busy.db") + "?_journal_mode=WAL&_busy_timeout=60000"
	first := sample(t, dsn)
	first.Run("CREATE VIRTUAL TABLE m USING fuzzy_model(points, k=3)")
	queries := []string{
		"SELECT * FROM fuzzy_cluster('points', 'k=3')",
		"SELECT * FROM fuzzy_labels('links', 'input=similarity')",
		"SELECT fuzzy_ari(id / 100, fuzzy_assign('m', x, y)) FROM points",
		"SELECT * FROM fuzzy_predict('m', 'points')",
		"SELECT name, weight FROM points LEFT JOIN m ON item = id AND cluster = 1",
	}
	var want []string
	for _, query := range queries {
		want = append(want, first.Text(query))
	}
	first.Close()

	var group sync.WaitGroup
	for worker := range 8 {
		group.Go(func() {
			for round := range 2 * len(queries) {
				db, i := sqltest.Connect(t, dsn), (worker+round)%len(queries)
				if db.Text(queries[i]) != want[i] {
					t.Errorf("%s gave another answer", queries[i])
				}
				db.Text("SELECT * FROM fuzzy_summary('points', 'k=2', ?)", fmt.Sprint("seed=", worker))
				db.Close()
			}
		})
	}
	group.Wait()
}

func TestCyclesLeaveNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cycles.db")
	setup := sample(t, path)
	setup.Run("CREATE TABLE t AS SELECT * FROM points WHERE id % 10 = 0; CREATE VIRTUAL TABLE m USING fuzzy_model(t, x, y, k=2)")
	setup.Close()
	run := func(n int) (objects uint64, goroutines, files int) {
		for range n {
			db := sqltest.Connect(t, path)
			db.Text("SELECT count(*), fuzzy_ari(id, fuzzy_assign('m', x, y)) FROM t JOIN fuzzy_labels('t', 'x', 'y', 'k=2') ON item = id")
			for _, failing := range []string{"fuzzy_cluster('t', 'name')", "fuzzy_cluster('t', 'k=99')", "fuzzy_predict('m', 't', 'x', 'name')"} {
				if db.Try(t.Context(), "SELECT * FROM "+failing).Error == "" {
					t.Fatal(failing, "succeeded")
				}
			}
			for _, abandoned := range []string{"m", "fuzzy_predict('m', 't')", "fuzzy_cluster('t', 'x', 'y', 'k=2')"} {
				if err := db.QueryRowContext(t.Context(), "SELECT item FROM "+abandoned).Scan(new(int)); err != nil {
					t.Fatal(err)
				}
			}
			db.Close()
		}
		runtime.GC() // once for finalizers, and once for what they free
		runtime.GC()
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		open, _ := os.ReadDir("/dev/fd")
		return stats.HeapObjects, runtime.NumGoroutine(), len(open)
	}
	objects, goroutines, files := run(20)
	// Anything that a cycle leaked would be at least one object for each.
	if o, g, f := run(*cycles); o > objects+uint64(*cycles)/2 || g > goroutines+5 || f > files {
		t.Errorf("objects went from %d to %d, goroutines from %d to %d, and files from %d to %d", objects, o, goroutines, g, files, f)
	}
}

// stages returns the stages that a statement reports, in order.
func stages(t testing.TB, db *sqltest.DB, statement string) (names []string) {
	seen := map[string]bool{}
	onProgress(t, db, func(stage string, _ float64) {
		if !seen[stage] {
			seen[stage], names = true, append(names, stage)
		}
	})
	defer onProgress(t, db, nil)
	db.Text(statement)
	return names
}

// interruptAt runs a statement, and interrupts it when it reaches a stage.
func interruptAt(t testing.TB, db *sqltest.DB, stage, statement string) sqltest.Outcome {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	onProgress(t, db, func(now string, _ float64) {
		if now == stage && ctx.Err() == nil {
			cancel()
			// A small fit could end before the interrupt is passed on and polled for.
			time.Sleep(150 * time.Millisecond)
		}
	})
	defer onProgress(t, db, nil)
	return db.Try(ctx, statement)
}

func TestInterruptAtEveryStage(t *testing.T) {
	db := sqltest.Open(t, ":memory:")
	db.Run(sqltest.Blobs("t", 1, 1000))
	for _, method := range methods {
		query := func(seed int) string {
			return fmt.Sprintf("SELECT count(*) FROM fuzzy_labels('t', 'x', 'y', 'k=10', 'method=%s', 'seed=%d')", method, seed)
		}
		all := stages(t, db, query(1))
		for _, stage := range all {
			if got := interruptAt(t, db, stage, query(2)); !strings.Contains(got.Error, "cancel") || got.Rows != nil {
				t.Errorf("%s at %s: %+v", method, stage, got)
			}
		}
		// An interrupted fit was not finished and kept: this one goes through every stage.
		if again := stages(t, db, query(2)); len(all) < 3 || len(again) != len(all) {
			t.Errorf("%s: stages %q, and after the interrupts %q", method, all, again)
		}
	}
}

func TestAPanicBecomesAnError(t *testing.T) {
	db := sample(t, ":memory:")
	for _, target := range stages(t, db, "SELECT * FROM fuzzy_labels('points', 'k=3', 'seed=51')") {
		onProgress(t, db, func(stage string, _ float64) {
			if stage == target {
				panic("out of order")
			}
		})
		db.Run("SELECT * FROM fuzzy_labels('points', 'k=3', 'seed=52');\n-- error: fuzzy_labels: internal error: out of order")
	}
	onProgress(t, db, nil)
	db.Run("SELECT count(*) FROM fuzzy_labels('points', 'k=3', 'seed=52');\n-- expect: 300")
}

func TestTheAuthorizerIsRespected(t *testing.T) {
	db := sample(t, ":memory:")
	db.Run("CREATE VIRTUAL TABLE m USING fuzzy_model(customers, spend, k=1); SELECT * FROM fuzzy_profile('customers', 'spend', 'k=1')")
	verdict := sqlite3.SQLITE_DENY
	raw(t, db, func(c *sqlite3.SQLiteConn) error {
		c.RegisterAuthorizer(func(action int, table, column, _ string) int {
			if action == sqlite3.SQLITE_READ && (column == "spend" || table == "m_fcweights") {
				return verdict
			}
			return sqlite3.SQLITE_OK
		})
		return nil
	})
	db.Run(`
		SELECT * FROM fuzzy_profile('customers', 'spend', 'k=1');
		-- error: access to customers.spend is prohibited
		SELECT * FROM fuzzy_predict('m', 'customers');
		-- error: access to customers.spend is prohibited
		SELECT * FROM m;
		-- error: is prohibited
		SELECT feature FROM fuzzy_profile('customers', 'exclude=spend', 'k=1');
		-- expect: visits`)
	verdict = sqlite3.SQLITE_IGNORE
	db.Run("SELECT DISTINCT status FROM fuzzy_labels('customers', 'spend');\n-- expect: missing")
}

func TestOtherDriversAreLeftAlone(t *testing.T) {
	sqltest.Open(t, ":memory:").Text("SELECT fuzzy_version()")
	plain, err := sql.Open("sqlite3", ":memory:")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = plain.Close() }()
	if _, err := plain.ExecContext(t.Context(), "SELECT fuzzy_version()"); err == nil || !strings.Contains(err.Error(), "no such function") {
		t.Errorf("go-sqlite3's own driver gave %v", err)
	}
}
