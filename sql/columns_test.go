package sql_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

// lookalikes makes a source whose keys, groups, column names and categories are
// text that looks like numbers, beside the numbers themselves.
const lookalikes = `
	PRAGMA automatic_index = OFF;
	CREATE TABLE odd(k);
	INSERT INTO odd VALUES ` + oddKeys + `;
	CREATE TABLE t AS SELECT k AS id, column1 AS g, odd.rowid % 2 * 100 + odd.rowid AS "1.10", json_array(odd.rowid % 2, 1) AS "007"
	FROM odd, (VALUES ('1.1'), ('1.10'), (1.1), ('00123'), (123), ('abc'), ('ABC'), (NULL)) WHERE (odd.rowid + length(quote(column1))) % 3;
	CREATE VIRTUAL TABLE m USING fuzzy_model(t, "1.10", "007", k=2, by=g, id=id);
	CREATE TABLE probes(n, i INTEGER, r REAL, t TEXT, c TEXT COLLATE NOCASE, s TEXT COLLATE RTRIM);
	INSERT INTO probes SELECT k, k, k, k, k, k FROM (SELECT k FROM odd UNION SELECT g FROM t UNION VALUES ('007'), (7), ('OK'), ('1'));
`

// about writes a query on one column, which has $F for the table.
func (g constraints) about(column string) string {
	f, constant := "f."+column, g.pick("'1.10'", "1.1", "'1.1'", "123", "'123'", "'00123'", "7", g.constant())
	counted := "SELECT quote(" + f + "), count(*) FROM "
	switch g.IntN(7) {
	case 0:
		return counted + "$F AS f WHERE " + g.equal(f, constant) + " GROUP BY 1"
	case 1:
		return counted + "$F AS f WHERE " + f + g.pick(" < ", " >= ", " <> ") + constant + " GROUP BY 1"
	case 2:
		return counted + "$F AS f WHERE " + f + " IN " + g.pick("("+constant+", '5')", "(SELECT "+g.probe()+" FROM probes AS p)") + " GROUP BY 1"
	case 3:
		return "SELECT p.rowid FROM probes AS p WHERE " + g.probe() + " IN (SELECT " + f + " FROM $F AS f)"
	case 4:
		return "WITH kept AS MATERIALIZED (SELECT " + f + " FROM $F AS f) " + counted + "kept AS f GROUP BY 1"
	}
	return "SELECT p.rowid, count(" + f + ") FROM probes AS p " + g.pick("JOIN", "LEFT JOIN", "CROSS JOIN") + " $F AS f ON " + g.equal(f, g.probe()) + " GROUP BY 1"
}

// The plain table has the types that a function declares, and none where that declares none.
func TestEveryColumnBehavesAsInAPlainTable(t *testing.T) {
	db := sqltest.Open(t, ":memory:")
	db.Run(lookalikes)
	calls := [][2]string{{"m", ""}, {"fuzzy_help", ""}, {"fuzzy_predict", "('m', 't', 'id=id')"}}
	for name := range strings.SplitSeq(db.Text("SELECT name FROM fuzzy_help WHERE kind = 'table' AND usage LIKE '%(source,%'"), "\n") {
		if calls = append(calls, [2]string{name, "('t', '1.10', '007', 'k=2', 'by=g', 'id=id')"}); name != "fuzzy_map" {
			calls = append(calls, [2]string{name, "('m')"})
		}
	}
	var script strings.Builder
	g := constraints{rand.New(rand.NewPCG(3, 4))}
	for i, call := range calls {
		const results = " FROM pragma_table_xinfo(?1) WHERE name NOT LIKE 'fuzzy argument%' AND name <> ?1"
		table, plain := call[0]+call[1], fmt.Sprint("plain", i)
		columns := db.Text("SELECT group_concat(name)"+results, call[0])
		fmt.Fprintf(&script, "CREATE TABLE %s(%s);\nINSERT INTO %[1]s SELECT %[3]s FROM %[4]s;\nCREATE TABLE %[1]s_copy AS SELECT %[3]s FROM %[4]s;\n",
			plain, db.Text("SELECT group_concat(name || ' ' || type)"+results, call[0]), columns, table)
		fmt.Fprintf(&script, "SELECT count(*) > 0 FROM %s;\n-- expect: 1\n", plain)
		for column := range strings.SplitSeq(columns, ",") {
			values := "SELECT quote(" + column + "), count(*) FROM $F GROUP BY 1"
			script.WriteString(sameRows(values, table, plain) + sameRows(values, plain+"_copy", plain))
			for range 12 {
				script.WriteString(sameRows(g.about(column), table, plain))
			}
		}
	}
	sqltest.RunInBoth(t, lookalikes+script.String())
}
