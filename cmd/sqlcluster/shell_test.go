package main

import (
	"bufio"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// utf16LE encodes text as Windows PowerShell writes it to a file.
func utf16LE(s string) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s)
	return encoded
}

func TestInvocation(t *testing.T) {
	files := map[string]string{
		"a.csv": "x\n1\n", ".csv": "x\n1\n", "B.TSV": "y\tz\n2\t3\n", "notes": "just some text, long enough for a header\n",
		"bad.sql": "SELECT 1;\nSELECT nope;\nSELECT 2;\n", "self.sql": ".read self.sql\n", "marked.sql": "\ufeffSELECT 1;\r\n.print hi\r\n",
	}
	runScenarios(t, files, []scenario{
		{"database and SQL", "", args("new.db", "CREATE TABLE t(a); INSERT INTO t VALUES (7)", "SELECT * FROM t"), "7\n", "", 0},
		{"SQL alone", "", args("SELECT 1", "-- why\nSELECT 2"), "1\n2\n", "", 0},
		{"standard input", "SELECT\n1;\n# remark\n.print a  b\nSELECT 2", nil, "1\na b\n2\n", "", 0},
		{"files", "", args("a.csv", "B.TSV", "SELECT * FROM a, b"), "1|2|3\n", "", 0},
		{"a file with no stem", "", args("./.csv", ".tables"), ".csv\n", "", 0},
		{"flags anywhere", "", args("a.csv", "--csv", "SELECT *, NULL FROM a", "-header", "-nullvalue", "-"), "x,NULL\n1,-\n", "", 0},
		{"cmd comes first", "SELECT 2;", args("-cmd", "SELECT 1", "-cmd", ".mode quote"), "1\n2\n", "", 0},
		{"parameters are NULL", "", args("SELECT ?1 IS NULL"), "1\n", "", 0},
		{"dates stay as stored", "", args("CREATE TABLE t(d DATE, s TIMESTAMP, b BOOLEAN); INSERT INTO t VALUES ('soon', 5, 2); SELECT * FROM t"), "soon|5|2\n", "", 0},
		{"durability", "", args("new.db", "PRAGMA synchronous"), "2\n", "", 0},
		{"trigger", "CREATE TABLE t(a);\nCREATE TRIGGER g AFTER INSERT ON t BEGIN\n UPDATE t SET a = a + 1;\n UPDATE t SET a = a * 2;\nEND;\nINSERT INTO t VALUES (1);\nSELECT a FROM t;", nil, "4\n", "", 0},
		{"script with a mark", "", args(".read marked.sql"), "1\nhi\n", "", 0},
		{"scripts that were joined", files["marked.sql"] + "\ufeff.print again\r\n", nil, "1\nhi\nagain\n", "", 0},
		{"script in UTF-16", utf16LE(".print é\r\nSELECT '日本';\r\n"), nil, "é\n日本\n", "", 0},
		{"escapes in a path", "", args(`.read "marked\056sql"`), "1\nhi\n", "", 0},
		{"no output", "", args(".once /dev/null", "SELECT 1", "SELECT 2"), "2\n", "", 0},
		{"timer", "", args(".timer on", "SELECT 1"), "1\n", "Run Time: real ", 0},
		{"quit", ".quit\nSELECT 1;", nil, "", "", 0},
		{"exit status", ".exit 7", nil, "", "", 7},
		{"semicolons", "", args(".headers on;", ".separator ;", "SELECT 1 a, 2 b"), "a;b\n1;2\n", "", 0},

		{"an error ends the arguments", "", args("SELECT nope", "SELECT 1"), "", "Error: no such column: nope", 1},
		{"a script goes on", "", args(".read bad.sql"), "1\n2\n", "Error: bad.sql: line 2: no such column", 1},
		{"quit keeps the failure", "SELECT nope;\n.quit", nil, "", "line 1", 1},
		{"bail", files["bad.sql"], args("-bail"), "1\n", "Error: line 2: ", 1},
		{"bail in a script read", ".bail on\n.read bad.sql\nSELECT 3;", nil, "1\n", "line 2", 1},
		{"endless reading", "", args(".read self.sql"), "", "nested more than 25 deep", 1},
		{"unknown flag", "", args("-nope"), "", "-nope; -help lists", 2},
		{"bad flag value", "", args("-decimal", "dot"), "", "expected point or comma", 2},
		{"bad level", "", args("-v=all"), "", "expected 0, 1 or 2", 2},
		{"unknown command", "", args(".nope"), "", `no command ".nope"`, 1},
		{"ambiguous command", "", args(".o x"), "", ".once or .open or .output", 1},
		{"usage", "", args(".headers maybe"), "", "usage: .headers on|off", 1},
		{"unknown mode", "", args(".mode xml"), "", "the modes are box,", 1},
		{"missing file", "", args("gone.csv", "SELECT 1"), "", "gone.csv: no such file", 1},
		{"missing script", "", args(".read gone.sql"), "", "gone.sql: no such file", 1},
		{"folder as a script", "", args(".read .."), "", "..: it is a directory", 1},
		{"folder as data", "", args(".import .. t"), "", "..: it is a directory", 1},
		{"backslashes in errors", "", args(`.plot a\b`), "", `"a\b" does not`, 1},
		{"not a database", "", args("notes", "SELECT 1"), "", "ends in .csv", 1},
		{"data as a database", "", args(".open a.csv"), "", ".import reads a file of data", 1},
		{"read-only missing", "", args("-readonly", "gone.db", "SELECT 1"), "", `cannot open "gone.db"`, 1},
		{"read-only file table", "", args("-readonly", "a.csv", "DELETE FROM a"), "", "readonly", 1},
		{"failed open keeps the database", ".open notes\nSELECT * FROM a;", args("a.csv"), "1\n", "not a database", 1},
		{"escapes in errors", "", args("SELECT [\x1b[2J]"), "", `column: \x1b[2J`, 1},
	})
}

