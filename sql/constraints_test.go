package sql_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

// oddKeys are equal to one another under some affinities and collations, and not others.
const oddKeys = `(5), ('5'), ('5.0'), (' 5'), ('6'), (2.5), ('25e-1'), ('abc'), ('ABC'), ('abc  '), (x'616263'), (''), (7.0), (1), ('2'), ('5x')`

// constraints writes conditions on a result f, whose probes come from the table p.
type constraints struct{ *rand.Rand }

func (g constraints) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g constraints) probe() string {
	return g.pick("p.n", "p.i", "p.i", "p.r", "p.t", "p.c", "p.s", "p.i + 0", "CAST(p.t AS INTEGER)", "p.t COLLATE NOCASE")
}

func (g constraints) constant() string {
	return g.pick("5", "'5'", "6", "5.0", "2.5", "'ABC'", "'abc'", "NULL", "1", "2", "'2'", "0.5", "x'616263'")
}

func (g constraints) equal(a, b string) string {
	if g.IntN(2) == 0 {
		a, b = b, a
	}
	return a + g.pick(" = ", " = ", " IS ") + b
}

// term may use the row p only if it is joined.
func (g constraints) term(joined bool) string {
	from := g.pick(" FROM probes AS p)", " FROM probes AS p WHERE p.rowid % 3)")
	switch n := g.IntN(13); {
	case n == 0:
		return "f.item IN (SELECT " + g.probe() + from
	case n == 1:
		return fmt.Sprintf("f.item%s IN (%s, %s, %s)", g.pick("", " COLLATE NOCASE"), g.constant(), g.constant(), g.constant())
	case n == 2:
		return fmt.Sprintf("(f.item, f.cluster) IN (SELECT %s, %s%s", g.probe(), g.pick("p.k", "'1'", "2"), from)
	case n == 3:
		return fmt.Sprintf("(f.cluster, f.item) IN (SELECT p.k, %s%s", g.probe(), from)
	case n == 4:
		return fmt.Sprintf("(f.item, f.cluster) IN (VALUES (%s, 1), (%s, '2'))", g.constant(), g.constant())
	case n == 5:
		return "f.cluster IN " + g.pick("(1, '1', 3)", "(SELECT p.k"+from, "(SELECT p.t"+from)
	case n == 6:
		return g.pick("f.cluster", "f.weight") + g.pick(" < ", " <= ", " = ", " >= ", " > ") + g.constant()
	case n == 7 || !joined:
		return g.equal("f.item", g.constant())
	case n == 8:
		return g.equal("f.cluster", "p.k")
	case n == 9:
		return fmt.Sprintf("f.item IN (%s, %s)", g.probe(), g.constant())
	}
	return g.equal("f.item", g.probe())
}

func (g constraints) condition(joined bool) string {
	text := g.term(joined)
	for g.IntN(2) == 0 {
		text += g.pick(" AND ", " AND ", " OR ") + g.term(joined)
	}
	return text
}

// query has $F for the table.
func (g constraints) query() string {
	const counted = "SELECT quote(f.item), f.cluster, count(*) FROM "
	if join := g.pick("", "", "JOIN", "LEFT JOIN", "CROSS JOIN"); join != "" {
		return counted + "probes AS p " + join + " $F AS f ON " + g.condition(true) + " GROUP BY 1, 2"
	}
	if g.IntN(3) == 0 {
		return "SELECT p.rowid, (SELECT count(*) FROM $F AS f WHERE " + g.condition(true) + ") FROM probes AS p"
	}
	return counted + "$F AS f WHERE " + g.condition(false) + " GROUP BY 1, 2"
}

// sameRows returns a step of a script, which expects a query to give the same rows with either table for $F.
func sameRows(query, got, want string) string {
	return fmt.Sprintf("WITH got AS MATERIALIZED (%s), want AS MATERIALIZED (%s) "+
		"SELECT 'extra', * FROM (SELECT * FROM got EXCEPT SELECT * FROM want) UNION ALL "+
		"SELECT 'lost', * FROM (SELECT * FROM want EXCEPT SELECT * FROM got);\n-- expect nothing\n",
		strings.ReplaceAll(query, "$F", got), strings.ReplaceAll(query, "$F", want))
}

