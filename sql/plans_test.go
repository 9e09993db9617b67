package sql_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
	"github.com/sqlcluster/sqlcluster/sql/driver"
)

// raw runs f on the connection underneath.
func raw(t testing.TB, db *sqltest.DB, f func(*sqlite3.SQLiteConn) error) {
	t.Helper()
	if err := db.Raw(func(conn any) error { return f(conn.(*sqlite3.SQLiteConn)) }); err != nil {
		t.Fatal(err)
	}
}

func onProgress(t testing.TB, db *sqltest.DB, report func(stage string, done float64)) {
	t.Helper()
	if err := driver.SetProgress(db.Conn, report); err != nil {
		t.Fatal(err)
	}
}

// The source counts the rows read from it, and the query the rows served to it.
func TestJoinsReadOnceAndUseTheIndex(t *testing.T) {
	db := sample(t, ":memory:")
	var read, served int
	raw(t, db, func(c *sqlite3.SQLiteConn) error {
		if err := c.RegisterFunc("read", func(x any) any { read++; return x }, false); err != nil {
			return err
		}
		return c.RegisterFunc("served", func(any) bool { served++; return true }, false)
	})
	db.Run("CREATE VIEW v AS SELECT id, name, read(x) AS x, y FROM points; ALTER TABLE points ADD COLUMN c")
	for _, key := range []string{"id", "name"} {
		names := strings.NewReplacer("$F", "fuzzy_labels('v', 'x', 'y', 'k=3', 'id="+key+"') AS f", "$ON", "served(f.status) AND f.item = p."+key)
		for form := range strings.Lines(sqltest.Read(t, "testdata/join_forms.txt")) {
			read, served = 0, 0
			// A hash chain may offer a few items beside the right one.
			if db.Text(names.Replace(form)); read != 300 || served < 300 || served > 3*300 {
				t.Errorf("%s by %s: read %d rows and served %d, of 300", form, key, read, served)
			}
		}
	}
	served = 0
	want := db.Text("SELECT count(*) FROM fuzzy_cluster('points', 'k=3') WHERE served(item) AND cluster = 2 AND weight > 0.5")
	if fmt.Sprint(served) != want {
		t.Errorf("the cursor served %d rows, of which %s met the constraints", served, want)
	}
}

// Scanning either side for each row of the other would cost items × clusters.
func TestJoinsToClustersUseAnIndex(t *testing.T) {
	db := sample(t, ":memory:")
	served := 0
	raw(t, db, func(c *sqlite3.SQLiteConn) error {
		return c.RegisterFunc("served", func(...any) bool { served++; return true }, false)
	})
	db.Run(`CREATE VIEW v AS SELECT id, x, y, id % 50 AS g FROM points;
		CREATE VIRTUAL TABLE many USING fuzzy_model(v, x, y, radius=0.001);
		CREATE VIRTUAL TABLE grouped USING fuzzy_model(v, x, y, radius=0.001, by=g)`)
	for _, join := range []string{
		"fuzzy_labels('many') AS f JOIN fuzzy_certainties('many') AS c ON served(f.item, c.size) AND f.cluster = c.cluster",
		"fuzzy_certainties('many') AS c JOIN many AS f ON served(f.item, c.size) AND c.cluster = f.cluster",
		"fuzzy_labels('grouped') AS f JOIN fuzzy_certainties('grouped') AS c ON served(f.item, c.size) AND f.cluster = c.cluster AND f.by_value IS c.by_value",
		"v LEFT JOIN fuzzy_certainties('grouped') AS c ON served(v.id, c.size) AND c.cluster = 1 + v.id % 6 AND c.by_value = v.g",
	} {
		plan := db.Text("EXPLAIN QUERY PLAN SELECT count(*) FROM " + join)
		if served = 0; db.Text("SELECT count(*) FROM "+join) != "300" || served > 3*300 || !strings.Contains(plan[strings.Index(plan, "\n"):], "SCAN c") {
			t.Errorf("%s: served %d rows, by the plan\n%s", join, served, plan)
		}
	}
}

func TestAJoinReadsOnceForEachSetOfArguments(t *testing.T) {
	db := sample(t, ":memory:")
	read := 0
	raw(t, db, func(c *sqlite3.SQLiteConn) error {
		return c.RegisterFunc("read", func(x any) any { read++; return x }, false)
	})
	db.Run(`CREATE VIEW v AS SELECT id, read(x) AS x FROM points; CREATE TABLE ks(k); INSERT INTO ks VALUES (1), (2), (3)`)
	for form := range strings.Lines(sqltest.Read(t, "testdata/rereading_forms.txt")) {
		reads, query, _ := strings.Cut(form, " ")
		read = 0
		if db.Text(query); fmt.Sprint(read/300) != reads {
			t.Errorf("%s: read %d rows, of 300", query, read)
		}
	}
}

// Each of these looks like (item, cluster) IN (...) to the plan, and must not cost n² for that.
func TestJoinsOnItemAndClusterUseAnIndex(t *testing.T) {
	db := sample(t, ":memory:")
	served := 0
	raw(t, db, func(c *sqlite3.SQLiteConn) error {
		return c.RegisterFunc("served", func(any) bool { served++; return true }, false)
	})
	db.Run("CREATE VIRTUAL TABLE m USING fuzzy_model(points, k=1); CREATE TABLE copy AS SELECT * FROM m")
	for _, left := range []string{"m", "copy", "fuzzy_predict('m', 'points')"} {
		for _, join := range []string{"JOIN", "LEFT JOIN", "CROSS JOIN"} {
			served = 0
			query := "SELECT count(f.item) FROM " + left + " AS a " + join +
				" fuzzy_labels('m') AS f ON served(a.weight + f.weight) AND a.item = f.item AND a.cluster = f.cluster"
			if got := db.Text(query); got != "300" || served != 300 {
				t.Errorf("%s: %s rows from %d pairs", query, got, served)
			}
		}
	}
}

