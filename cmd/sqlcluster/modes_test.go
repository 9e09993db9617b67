package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// findSQLite3 returns the sqlite3 shell. Version 3.40 is the reference; any
// other is compared only in the modes that programs parse.
func findSQLite3(t *testing.T) (path string, reference bool) {
	t.Helper()
	path, err := exec.LookPath("sqlite3")
	if err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatal(err)
		}
		t.Skip("needs the sqlite3 shell")
	}
	version, err := exec.Command(path, "-version").Output()
	if err != nil {
		t.Fatal(err)
	}
	return path, strings.HasPrefix(string(version), "3.40.")
}

func TestOutputMatchesSQLite3(t *testing.T) {
	sqlite3, reference := findSQLite3(t)
	queries := `SELECT 1 AS a, -2.5 AS "b c", NULL AS absent, 'x,"y''' AS quoted UNION ALL SELECT 9223372036854775807, 3.0, '', ' é;';
SELECT 1 WHERE 0;
SELECT 'twice' AS a, 0 AS a;
`
	modes := []string{"csv", "json", "list", "tabs"}
	if reference {
		queries += `SELECT 'two' || char(10) || 'lines' AS text, 'a' || char(9) || 'b&' AS tab, x'4142' AS blob, 1e20 AS big UNION ALL SELECT 1, 2, 3, 0.125;
SELECT printf('%.70c', 'x') AS long, 1 AS n UNION ALL SELECT 'y', 2;
`
		modes = append(modes, "box", "column", "html", "line", "markdown", "quote", "table")
	}
	f := newFolder(t, nil)
	compare := func(script string, flags ...string) {
		t.Helper()
		want, got := f.runProgram(sqlite3, script, flags...), f.run(script, flags...)
		if got != want || want.stdout == "" {
			t.Errorf("%q with %.30q:\n%s%s\nbut sqlite3 prints\n%s%s", flags, script, got.stdout, got.stderr, want.stdout, want.stderr)
		}
	}
	for _, mode := range modes {
		compare(queries, "-"+mode)
		compare(queries, "-header", "-"+mode, "-nullvalue", "nil")
		compare(queries, "-"+mode, "-noheader", "-separator", ";")
		if reference {
			compare(".mode " + mode + "\n" + queries)
			compare(".headers off\n.mode " + mode + "\n.nullvalue ?\n" + queries)
		}
	}
	if !reference {
		return
	}
	compare("SELECT 0.1 + 0.2, 1e-7, 123456789.125, 1e15, 1e14, -0.0, 9e999, -9e999, 1.0 / 3, 0.0001;")
	compare(".mode csv\n.mode\n.mode list\n.mode tab\n.headers on\nSELECT 1, 2;\n.separator \"\\t\" ;\nSELECT 1, 2;")
	compare(".mode box --wrap 4\nSELECT 'abcdefghij' AS a;")
	tables := "CREATE TABLE b(x PRIMARY KEY);\nCREATE INDEX i ON b(x);\n"
	for _, name := range strings.Fields("customers orders order_lines Products shipments suppliers warehouses a") {
		tables += "CREATE TABLE " + name + "(\n id INTEGER\n);\n"
	}
	compare(tables + ".schema\n.schema order%\n.schema b\nCREATE TEMP TABLE z(a);\nCREATE VIEW v AS SELECT 1;\n.tables\n.tables s%\n.tables none")
}

func TestWhereOutputDiffersFromSQLite3(t *testing.T) {
	runScenarios(t, nil, []scenario{
		{"wide characters line up", "", args("-table", "SELECT '阔' AS abcd"), "+------+\n| abcd |\n+------+\n| 阔   |\n+------+\n", "", 0},
		{"frames show escapes", "", args("-column", "SELECT char(27) || '[2J' AS a"), `\x1b[2J` + "\n", "", 0},
		{"pipes get the bytes", "", args("SELECT char(27) || '[2J'"), "\x1b[2J\n", "", 0},
		{"markdown stays a table", "", args("-markdown", "SELECT 'a|<b' AS c"), "|   c    |\n|--------|\n| a\\|\\<b |\n", "", 0},
		{"html stays text", "", args("-html", "SELECT '<b>'"), "<TR><TD>&lt;b&gt;</TD>\n</TR>\n", "", 0},
		{"shortest exact reals", "", args("-quote", "SELECT 0.1, 0.1 + 0.2, -9e999"), "0.1,0.30000000000000004,-1e999\n", "", 0},
		{"csv warns of formulas", "", args("-csv", "SELECT -1, '-2', '=1+1'"), "-1,-2,=1+1\n", `would run "=1+1" as a formula`, 0},
		{
			"spreadsheets get no formulas", "",
			args("-spreadsheet", `SELECT '=1+1' AS "@a", -1 AS b, '-2' AS c, ' +x' AS d, CAST('-A1' AS BLOB) AS e`),
			"\ufeff\"'@a\",b,c,d,e\r\n\"'=1+1\",-1,-2,\"' +x\",\"'-A1\"\r\n", "", 0,
		},
	})
}

func TestJSONIsValid(t *testing.T) {
	f := newFolder(t, nil)
	var rows []map[string]string
	out := f.ok("-json", `SELECT char(1, 34, 92, 127, 8238) AS "a""", x'00ff' AS b, CAST(x'ff' AS TEXT) AS c`)
	if err := json.Unmarshal([]byte(out), &rows); err != nil {
		t.Fatal(err)
	}
	f.equal(rows[0][`a"`]+rows[0]["b"]+rows[0]["c"], "\x01\"\\\x7f\u202e\x00ÿ\ufffd")
}
