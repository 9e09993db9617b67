package sql_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

// testdata/format1.db must never be made again: it stands for users' files. It
// has three models of generated tables, and beside each, in tables named was_...,
// what the first version read from it.
const readFormat1 = `
	PRAGMA integrity_check;
	-- expect: ok
	SELECT (SELECT count(*) FROM shop), (SELECT count(*) FROM topics), (SELECT count(*) FROM friends);
	-- expect: 161|40|24
	SELECT * FROM was_cluster EXCEPT SELECT item, cluster, weight FROM shop;
	-- expect nothing
	SELECT count(*) FROM was_labels AS w CROSS JOIN fuzzy_labels('shop') AS f
	ON f.item = w.item AND f.cluster IS w.cluster AND f.weight IS w.weight AND f.status = w.status;
	-- expect: 41
	SELECT * FROM was_embedding EXCEPT SELECT item, axis, value FROM fuzzy_embedding('shop');
	-- expect nothing
	SELECT * FROM was_certainties EXCEPT SELECT cluster, certainty, size, mass, representative, path FROM fuzzy_certainties('shop');
	-- expect nothing
	SELECT * FROM was_spectrum EXCEPT SELECT k, eigenvalue, gap, min_certainty, accepted, chosen, valley FROM fuzzy_spectrum('friends');
	-- expect nothing
	SELECT count(*) > 0, count(evidence) FROM fuzzy_spectrum('friends');
	-- expect: 1|0
	SELECT * FROM was_summary EXCEPT SELECT name, value FROM fuzzy_summary('shop');
	-- expect nothing
	SELECT * FROM was_profile EXCEPT SELECT cluster, feature, mean, stddev FROM fuzzy_profile('shop');
	-- expect nothing
	SELECT * FROM was_transitions EXCEPT SELECT source, target, rate, overlap FROM fuzzy_transitions('shop');
	-- expect nothing
	SELECT count(*) FROM was_cluster AS w JOIN fuzzy_predict('shop', 'customers') AS f USING (item, cluster) WHERE abs(f.weight - w.weight) < 1e-6;
	-- expect: 160
	SELECT count(*) FROM customers JOIN was_labels ON item = name WHERE cluster = fuzzy_assign('shop', spend + 5, visits, region);
	-- expect: 40
	SELECT fuzzy_assign('topics', '[2, 0.1, 0, 0]'), fuzzy_assign('topics', '[0, 1, 0.1, 0]');
	-- expect: 1|2
	SELECT count(*), count(lineage), count(by_value) FROM fuzzy_certainties('shop');
	-- expect: 4|0|0
	SELECT * FROM fuzzy_centroids('topics');
	-- error: model "topics" is older than this function; rebuild it
	SELECT fuzzy_anomaly('topics', '[2, 0.1, 0, 0]');
	-- error: the model is older than anomaly scores
	SELECT * FROM fuzzy_tree('friends');
	-- error: model "friends" is older than this function; rebuild it
	SELECT * FROM fuzzy_labels('friends', 'level=1');
	-- error: model "friends" is older than levels, and has only level 0; rebuild it
	INSERT INTO shop(shop) VALUES ('rebuild');
	SELECT count(*) FROM was_labels JOIN fuzzy_labels('shop') USING (item, cluster);
	-- expect: 40
	SELECT sum(lineage = cluster), (SELECT count(score) FROM fuzzy_anomalies('shop')) FROM fuzzy_certainties('shop');
	-- expect: 4|40
	DROP TABLE shop;
	SELECT count(*) FROM sqlite_master WHERE name GLOB 'shop*';
	-- expect: 0`

// Nor must testdata/format2.db. It has a model with a stretched column, one by
// group with vectors, one by radius and one of 101 clusters. Its view "read" is
// all that they give, on new rows too, and its table "was" what that first gave.
const readFormat2 = `
	PRAGMA integrity_check;
	-- expect: ok
	PRAGMA trusted_schema = ON;
	SELECT count(*), count(DISTINCT what) FROM was;
	-- expect: 1085|14
	SELECT value LIKE '%logarithm%' FROM fuzzy_summary('stretched') WHERE name = 'column:income';
	-- expect: 1
	SELECT what, a, b, c, round(x, 5) FROM was EXCEPT SELECT what, a, b, c, round(x, 5) FROM read;
	-- expect nothing
	SELECT count(*) = (SELECT count(*) FROM was) FROM read;
	-- expect: 1
	SELECT count(*) > 0, count(stability) FROM fuzzy_certainties('grouped', 'level=0');
	-- expect: 1|0
	SELECT * FROM fuzzy_tree('grouped');
	-- error: is older than this function; rebuild it
	SELECT * FROM fuzzy_certainties('grouped', 'level=-1');
	-- error: is older than levels
	CREATE TEMP VIEW newcomer AS SELECT 1 AS id;
	SELECT * FROM fuzzy_predict('stretched', 'newcomer', 'level=1');
	-- error: is older than levels
	INSERT INTO grouped(grouped) VALUES ('rebuild');
	SELECT count(*) > 0, (SELECT value FROM grouped_fcmeta WHERE name = 'format') FROM fuzzy_tree('grouped');
	-- expect: 1|3
	INSERT INTO linked(linked) VALUES ('rebuild');
	SELECT what, a, b, c FROM was WHERE what LIKE '% lineage' EXCEPT SELECT what, a, b, c FROM read;
	-- expect nothing
	DROP TABLE grouped;
	SELECT count(*) FROM sqlite_master WHERE name GLOB 'grouped*';
	-- expect: 0`

var fixtures = map[string]string{"format1.db": readFormat1, "format2.db": readFormat2}

func copyOf(t *testing.T, database string) string {
	path := filepath.Join(t.TempDir(), filepath.Base(database))
	if err := os.WriteFile(path, []byte(sqltest.Read(t, database)), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEveryFormatStillOpens(t *testing.T) {
	for name, script := range fixtures {
		t.Run(name+"/driver", func(t *testing.T) { sqltest.Open(t, copyOf(t, "testdata/"+name)).Run(script) })
		t.Run(name+"/sqlite3", func(t *testing.T) { sqltest.RunInShell(t, copyOf(t, "testdata/"+name), script) })
	}
}
