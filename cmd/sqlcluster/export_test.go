package main

import (
	"archive/zip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestExportGivesEachRowOnce(t *testing.T) {
	f := newFolder(t, map[string]string{"birds.csv": birds()})
	const setup = "UPDATE birds SET beak = 5.12345678901234 WHERE rowid = 101"
	const want = "SELECT t.*, cluster, round(weight, 12) AS weight, status FROM birds t JOIN fuzzy_labels('birds', 'mass', 'beak') ON item = t.rowid ORDER BY t.rowid"
	const written = `SELECT kind, "Wing (mm)", mass, beak, cluster, round(weight, 12) AS weight, status FROM `
	rows := f.ok("-quote", "-header", "birds.csv", setup, want)
	for _, name := range []string{"out.csv", "out.tsv", "out.XLSX"} {
		f.contains(f.run("", "birds.csv", setup, ".export "+name+" mass beak").stderr, "Wrote "+name+": 241 rows of birds", "1 with missing values")
		f.equal(f.ok("-quote", "-header", name, written+"out"), rows)
	}
	f.equal(f.ok("-quote", "-header", "birds.csv", setup, ".export 'new table' birds mass beak", written+`"new table"`), rows)
	f.equal(f.ok("birds.csv", ".export temp.e", "SELECT count(*) FROM temp.e"), "241\n")
	f.equal(f.names(), "birds.csv out.XLSX out.csv out.tsv")
}

func TestExportKeepsTheSourcesColumnsAndText(t *testing.T) {
	const setup = `CREATE TABLE t("=name", x, Status, weight, fuzzy_weight, b);
		INSERT INTO t VALUES ('=1+1', 0.1 + 0.2, '@a', 'w', 'v', x'00ff'), ('-2', -2, ' +cmd', 'w', 'v', NULL)`
	f := newFolder(t, nil)
	f.contains(f.run("", setup, ".export e.csv x k=1", ".export e.xlsx x k=1").stderr, `has a column "status", so the new one is called "fuzzy_status"`)
	f.equal(f.read("e.csv"), "\ufeff\"'=name\",x,Status,weight,fuzzy_weight,b,cluster,fuzzy_weight_2,fuzzy_status\r\n"+
		"\"'=1+1\",0.30000000000000004,\"'@a\",w,v,\"X'00ff'\",1,1.0,ok\r\n-2,-2,\"' +cmd\",w,v,,1,1.0,ok\r\n")
	book, err := zip.OpenReader(filepath.Join(f.dir, "e.xlsx"))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	part, err := book.Open("xl/worksheets/sheet1.xml")
	if err != nil {
		t.Fatal(err)
	}
	if sheet, _ := io.ReadAll(part); strings.Contains(string(sheet), "<f>") || !strings.Contains(string(sheet), ">=1+1</t>") {
		t.Errorf("a formula, or no text, in %s", sheet)
	}
}

func TestAWorkbookRoundsRealsAndNotesWhatItAlters(t *testing.T) {
	const setup = `CREATE TABLE t(x, r, s); INSERT INTO t VALUES (1, 19.99 * 100, 'a' || char(9) || '_x0041_'), (2, -2e-20 / 3, 'b' || char(27)),
		(3, 1e20 / 1.5, 'c' || CAST(x'ff' AS TEXT))`
	f := newFolder(t, nil)
	f.contains(f.run("", setup, ".export e.xlsx x k=1").stderr, "in 2 cells, the first being C3; a .csv keeps them")
	f.equal(f.ok("-quote", "e.xlsx", "SELECT r, s FROM e"), "1999.0,'a\t_x0041_'\n-6.66666666666667e-21,'b\ufffd'\n6.66666666666667e+19,'c\ufffd'\n")
	f.ok(setup, ".export e.csv x k=1")
	f.contains(f.read("e.csv"), "b\x1b", "c\xff")
}

func TestExportOfAModelHasItsUnseenRows(t *testing.T) {
	got := newFolder(t, map[string]string{"birds.csv": birds()}).run("", "birds.csv", "CREATE VIRTUAL TABLE m USING fuzzy_model(birds, mass, beak)",
		"INSERT INTO birds VALUES ('new', 1, 2, 3)", ".export e m", "SELECT count(*), count(status) FROM e")
	if got.stdout != "242|241\n" || !strings.Contains(got.stderr, "1 as the model has not seen them") {
		t.Errorf("%+v", got)
	}
}

func TestAFailedExportChangesNothing(t *testing.T) {
	files := map[string]string{"birds.csv": birds(), "other.csv": "x\n1\n", "old.csv": "old", "old.xlsx": "old"}
	const unsteady = "CREATE VIEW v AS SELECT rowid AS id, mass, beak FROM birds WHERE random() % 2;\n"
	for script, want := range map[string]string{
		".export birds":       `already a table "birds"`,
		".export BIRDS birds": "replaces none",
		".export birds.csv":   "holds the data being read",
		".import other.csv\n.export ./other.csv birds": "holds the data being read",
		".export ''":                       "needs a name",
		".export out.json":                 "must end in .csv, .tsv or .xlsx",
		".export gone/out.csv":             `cannot write "gone/out.csv"`,
		".export old.csv mass k=0":         "k cannot be",
		".export":                          "usage: .export",
		unsteady + ".export old.csv v k=2": "gives other rows each time",
		unsteady + ".export e v k=2":       "gives other rows each time",
		"UPDATE birds SET kind = hex(zeroblob(20000)) WHERE rowid = 200;\n.export old.xlsx": `row 200 of column "kind" is longer`,
	} {
		f := newFolder(t, files)
		got := f.run(script+"\nSELECT count(*) FROM birds;\n.tables e", "birds.csv")
		f.contains(got.stderr, want)
		f.equal(got.stdout+f.names()+" "+f.read("old.csv")+f.read("old.xlsx")+f.read("other.csv"), "241\nbirds.csv old.csv old.xlsx other.csv oldoldx\n1\n")
		f.equal(f.read("birds.csv"), birds())
	}
	f := newFolder(t, files)
	f.contains(f.runProgram("sh", "", "-c", `"$0" - '.export birds.csv' < birds.csv`, binary).stderr, "holds the data being read")
}

func TestAFileThatIsReplacedKeepsItsPermissions(t *testing.T) {
	f := newFolder(t, map[string]string{"birds.csv": birds(), "private.csv": "old", "folder.csv/kept": ""})
	f.ok("birds.csv", ".export private.csv")
	f.contains(f.read("private.csv"), "cluster,weight,status")
	if info, err := os.Stat(filepath.Join(f.dir, "private.csv")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the file is open to others: %v, %v", info, err)
	}
	f.contains(f.run("", "birds.csv", ".export folder.csv").stderr, `cannot write "folder.csv": it is a directory`)
}

func TestByIsExportedAndNotShown(t *testing.T) {
	const setup = "CREATE TABLE t AS SELECT g, birds.rowid AS id, mass, beak FROM birds, (SELECT 'a' AS g UNION ALL SELECT NULL)"
	f := newFolder(t, map[string]string{"birds.csv": birds()})
	f.equal(f.ok("birds.csv", setup, ".export e t mass beak id=id by=g k=3",
		"SELECT g, count(*), max(cluster) FROM e GROUP BY g"), "|241|3\na|241|3\n")
	f.contains(f.run("", "birds.csv", ".cluster by=kind").stderr, `by= gives each value of "kind" a clustering of its own`)
}
