package sql_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

func TestPredictionIsAsGoodAsTheFit(t *testing.T) {
	db := sqltest.Open(t, ":memory:")
	db.Run(sqltest.Blobs("t", 1, 3000) + sqltest.Blobs("fresh", 100001, 3000))
	for _, method := range methods {
		db.Run(fmt.Sprintf("CREATE VIRTUAL TABLE %s USING fuzzy_model(t, x, y, k=10, method=%[1]s)", method))
		var fit, predicted float64
		// A row without an answer counts as a cluster of its own.
		err := db.QueryRowContext(t.Context(), `SELECT
			(SELECT fuzzy_ari(truth, ifnull(cluster, -id)) FROM t JOIN fuzzy_labels(?1) ON item = id),
			(SELECT fuzzy_ari(truth, ifnull(cluster, -id)) FROM fresh
			 JOIN (SELECT item, cluster, max(weight) FROM fuzzy_predict(?1, 'fresh') GROUP BY item) ON item = id)`, method).Scan(&fit, &predicted)
		if err != nil || fit < 0.9 || predicted < fit-0.02 {
			t.Errorf("%s: the fit's ARI is %.3f and prediction's %.3f; %v", method, fit, predicted, err)
		}
	}
}

func TestAModelIsLoadedOnce(t *testing.T) {
	db := sample(t, ":memory:")
	db.Run(`CREATE VIRTUAL TABLE m USING fuzzy_model(points, k=3);
		CREATE TABLE log(x);
		CREATE TRIGGER label AFTER INSERT ON log BEGIN SELECT fuzzy_assign('m', new.x, 0); END;`)
	reads := 0
	raw(t, db, func(c *sqlite3.SQLiteConn) error {
		c.RegisterAuthorizer(func(action int, table, column, _ string) int {
			if action == sqlite3.SQLITE_READ && table == "m_fcmodel" && column == "part" {
				reads++
			}
			return sqlite3.SQLITE_OK
		})
		return nil
	})
	const uses = "SELECT fuzzy_assign('m', x, y) FROM points; INSERT INTO log VALUES (1), (2); SELECT * FROM fuzzy_predict('m', 'points');"
	if db.Run("SELECT * FROM m WHERE item = 5; SELECT * FROM fuzzy_summary('m')"); reads != 0 {
		t.Error("a lookup loaded the model")
	}
	if db.Run(uses + uses); reads != 1 {
		t.Errorf("the model was loaded %d times", reads)
	}
	if db.Run("DELETE FROM points WHERE id = 1; INSERT INTO m(m) VALUES ('rebuild');" + uses + uses); reads != 2 {
		t.Errorf("two builds were loaded %d times", reads)
	}
}

// The source is longer than one piece of a stream, and each insert lands ahead of the scan.
func TestPredictionDoesNotReadItsOwnInserts(t *testing.T) {
	script := `CREATE TABLE seed AS WITH n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n LIMIT 10000) SELECT id, 2 * id AS at, id % 60 * 10 AS x FROM n;
		CREATE VIRTUAL TABLE m USING fuzzy_model(seed, x, k=60);`
	for _, c := range []struct{ table, insert string }{
		{"(id INTEGER PRIMARY KEY, x)", "t SELECT item + 20000, 0 FROM fuzzy_predict('m', 'v') WHERE cluster = 1"},
		{"(id INTEGER PRIMARY KEY, x)", "t SELECT item + 20000, 0 FROM predicted WHERE cluster = 1"},
		{"(id PRIMARY KEY, x) WITHOUT ROWID", "t SELECT item + 20000, 0 FROM fuzzy_predict('m', 't') WHERE cluster = 1"},
		{"(id INTEGER PRIMARY KEY, x)", "t SELECT 20001 - item, 0 FROM fuzzy_predict('m', 't') WHERE cluster = 1"},
		{"(id INTEGER PRIMARY KEY, x)", "t SELECT item + 1, 0 FROM (SELECT at FROM seed UNION ALL SELECT at + 1 FROM seed) CROSS JOIN fuzzy_predict('m', 't') ON item = at AND cluster = 1"},
		{"(id INTEGER PRIMARY KEY, x)", "inbox SELECT item + 20000, 0 FROM fuzzy_predict('m', 'v') WHERE cluster = 1"},
	} {
		script += fmt.Sprintf(`
			BEGIN;
			CREATE TABLE t%s;
			CREATE VIEW v AS SELECT * FROM t;
			CREATE VIEW predicted AS SELECT * FROM fuzzy_predict('m', 'v');
			CREATE TABLE inbox(id, x);
			CREATE TRIGGER forward AFTER INSERT ON inbox BEGIN INSERT INTO t VALUES (new.id, new.x); END;
			INSERT INTO t SELECT at, x FROM seed;
			INSERT INTO %s LIMIT 11000;
			SELECT count(*) FROM t;
			-- expect: 20000
			ROLLBACK;`, c.table, c.insert)
	}
	// Any other insert streams, and so needs no memory to speak of.
	sqltest.RunInBoth(t, script+`
		CREATE TABLE other(item);
		INSERT INTO other SELECT item FROM fuzzy_predict('m', 'seed', 'max_memory=1MB') WHERE cluster = 1;
		INSERT INTO seed(x) SELECT 0 FROM fuzzy_predict('m', 'seed', 'max_memory=1MB');
		-- error: reading the source before the statement inserts into it would need more than max_memory`)
}

