package sql_test

import (
	"path/filepath"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

func TestScriptsOnOtherSystems(t *testing.T) {
	for _, system := range sqltest.OtherSystems(t) {
		t.Run(system.Name, func(t *testing.T) {
			sqltest.Each(t, "testdata/*.sql", func(t *testing.T, path string) {
				t.Parallel()
				system.Run(t, ":memory:", sampleTables(t)+sqltest.Read(t, path))
			})
		})
	}
}

// travellers are a model of each kind. The view "read" is all that they give, on the rows of the fit and on others.
const travellers = `
	CREATE TABLE t AS SELECT id, id % 2 AS shop, x, y, exp(x) AS income, 40 + x AS latitude, 10 * y AS longitude,
		iif(x > 3, 'east', 'süd') AS side, json_array(x + 9, y + 9, x - y, 1) AS v FROM points;
	CREATE TABLE rows AS SELECT * FROM t UNION ALL
	SELECT id + 1000, shop, x + 0.01, y - 0.02, income * 1.01, latitude + 0.01, longitude, side, json_array(x + 9.1, y + 9, x - y, 1) FROM t;
	CREATE VIRTUAL TABLE mixed USING fuzzy_model(t, income, y, categorical=side, id=id, k=3);
	CREATE VIRTUAL TABLE grouped USING fuzzy_model(t, v, by=shop, metric=cosine, id=id, k=3);
	CREATE VIRTUAL TABLE places USING fuzzy_model(t, latitude, longitude, metric=haversine, radius=150, id=id);
	CREATE VIRTUAL TABLE whitened USING fuzzy_model(t, x, y, metric=mahalanobis, method=lsd, id=id, k=3);
	CREATE VIRTUAL TABLE many USING fuzzy_model(t, x, y, scale=standard, id=id, k=101);
	CREATE VIEW read(what, item, cluster, x) AS
	SELECT 'stored', * FROM mixed UNION ALL
	SELECT 'anomalies', item, 0, score FROM fuzzy_anomalies('mixed') UNION ALL
	SELECT 'anomaly', id, 0, fuzzy_anomaly('grouped', shop, v) FROM rows UNION ALL
	SELECT 'mixed', * FROM fuzzy_predict('mixed', 'rows') UNION ALL
	SELECT 'grouped', * FROM fuzzy_predict('grouped', 'rows') UNION ALL
	SELECT 'places', * FROM fuzzy_predict('places', 'rows') UNION ALL
	SELECT 'whitened', * FROM fuzzy_predict('whitened', 'rows') UNION ALL
	SELECT 'many', * FROM fuzzy_predict('many', 'rows');
	CREATE TABLE was AS SELECT * FROM read;
	SELECT count(DISTINCT what), count(DISTINCT what || item) > 4000 FROM was WHERE x > 0;
	-- expect: 8|1`

const arrival = `
	PRAGMA integrity_check;
	-- expect: ok
	CREATE TABLE now AS SELECT * FROM read;
	SELECT what, item, cluster, min(x), max(x) FROM (SELECT * FROM was UNION ALL SELECT * FROM now)
	GROUP BY 1, 2, 3 HAVING count(*) <> 2 OR count(x) = 1 OR max(x) - min(x) > 1e-4;
	-- expect nothing
	INSERT INTO mixed(mixed) VALUES ('rebuild');
	SELECT count(*) > 290 FROM was JOIN fuzzy_labels('mixed') USING (item, cluster) WHERE what = 'stored' AND x > 0.5;
	-- expect: 1`

func TestModelsTravelToOtherSystems(t *testing.T) {
	type host struct {
		name string
		run  func(t testing.TB, database, script string)
	}
	hosts := []host{{"here", sqltest.RunInShell}}
	for _, system := range sqltest.OtherSystems(t) {
		hosts = append(hosts, host{system.Name, system.Run})
		for name, script := range fixtures {
			t.Run(name+" on "+system.Name, func(t *testing.T) { system.Run(t, copyOf(t, "testdata/"+name), script) })
		}
	}
	for _, maker := range hosts {
		t.Run("from "+maker.name, func(t *testing.T) {
			t.Parallel()
			database := filepath.Join(t.TempDir(), "models.db")
			maker.run(t, database, sampleTables(t)+"PRAGMA trusted_schema = ON;"+travellers)
			for _, reader := range hosts {
				if reader.name != maker.name {
					t.Run("to "+reader.name, func(t *testing.T) { reader.run(t, copyOf(t, database), "PRAGMA trusted_schema = ON;"+arrival) })
				}
			}
		})
	}
}
