package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestImport(t *testing.T) {
	var long strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&long, "%d,%d\n", i, 2*i)
	}
	files := map[string]string{
		"a.csv": "code,price\n007,1.50\n008,2\n", "bare.csv": "007,1.50\n", "long.csv": "a,b\n" + long.String(),
		"torn.csv": "a,b\n" + long.String() + "1,2,3\n", "repeat.csv": "a,b\n" + long.String() + "5,5\n",
		"doubt.csv": "a;b\n1.234;5\n", "title.csv": "Sales\n\na,b\n1,2\n", "book.xlsx": "PK\x03\x04",
		"prices.json": `{"columns":["price"],"index":["a","b"],"data":[["$5"],["$5.00"]]}`, "keyed.json": `{"x":{"a":1,"b":2}}`,
		`it's "odd".csv`: `"x""); DROP TABLE t; --",select` + "\n'a',2\n",
	}
	const table = "CREATE TABLE t(price TEXT, code, extra DEFAULT 9);\n"
	runScenarios(t, files, []scenario{
		{"types", "", args("-quote", ".import a.csv", "SELECT * FROM a"), "'007',1.5\n'008',2.0\n", "", 0},
		{"batches", "", args("long.csv", "SELECT count(*), sum(b), sum(rowid = a + 1) FROM long"), "1000|999000|1000\n", "", 0},
		{"sqlite3's flags", "", args(".import --csv --skip 2 --schema temp title.csv t", "SELECT b FROM temp.t"), "2\n", "", 0},
		{"an unusual separator", "a:b\n1:2\n", args(".separator :", ".import /dev/stdin t", ".import --csv a.csv", "SELECT b, count(code) FROM t, a"), "2:2\n", "", 0},
		{"a pipe", files["a.csv"], args(".import /dev/stdin t", "SELECT count(*) FROM t"), "2\n", "", 0},
		{"notes", "", args("title.csv", "SELECT * FROM title"), "1|2\n", "Note: title.csv: the column names are on line 3", 0},
		{"odd names", "", args("-line", `it's "odd".csv`, `SELECT * FROM "it's ""odd"""`), "x\"); DROP TABLE t; -- = 'a'\n               select = 2\n", "", 0},
		{"doubt", "", args("doubt.csv", "SELECT 1"), "", `doubt.csv: line 2: "1.234"`, 1},
		{"settled by a flag", "", args("-decimal", "comma", "doubt.csv", "SELECT a FROM doubt"), "1234\n", "", 0},
		{"settled in the command", "", args(".import doubt.csv t --decimal point", "SELECT a FROM t"), "1.234\n", "", 0},
		{"workbook", "", args("book.xlsx"), "", "book.xlsx: the workbook is damaged", 1},
		{"standard input", files["a.csv"], args("-", "SELECT sum(price) FROM stdin"), "3.5\n", "", 0},
		{"standard input as JSON", `{"a": 1} {"a": 2}`, args(".import - t", "SELECT sum(a) FROM t"), "3\n", "", 0},
		{"standard input twice", files["a.csv"], args("-", ".import - t"), "", "standard input is already in use", 1},
		{"standard input and no command", files["a.csv"], args("-"), "", "the commands must be arguments", 1},
		{"one name twice", "", args("a.csv", "./a.csv"), "", `already a table "a"`, 1},
		{"a folder", "", args(".import . t"), "", "is a directory", 1},
		{"keys as columns", "", args("-keys", "columns", "keyed.json", "SELECT * FROM keyed"), "a|1\nb|2\n", "the index is kept", 0},
		{"keys as neither", "", args(".import -keys both keyed.json"), "", "expected rows or columns", 1},

		{"append strings to numbers", "CREATE TABLE t(price REAL);\n.import prices.json t\nSELECT * FROM t;", nil, "5.0\n5.0\n", "the index is left out", 0},
		{"append strings to any type", "CREATE TABLE t(price, _key);\n.import prices.json t\nSELECT * FROM t;", nil, "$5|a\n$5.00|b\n", "stays text", 0},
		{"append by name", table + ".import a.csv t\nSELECT * FROM t;", nil, "1.50|007|9\n2|008|9\n", "", 0},
		{"append in order", "CREATE TABLE t(a, b);\n.import bare.csv t\n.import --skip 1 a.csv t\nSELECT count(*), sum(b) FROM t;", nil, "3|5.0\n", "", 0},
		{"other names", "CREATE TABLE t(a, b);\n.import a.csv t", nil, "", "not those of the table; -skip 1", 1},
		{"other width", table + ".import bare.csv t", nil, "", `2 columns and table "t" has 3`, 1},
		{"no half table", ".import torn.csv t\n.tables", nil, "", "torn.csv: line 1002: 3 fields", 1},
		{
			"a failure keeps the open transaction",
			"CREATE TABLE t(a UNIQUE, b);\nBEGIN;\nINSERT INTO t VALUES (-1, -1);\n.import repeat.csv t\nCOMMIT;\nSELECT * FROM t;",
			nil, "-1|-1\n", "repeat.csv: line 1002: UNIQUE constraint failed", 1,
		},
	})
}

func TestSavedFormsGiveTheSameClusters(t *testing.T) {
	clean := birds()
	german := strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n", "é", "\xe9").Replace("Relevé\n\n" + clean)
	var utf16 strings.Builder
	for _, r := range "\ufeff" + strings.ReplaceAll(clean, ",", "\t") {
		utf16.Write([]byte{byte(r), byte(r >> 8)})
	}
	want := newFolder(t, map[string]string{"birds.csv": clean}).ok("birds.csv", ".cluster birds")
	for _, content := range []string{german, utf16.String()} {
		f := newFolder(t, map[string]string{"birds.csv": content})
		f.equal(f.ok("birds.csv", ".cluster birds"), want)
	}
}