func TestConstraintsFindWhatTheyFindInAPlainCopy(t *testing.T) {
	var script strings.Builder
	var columns, arguments string
	for i := range 40 {
		columns, arguments = columns+fmt.Sprintf(", 0 AS c%d", i), arguments+fmt.Sprintf(", 'c%d'", i)
	}
	// The copy gets no index, so that it is searched in the one plain way.
	fmt.Fprintf(&script, `
		PRAGMA automatic_index = OFF;
		CREATE TABLE odd(k PRIMARY KEY, x);
		INSERT INTO odd(k) VALUES %s;
		UPDATE odd SET x = rowid %% 2 * 100 + rowid;
		CREATE VIEW wide AS SELECT k AS id, x%s FROM odd;
		CREATE VIRTUAL TABLE m USING fuzzy_model(odd, x, k=2);
		CREATE VIEW twice AS SELECT k AS id, x, 'a' AS g FROM odd UNION ALL SELECT k, -x, NULL FROM odd WHERE x %% 3 UNION ALL SELECT k, 0, 5 FROM odd WHERE x < 9;
		CREATE VIRTUAL TABLE grouped USING fuzzy_model(twice, x, k=2, by=g);
		CREATE TABLE probes(n, i INTEGER, r REAL, t TEXT, c TEXT COLLATE NOCASE, s TEXT COLLATE RTRIM, k INTEGER);
		INSERT INTO probes SELECT k, k, k, k, k, k, x %% 3 FROM (SELECT * FROM odd UNION ALL VALUES (NULL, 1), ('7', 2), ('Abc', 1), (5, 2));`,
		oddKeys, columns)
	g := constraints{rand.New(rand.NewPCG(1, 2))}
	for i, table := range []string{"m", "fuzzy_labels('m')", "fuzzy_cluster('odd', 'x', 'k=2')", "fuzzy_predict('m', 'odd')",
		"grouped", "fuzzy_predict('grouped', 'twice')", "fuzzy_labels('twice', 'x', 'k=2', 'by=g')",
		"fuzzy_cluster('wide', 'x', 'k=2'" + arguments + ")"} {
		plain := fmt.Sprint("copy", i)
		fmt.Fprintf(&script, "CREATE TABLE %s AS SELECT * FROM %s;\n", plain, table)
		queries := []string{"SELECT item FROM $F WHERE item IN (SELECT 'Abc' COLLATE NOCASE)", "SELECT item FROM $F WHERE item IN (SELECT i FROM probes)"}
		for range 250 {
			queries = append(queries, g.query())
		}
		for _, query := range queries {
			script.WriteString(sameRows(query, table, plain))
		}
	}
	sqltest.RunInBoth(t, script.String())
}

func TestAListMayChooseAnyCollation(t *testing.T) {
	db := sqltest.Open(t, ":memory:")
	raw(t, db, func(c *sqlite3.SQLiteConn) error {
		return c.RegisterCollation("length", func(a, b string) int { return len(a) - len(b) })
	})
	db.Run(`CREATE TABLE t(id PRIMARY KEY, x);
		INSERT INTO t VALUES ('a', 1), ('bb', 2), ('cc', 3);
		SELECT group_concat(item) FROM fuzzy_labels('t', 'k=1') WHERE item IN (SELECT 'zz' COLLATE length);
		-- expect: bb,cc`)
}

func TestARowValueThatCannotBePlannedIsRefused(t *testing.T) {
	sqltest.RunInBoth(t, `
		CREATE TABLE t(id TEXT PRIMARY KEY, x);
		INSERT INTO t VALUES (1, 1), (2, 2), ('a', 3);
		CREATE TABLE vip(id INTEGER, status TEXT);
		INSERT INTO vip VALUES (1, 'ok'), (2, 'ok');
		CREATE VIRTUAL TABLE m USING fuzzy_model(t, x, k=1);
		SELECT count(*) FROM fuzzy_labels('t', 'k=1') WHERE (item, status) IN vip;
		-- error: SQLite would miss items that are text and equal a number in (item, ...) IN (...); write it as a join or with EXISTS
		SELECT count(*) FROM m WHERE ('ok', item) IN (SELECT status, id FROM vip);
		-- error: write it as a join
		SELECT count(*) FROM fuzzy_labels('m') AS f JOIN vip ON item = id AND f.status = vip.status;
		-- expect: 2
		SELECT count(*) FROM fuzzy_labels('m') WHERE (item, status) IN (SELECT id, 'ok' FROM t WHERE id = 'a');
		-- expect: 1
		SELECT count(*) FROM fuzzy_certainties('t', 'x', 'id=rowid', 'by=id') WHERE (cluster, by_value) IN (SELECT 1, id FROM vip);
		-- error: SQLite would miss groups that are text and equal a number in (by_value, ...) IN (...)
		SELECT count(*) FROM vip JOIN fuzzy_certainties('t', 'x', 'id=rowid', 'by=id') ON by_value = vip.id;
		-- expect: 2`)
}
