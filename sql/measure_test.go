package sql_test

import (
	"context"
	"flag"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

var rows = flag.Int("rows", 1000000, "rows in the table of each benchmark")

// BenchmarkInterrupt times how long a statement takes to stop, when it is
// interrupted as each stage begins and again halfway through that stage. It
// fails above a second.
func BenchmarkInterrupt(b *testing.B) {
	db := sqltest.Open(b, ":memory:")
	db.Run(sqltest.Blobs("t", 1, *rows))
	db.Run("ALTER TABLE t ADD COLUMN g; UPDATE t SET g = id / 50000")
	paths := []string{"radius=0.01", "k=5000", "by=g"}
	for _, method := range methods {
		paths = append(paths, "method="+method)
	}
	for _, option := range paths {
		b.Run(option, func(b *testing.B) {
			// A model goes through every stage of a table function and one more,
			// and is never answered from the cache.
			statement := fmt.Sprintf("CREATE VIRTUAL TABLE m USING fuzzy_model(t, x, y, %s)", option)
			worst := time.Duration(0)
			for b.Loop() {
				names, lengths := timeStages(b, db, statement)
				for _, stage := range names {
					for _, delay := range []time.Duration{0, lengths[stage] / 2} {
						db.Run("DROP TABLE IF EXISTS m")
						took := timeInterrupt(b, db, statement, stage, delay)
						if worst = max(worst, took); took > time.Second {
							b.Errorf("an interrupt %v into %s took %v", delay, stage, took)
						}
					}
				}
				db.Run("DROP TABLE IF EXISTS m")
			}
			b.ReportMetric(float64(worst.Milliseconds()), "ms/worst")
		})
	}
}

// timeStages returns each stage, and how long it lasted when it first came.
func timeStages(b *testing.B, db *sqltest.DB, statement string) (names []string, lengths map[string]time.Duration) {
	lengths = map[string]time.Duration{}
	current, since := "", time.Now()
	enter := func(stage string, _ float64) {
		if stage == current {
			return
		}
		if _, known := lengths[current]; !known && current != "" {
			names, lengths[current] = append(names, current), time.Since(since)
		}
		current, since = stage, time.Now()
	}
	onProgress(b, db, enter)
	db.Run(statement)
	enter("", 0)
	return names, lengths
}

func timeInterrupt(b *testing.B, db *sqltest.DB, statement, stage string, delay time.Duration) time.Duration {
	ctx, cancel := context.WithCancel(b.Context())
	defer cancel()
	var once sync.Once
	var due time.Time
	onProgress(b, db, func(now string, _ float64) {
		if now == stage {
			once.Do(func() {
				due = time.Now().Add(delay)
				time.AfterFunc(delay, cancel)
			})
		}
	})
	db.Try(ctx, statement)
	onProgress(b, db, nil)
	if due.IsZero() {
		b.Fatalf("the statement never reached %s", stage)
	}
	return time.Since(due)
}

// BenchmarkRoundTrip takes rows into Go and back with the least clustering there
// is, beside the time that SQLite needs just to scan them.
func BenchmarkRoundTrip(b *testing.B) {
	db := sqltest.Open(b, ":memory:")
	db.Run(sqltest.Blobs("t", 1, *rows) + "CREATE VIRTUAL TABLE m USING fuzzy_model(t, x, y, k=1);" +
		"CREATE TABLE log(x); CREATE TRIGGER label AFTER INSERT ON log BEGIN SELECT fuzzy_assign('m', new.x, 0); END;")
	for _, q := range [][2]string{
		{"scan", "SELECT sum(x + y) FROM t"},
		{"cached", "SELECT sum(weight) FROM fuzzy_labels('t', 'x', 'y', 'k=1')"},
		{"cached join", "SELECT sum(weight) FROM t LEFT JOIN fuzzy_labels('t', 'x', 'y', 'k=1') ON item = id"},
		{"stored", "SELECT sum(weight) FROM m"},
		{"stored join", "SELECT sum(weight) FROM t LEFT JOIN m ON item = id"},
		{"one lookup", "SELECT weight FROM m WHERE item = 5"},
		{"one trigger", "INSERT INTO log VALUES (1)"},
	} {
		b.Run(q[0], func(b *testing.B) {
			for db.Text(q[1]); b.Loop(); {
				db.Text(q[1])
			}
		})
	}
}
