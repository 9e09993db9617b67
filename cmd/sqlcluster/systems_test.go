package main

import (
	"fmt"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

// onOtherSystems runs a test in a folder whose shell is that of each system.
func onOtherSystems(t *testing.T, files map[string]string, test func(folder, sqltest.System)) {
	for _, system := range sqltest.OtherSystems(t) {
		t.Run(system.Name, func(t *testing.T) { test(newFolderOn(t, system, files), system) })
	}
}

func onWindows(t *testing.T, files map[string]string) (folder, sqltest.System) {
	for _, system := range sqltest.OtherSystems(t) {
		if system.Windows() {
			return newFolderOn(t, system, files), system
		}
	}
	panic("Windows is not among the systems")
}

func newFolderOn(t *testing.T, system sqltest.System, files map[string]string) folder {
	f := newFolder(t, files)
	f.shell = func(args ...string) *exec.Cmd {
		cmd := system.Command(t, system.Shell, args...)
		cmd.Dir, cmd.Env = f.dir, append(cmd.Env, "TERM=xterm-256color", "NO_COLOR=")
		return cmd
	}
	return f
}

func crlf(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") }

func TestFromCSVToReportOnOtherSystems(t *testing.T) {
	// After a backslash, each of these names starts as an escape does.
	const data = "new données 数据/table птицы.csv"
	onOtherSystems(t, map[string]string{data: "\ufeff" + crlf(birds())}, func(f folder, system sqltest.System) {
		path := func(name string) string { return system.Path(filepath.Join(f.dir, filepath.Dir(data), name)) }
		got := f.run("", path(filepath.Base(data)), ".cluster", `.export "`+path("rows é.csv")+`"`, `.export '`+path("book.xlsx")+`'`,
			`.plot "`+path("a plot.png")+`"`, ".report")
		f.contains(got.stdout, "3 clusters in 240 rows of table птицы", "Columns: Wing (mm), mass and beak", "1 100 42% 1.00",
			"kind: 100% héron", "low mass: 580 (overall 1214)", "111", "222", "333", ".export clusters.csv 'table птицы'")
		f.contains(got.stderr, "Wrote "+path("rows é.csv")+": 241 rows")
		if got.status != 0 || strings.ContainsAny(got.stdout+got.stderr, "\x1b\r") {
			f.Fatalf("a failure, an escape code or a carriage return in %#v", got)
		}

		native := newFolder(f.T, nil)
		written := func(name string) string { return filepath.Join(filepath.Dir(data), name) }
		for _, name := range []string{"rows é.csv", "book.xlsx"} {
			f.equal(native.ok(".import '"+filepath.Join(f.dir, written(name))+"' t", "SELECT kind, cluster, count(*) FROM t GROUP BY 1, 2 ORDER BY 2"),
				"duck||1\nhéron|1|100\nduck|2|80\ncrow|3|60\n")
		}
		if rows := f.read(written("rows é.csv")); strings.Count(rows, "\r\n") != 242 || strings.Count(rows, "\r") != 242 {
			f.Errorf("the lines do not each end in one CRLF: %q", rows)
		}
		picture, err := png.Decode(strings.NewReader(f.read(written("a plot.png"))))
		if err != nil {
			f.Fatal(err)
		}
		f.checkColours(picture, 3, 500)
		page := f.read("table птицы-clusters.html")
		f.contains(page, "3 clusters in 240 rows of table птицы", "kind: 100% crow", "</html>")
		f.equal(fmt.Sprint(strings.Count(page, `<circle class="c0"`), strings.Count(page, `<circle class="c2"`)), "100 60")
	})
}

func TestScriptsAndPipesOnOtherSystems(t *testing.T) {
	files := map[string]string{"a.csv": utf16LE("x,y\r\n1,é\r\n"), "s.sql": utf16LE(".import a.csv\r\nSELECT y || '日' FROM a;\r\n")}
	onOtherSystems(t, files, func(f folder, _ sqltest.System) {
		got := f.run("\ufeff" + crlf(".read s.sql\n.mode csv\nSELECT 1,\n2;\n.once /dev/null\nSELECT 3;\n.timer on\nSELECT nope;\n"))
		f.equal(fmt.Sprint(got.stdout, got.status), "é日\n1,2\r\n1")
		f.contains(got.stderr, "Error: line 8: no such column: nope", "Run Time: real")
		f.equal(f.run(files["a.csv"], "-", "SELECT * FROM stdin").stdout, "1|é\n")
	})
}

func TestTheMemoryLimitOnOtherSystems(t *testing.T) {
	onOtherSystems(t, map[string]string{"birds.csv": birds()}, func(f folder, system sqltest.System) {
		got := f.run("", "birds.csv", "SELECT value FROM fuzzy_summary('birds', 'k=1') WHERE name = 'max_memory'", ".report r.html max_memory=1KB")
		f.contains(got.stderr, "of memory and max_memory is 1KB; raise max_memory")
		f.equal(fmt.Sprint(got.status, " ", f.names()), "1 birds.csv")

		// Wine reports this machine's memory, and knows nothing of a container's limit.
		want := f.machineMemory() / 2
		if !system.Windows() {
			want = f.number(newFolder(f.T, nil).ok("CREATE TABLE t AS SELECT 1.5 AS x", "SELECT value FROM fuzzy_summary('t') WHERE name = 'max_memory'"))
		}
		if limit := f.number(got.stdout); limit < 0.99*want || limit > 1.01*want {
			f.Errorf("the default limit is %.0f, and not %.0f", limit, want)
		}
	})
}

func (f folder) machineMemory() float64 {
	info, err := os.ReadFile("/proc/meminfo")
	if err != nil {
		f.Fatal(err)
	}
	return 1024 * f.number(regexp.MustCompile(`MemTotal: *(\d+) kB`).FindStringSubmatch(string(info))[1])
}

func (f folder) number(s string) float64 {
	f.Helper()
	x, err := strconv.ParseFloat(strings.TrimSpace(s), 64)
	if err != nil {
		f.Fatal(err)
	}
	return x
}

func TestInterruptsAndClosedPipesOnOtherSystems(t *testing.T) {
	onOtherSystems(t, nil, func(f folder, system sqltest.System) {
		f.checkInterrupt()
		if system.Windows() {
			f.checkClosedPipe("exit status 141")
		} else {
			f.checkClosedPipe("signal: broken pipe")
		}
	})
}

func TestWindowsPathsOnOtherSystems(t *testing.T) {
	f, system := onWindows(t, map[string]string{"new files/table.csv": "x\n7\n", "new files/read.sql": ".print read\n", "a.csv": "x\n1\n"})
	dir := system.Path(f.dir) + `\new files\`
	got := f.run(crlf(strings.ReplaceAll(`.open "DIRbase #1 100%.db"
.import "DIRtable.csv"
.import .\a.csv
.read "DIRread.sql"
.output "DIRresult.txt"
SELECT x, 'two
lines' FROM "table";
.once nul
SELECT 'dropped';
.print "a\tb"
.once '|find "7" > "DIRfound.txt"'
SELECT 6 UNION SELECT 7;
.open --readonly 'file:///`+filepath.ToSlash("Z:"+f.dir)+`/new%20files/base%20%231%20100%25.db'
SELECT x FROM a;
.open "DIRgone\a.db"
.read "new files"
`, "DIR", dir)))
	f.equal(got.stdout, "read\na\tb\n1\n")
	f.equal(f.read("new files/result.txt"), "7|two\nlines\n")
	f.equal(strings.TrimSpace(f.read("new files/found.txt")), "7")
	f.contains(got.stderr, `line 15: cannot open "`+dir+`gone\a.db"`, "line 16: new files: it is a directory")
	f.equal(f.ok(dir+"base #1 100%.db", `.print ..\..\a.csv`, ".tables"), `..\..\a.csv`+"\na      table\n")
}

func TestWindowsFilesOnOtherSystems(t *testing.T) {
	f, _ := onWindows(t, map[string]string{"birds.csv": birds(), "old.csv": "old"})
	got := f.run(`.export BIRDS.CSV
.output .\SHOP.DB
.export old.csv k=1
.output open.csv
.export open.csv k=1
`, "shop.db", "birds.csv", "-v=1")
	f.contains(got.stderr, `"BIRDS.CSV" holds the data being read`, `".\SHOP.DB" holds the data being read`,
		`cannot write "open.csv": it is read-only, or open in some program`, "s for importing birds.csv")
	f.contains(f.read("old.csv"), "cluster,weight,status")
	f.equal(f.read("birds.csv"), birds())
	f.equal(f.names(), "birds.csv old.csv open.csv shop.db")
}

func TestWindowsTemporaryFilesOnOtherSystems(t *testing.T) {
	f, system := onWindows(t, map[string]string{"temp/kept": "", "a.json": `[{"x": 2}]`})
	runWithTemp := func(temp string) outcome {
		// Wine overrides the TMP that it inherits.
		cmd := system.Command(t, "cmd", "/c", "set", "TMP="+temp+"&&", system.Path(system.Shell), "-v=1", "-", "a.json", ".tables")
		cmd.Dir = f.dir
		return f.finish(cmd, "x\n1\n")
	}
	f.contains(runWithTemp("gone").stderr, `gone\sqlcluster-import-`)
	f.equal(runWithTemp("temp").stdout, "a      stdin\n")
	f.dir = filepath.Join(f.dir, "temp")
	f.equal(f.names(), "kept")
}

func TestWindowsConsoleOnOtherSystems(t *testing.T) {
	f, _ := onWindows(t, map[string]string{"my files/new é.csv": birds()})
	c := f.start([]string{"SQLCLUSTER_HISTORY=history"}, "-list")
	// Wine draws the screen in its own way, so the prompt is not followed by a space.
	enter := func(keys, want string) string {
		c.await("sqlcluster>")
		c.press(keys + "\r")
		return c.await(want)
	}
	enter(".import my\tne\t birds", "241")
	f.contains(enter(".cluster", "fuzzy_labels"), "[38;5;", "●")
	enter(endless+"SELECT 5 * 111 FROM n WHERE i = 1;", "555")
	c.press("\x03")
	c.await("interrupted")
	c.await("sqlcluster>")
	c.leave(".quit\r")
	f.contains(f.read("history"), `.import 'my files\new é.csv' birds`)
}