func TestOrderByItemNeedsNoSort(t *testing.T) {
	db := sample(t, ":memory:")
	db.Run("CREATE VIRTUAL TABLE m USING fuzzy_model(points, k=1)")
	for query, sorts := range map[string]bool{
		"fuzzy_labels('points') ORDER BY item":                false,
		"m ORDER BY item, cluster":                            false,
		"fuzzy_predict('m', 'points') ORDER BY item":          false,
		"fuzzy_labels('points') ORDER BY item COLLATE NOCASE": true,
		"fuzzy_cluster('points') ORDER BY cluster":            true,
	} {
		if plan := db.Text("EXPLAIN QUERY PLAN SELECT * FROM " + query); strings.Contains(plan, "TEMP B-TREE") != sorts {
			t.Errorf("%s: %s", query, plan)
		}
	}
}

func TestASecondFunctionDoesNotClusterAgain(t *testing.T) {
	db := sample(t, ":memory:")
	clustered := false
	onProgress(t, db, func(stage string, done float64) {
		if clustered = clustered || stage != "reading"; done < 0 || done > 1 {
			t.Errorf("%s is %v done", stage, done)
		}
	})
	for _, step := range []struct {
		statement string
		clusters  bool
	}{
		{"SELECT * FROM fuzzy_labels('points', 'x', 'y', 'k=3', 'seed=41')", true},
		{"SELECT * FROM fuzzy_certainties('POINTS', 'seed=41', 'X', 'k=3', 'y')", false},
		{"SELECT * FROM fuzzy_labels('points', 'x', 'y', 'k=2', 'seed=41')", true},
		{"UPDATE points SET name = 'unused'", false},
		{"SELECT * FROM fuzzy_profile('points', 'x', 'y', 'k=3', 'seed=41')", false},
		{"UPDATE points SET y = y + 1e-9 WHERE id = 300", false},
		{"SELECT * FROM fuzzy_profile('points', 'x', 'y', 'k=3', 'seed=41')", true},
	} {
		clustered = false
		if db.Text(step.statement); clustered != step.clusters {
			t.Errorf("%s: clustered is %v", step.statement, clustered)
		}
	}
}

func TestAnotherConnectionsWriteIsSeen(t *testing.T) {
	path := filepath.Join(t.TempDir(), "shared.db")
	reader, writer := sqltest.Open(t, path), sqltest.Open(t, path)
	writer.Run("CREATE TABLE t AS SELECT 1.5 AS x")
	for _, want := range []string{"1.5", "2.5"} {
		if got := reader.Text("SELECT mean FROM fuzzy_profile('t')"); got != want {
			t.Errorf("the mean is %s, not %s", got, want)
		}
		writer.Run("UPDATE t SET x = x + 1")
	}
}

func TestTheMostArgumentsAndColumns(t *testing.T) {
	var columns, arguments []string
	for i := range 2000 {
		columns, arguments = append(columns, fmt.Sprintf("value * %d.5 AS c%[1]d", i)), append(arguments, fmt.Sprintf("'c%d'", i))
	}
	sqltest.RunInBoth(t, fmt.Sprintf(`
		CREATE TABLE wide AS SELECT %s FROM json_each('[1, 2, 3]');
		SELECT count(*) FROM fuzzy_profile('wide', %s, 'k=1');
		-- expect: 510
		SELECT count(*) FROM fuzzy_labels('wide', %[2]s, 'k=1') WHERE item IN (1, 3, 5);
		-- expect: 2
		SELECT count(*) FROM fuzzy_profile('wide', %[3]s);
		-- error: too many arguments on fuzzy_profile() - max 512
		SELECT count(*) FROM fuzzy_profile('wide', 'k=1', 'exclude=c0');
		-- expect: 1999
		SELECT count(*) FROM fuzzy_profile('wide', 'k=1');
		-- error: too many columns`,
		strings.Join(columns, ", "), strings.Join(arguments[:510], ", "), strings.Join(arguments[:512], ", ")))
}

// Rows cross from C in batches, and pages cross back, so sizes matter.
func TestManyBatches(t *testing.T) {
	sqltest.RunInBoth(t, `
		CREATE TABLE t AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 60000)
		SELECT 'item ' || (i * 7919 % 60013) || iif(i % 30000 = 7, hex(zeroblob(200000)), '') AS id, iif(i % 1000, i % 50 + i % 2 * 500, NULL) AS x FROM n;
		CREATE VIRTUAL TABLE m USING fuzzy_model(t, x, id=id, k=2);
		SELECT count(*), count(cluster), fuzzy_ari(x > 100, cluster) FROM t JOIN fuzzy_labels('t', 'x', 'id=id', 'k=2') ON item = id;
		-- expect: 60000|59940|1.0
		SELECT count(*), count(DISTINCT item), round(sum(weight)) FROM m;
		-- expect: 119940|60000|59940.0
		SELECT count(*), fuzzy_ari(x > 100, cluster) FROM t CROSS JOIN fuzzy_predict('m', 't', 'id=id') ON item = id AND weight > 0.5;
		-- expect: 59940|1.0
		INSERT INTO t SELECT item, weight FROM fuzzy_predict('m', 't') WHERE cluster = 1;
		SELECT count(*) FROM t;
		-- expect: 119940`)
}
