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
	INSERT INTO shop(shop) VALUES ('rebuild');
	SELECT count(*) FROM was_labels JOIN fuzzy_labels('shop') USING (item, cluster);
	-- expect: 40
	DROP TABLE shop;
	SELECT count(*) FROM sqlite_master WHERE name GLOB 'shop*';
	-- expect: 0`

func TestFormat1StillOpens(t *testing.T) {
	copyOfFixture := func(t *testing.T) string {
		path := filepath.Join(t.TempDir(), "format1.db")
		if err := os.WriteFile(path, []byte(sqltest.Read(t, "testdata/format1.db")), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	t.Run("driver", func(t *testing.T) { sqltest.Open(t, copyOfFixture(t)).Run(readFormat1) })
	t.Run("sqlite3", func(t *testing.T) { sqltest.RunInShell(t, copyOfFixture(t), readFormat1) })
}
