package main

import (
	"fmt"
	"math"
	"math/bits"
	"strings"
	"testing"
)

func TestRowidsAreWarnedOf(t *testing.T) {
	const tables = `CREATE TABLE loose(name, x); CREATE TABLE keyed(id INTEGER PRIMARY KEY, x);
		INSERT INTO loose VALUES ('a', 1), ('b', 2); INSERT INTO keyed VALUES (1, 1), (2, 2);`
	const safe = `CREATE VIRTUAL TABLE a USING fuzzy_model(loose, x, id=name, k=1);
		CREATE VIRTUAL TABLE b USING fuzzy_model(keyed, x, id=rowid, k=1);`
	const risky = "/* fit */ create virtual table m using fuzzy_model(loose, x, k=1);"
	f := newFolder(t, nil)
	f.equal(f.run("", "shop.db", tables, safe, "VACUUM").stderr, "")
	f.equal(f.run("", "shop.db", risky, "CREATE VIRTUAL TABLE c USING fuzzy_model(keyed, x, k=1)").stderr,
		`Warning: model "m" is keyed on the rowids of "loose", which VACUUM and .dump may renumber; rebuild it after either, or create it with id=COLUMN`+"\n")
	f.contains(f.run("", "shop.db", "vacuum; -- tidy").stderr, `VACUUM may have renumbered the rowids of "loose", on which model "m" is keyed`)
	f.contains(f.run("", "ATTACH 'shop.db' AS shop", `VACUUM "shop"`).stderr, `run INSERT INTO "shop"."m"("m") VALUES('rebuild')`)
	f.equal(f.run("", "ATTACH 'shop.db' AS shop", "VACUUM", "VACUUM shop INTO 'copy.db'").stderr, "")
	f.contains(f.ok("shop.db", ".cluster m"), "VACUUM and .dump may renumber")
}

func TestViewsShowTheRightFilesRows(t *testing.T) {
	f := newFolder(t, nil)
	const table = "CREATE TABLE t(id INTEGER PRIMARY KEY, x); INSERT INTO t(x) VALUES (1), (2), (50), (51);"
	f.ok("shop.db", table, "CREATE VIRTUAL TABLE m USING fuzzy_model(t, x, k=2)")
	for _, arguments := range []string{"shop.t k=2", "m", "shop.m"} {
		f.contains(f.ok(table, "ATTACH 'shop.db' AS shop", ".cluster "+arguments), `FROM "shop"."t" AS t`)
	}
}

func TestPlotsReadVectorsAsTheFitDid(t *testing.T) {
	var doubles, arrays []string
	for i := range 40 {
		x, y := float64(i%2*100+i), float64(i*i%17)
		blob := fmt.Sprintf("(x'%016x%016x')", bits.ReverseBytes64(math.Float64bits(x)), bits.ReverseBytes64(math.Float64bits(y)))
		doubles, arrays = append(doubles, blob), append(arrays, fmt.Sprintf("('[%g, %g]')", x, y))
	}
	f := newFolder(t, nil)
	for name, rows := range map[string][]string{"doubles.svg": doubles, "arrays.svg": arrays} {
		f.ok("CREATE TABLE t(v); INSERT INTO t VALUES "+strings.Join(rows, ", "), ".plot "+name+" t v k=2 vector=float64")
	}
	if f.read("doubles.svg") != f.read("arrays.svg") {
		t.Error("the plots differ")
	}
}