// FuzzShadowTables puts any value in any cell of a model. Every reader must then
// answer, or say that the model is at fault.
func FuzzShadowTables(f *testing.F) { fuzzShadowTables(f, "categorical=c, k=2", "1, 2, 0") }

// FuzzShadowTablesByGroup does so to the other layout.
func FuzzShadowTablesByGroup(f *testing.F) { fuzzShadowTables(f, "by=c, radius=1", "0, 1, 2") }

func fuzzShadowTables(f *testing.F, options, values string) {
	db := sample(f, ":memory:")
	db.Run(`CREATE TABLE t AS SELECT name AS id, x, y, id > 100 AS c FROM points WHERE id % 20 = 0;
		UPDATE t SET id = upper(id), x = iif(rowid = 1, NULL, x);
		CREATE VIRTUAL TABLE m USING fuzzy_model(t, x, y, id=id, ` + options + `)`)
	cells := strings.Split(db.Text(`SELECT t.name || ' ' || c.name FROM sqlite_master AS t, pragma_table_info(t.name) AS c
		WHERE t.name GLOB 'm_fc*' ORDER BY 1`), "\n")
	for i := range cells {
		for kind := range 5 {
			f.Add(uint8(i), uint8(3*kind+i), uint8(kind), int64(i-2), []byte("{}"))
		}
	}
	f.Fuzz(func(t *testing.T, target, row, kind uint8, number int64, data []byte) {
		table, column, _ := strings.Cut(cells[int(target)%len(cells)], " ")
		value := []any{nil, number, float64(number) / 8, string(data), data}[kind%5]
		if got := db.Try(t.Context(), "BEGIN"); got.Error != "" {
			t.Fatal(got.Error)
		}
		defer db.Try(t.Context(), "ROLLBACK")
		db.Try(t.Context(), fmt.Sprintf("UPDATE OR REPLACE %s SET %s = ? WHERE %[2]s IS "+
			"(SELECT %[2]s FROM %[1]s LIMIT 1 OFFSET ? %% (SELECT count(*) FROM %[1]s))", table, column), value, row)
		for _, reader := range []string{"m", "m WHERE item = 'B20'", "fuzzy_labels('m')", "fuzzy_embedding('m')", "fuzzy_summary('m')",
			"fuzzy_certainties('m')", "fuzzy_predict('m', 't')", "fuzzy_anomalies('m')", "(SELECT fuzzy_weights('m', " + values + "))"} {
			if got := db.Try(t.Context(), "SELECT * FROM "+reader); got.Error != "" && !strings.Contains(got.Error, `model "m" `) {
				t.Errorf("%s, with %s.%s = %v: %s", reader, table, column, value, got.Error)
			}
		}
		if got := db.Try(t.Context(), "INSERT INTO m(m) VALUES ('rebuild')"); got.Error != "" && !strings.Contains(got.Error, "format") {
			t.Errorf("a rebuild, with %s.%s = %v: %s", table, column, value, got.Error)
		}
	})
}

// The source is several pieces of a stream, and every key is in each of three groups.
func TestPredictionByGroupComesInOrder(t *testing.T) {
	sqltest.RunInBoth(t, sqltest.Blobs("t", 1, 300)+sqltest.Blobs("more", 1000, 20000)+`
		CREATE VIEW fitted AS SELECT id, x, y, id % 3 AS g FROM t;
		CREATE VIEW thrice AS SELECT id, x, y, column1 AS g FROM more, (VALUES (2), (0), (1));
		CREATE VIRTUAL TABLE m USING fuzzy_model(fitted, k=4, by=g);
		CREATE TABLE p AS SELECT item, ifnull(cluster, 0) AS cluster, weight, by_value FROM (
		  SELECT *, by_value FROM fuzzy_predict('m', 'thrice') ORDER BY item, cluster LIMIT -1);
		SELECT count(*) FROM p AS a JOIN p AS b ON b.rowid = a.rowid + 1 WHERE (b.item, b.cluster) < (a.item, a.cluster);
		-- expect: 0
		SELECT count(*), sum(cluster = ifnull(fuzzy_assign('m', by_value, x, y), 0))
		FROM (SELECT item, by_value, cluster, max(weight) FROM p GROUP BY 1, 2) JOIN more ON id = item;
		-- expect: 60000|60000
		PRAGMA integrity_check;
		-- expect: ok`)
}