func TestDatabaseFiles(t *testing.T) {
	f := newFolder(t, map[string]string{"a.csv": "x\n1\n"})
	const name = "odd ?#%41.db"
	f.ok(name, "a.csv", "CREATE TABLE kept AS SELECT * FROM a")
	f.equal(f.names(), "a.csv "+name)
	f.equal(f.ok(".open '"+name+"'", ".tables"), "kept\n")
	f.equal(f.ok("-readonly", "a.csv", name, "SELECT * FROM a JOIN kept USING (x)"), "1\n")
	f.contains(f.run("", "-readonly", name, "DELETE FROM kept").stderr, "readonly")
	for _, command := range []string{".output a.csv", ".once '" + name + "'"} {
		f.contains(f.run("", name, "a.csv", command).stderr, "holds the data being read")
	}
	f.contains(f.run("", "ATTACH '"+name+"' AS other", ".once '"+name+"'").stderr, "holds the data being read")
	f.contains(f.run("", "file:"+url.PathEscape(name), ".once '"+name+"'").stderr, "holds the data being read")
	f.equal(f.read("a.csv")+f.ok(name, "SELECT * FROM kept"), "x\n1\n1\n")
}

func TestRedirection(t *testing.T) {
	f := newFolder(t, nil)
	got := f.run(".once one\nSELECT 1;\nSELECT 2;\n.output two\nSELECT 3;\n.print 4\n.output\nSELECT 5;\n.once |tr 6 7\nSELECT 6;\nSELECT 6;")
	f.equal(got.stdout+got.stderr, "2\n5\n7\n6\n")
	f.equal(f.read("one")+f.read("two"), "1\n3\n4\n")
	if _, err := os.Stat("/dev/full"); err == nil {
		f.contains(f.run("", ".output /dev/full", "SELECT 1").stderr, "no space left")
	}
}

func TestLogging(t *testing.T) {
	f := newFolder(t, map[string]string{"birds.csv": birds()})
	got := f.run("", "-v=1", "birds.csv", "SELECT count(*) FROM fuzzy_certainties('birds')")
	f.equal(got.stdout, "3\n")
	f.contains(got.stderr, "s for importing birds.csv", "s in all for")
	if stages := strings.Count(got.stderr, " s for "); stages < 3 {
		t.Errorf("only %d stages in:\n%s", stages, got.stderr)
	}
	f.equal(f.names(), "birds.csv") // glog has written no file
}

func TestHelp(t *testing.T) {
	f := newFolder(t, nil)
	if version := f.ok("-version"); !regexp.MustCompile(`^sqlcluster \d+\.\d+\.\d+.*, SQLite 3\.`).MatchString(version) {
		t.Errorf("version %q", version)
	}
	overview, all := f.ok(".help"), f.ok(".help functions", ".help options")
	for name := range strings.FieldsSeq(f.ok("SELECT name FROM fuzzy_help")) {
		f.contains(overview, name)
		f.contains(all, name)
		f.contains(f.ok(".help "+name), name)
	}
	f.contains(f.ok(".help metric"), "cosine", "Default: euclidean")
	f.contains(f.ok(".help cluster"), ".cluster customers", "fuzzy_cluster(")
	f.contains(f.run("", ".help nope").stderr, "no command, function or option")
}

func TestManualHasEveryFlagAndCommand(t *testing.T) {
	manual, err := os.ReadFile("../../docs/shell.md")
	if err != nil {
		t.Fatal(err)
	}
	f := newFolder(t, nil)
	names := regexp.MustCompile(`(?m)^  ([.-][a-z-]+)`).FindAllStringSubmatch(f.ok("-help")+f.ok(".help", ".help import"), -1)
	if len(names) < 40 {
		t.Errorf("found only %d flags and commands", len(names))
	}
	for _, name := range names {
		f.contains(string(manual), "`"+name[1])
	}
}

const endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) "

// reading starts the shell on a script that stays open, and waits for its first line of output.
func (f folder) reading(script string) (cmd *exec.Cmd, stdout io.Closer, lines *bufio.Scanner) {
	f.Helper()
	cmd = f.shell()
	cmd.Stderr = new(strings.Builder)
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		f.Fatal(err)
	}
	if _, err := io.WriteString(in, "SELECT 'before';\n"+script); err != nil {
		f.Fatal(err)
	}
	lines = bufio.NewScanner(out)
	lines.Scan()
	f.equal(lines.Text(), "before")
	return cmd, out, lines
}

func TestInterruptEndsAScript(t *testing.T) { newFolder(t, nil).checkInterrupt() }

func (f folder) checkInterrupt() {
	for _, last := range []string{endless + "SELECT count(*) FROM n;\nSELECT 'after';\n", ""} {
		cmd, _, lines := f.reading(last)
		if err := cmd.Process.Signal(os.Interrupt); err != nil {
			f.Fatal(err)
		}
		if lines.Scan() {
			f.Errorf("went on to print %q", lines.Text())
		}
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 130 {
			f.Errorf("ended with %v", err)
		}
	}
}

func TestAClosedPipeEndsAScript(t *testing.T) {
	newFolder(t, nil).checkClosedPipe("signal: broken pipe")
}

func (f folder) checkClosedPipe(end string) {
	cmd, stdout, _ := f.reading(endless + "SELECT i FROM n;\n.output after\n.quit\n")
	stdout.Close()
	f.equal(fmt.Sprint(cmd.Wait(), cmd.Stderr), end+" ")
	f.equal(f.names(), "")
}
