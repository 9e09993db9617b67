package examples_test

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

func TestMain(m *testing.M) { sqltest.Main(m) }

func TestSQL(t *testing.T) {
	sqltest.Each(t, "*.sql", func(t *testing.T, path string) {
		script := expand(t, sqltest.Read(t, path))
		if !slices.ContainsFunc(sqltest.Parse(sqltest.Read(t, path)), sqltest.Statement.Asserts) {
			t.Error("the example has no `-- expect:` line")
		}
		sqltest.RunInBoth(t, script)
	})
}

func TestPython(t *testing.T) {
	sqltest.Each(t, "*.py", func(t *testing.T, path string) {
		mustPrint(t, sqltest.Host(t, sqltest.Python(t), path, sqltest.Library(t)))
	})
}

func TestGo(t *testing.T) {
	sqltest.Each(t, "*/main.go", func(t *testing.T, path string) {
		mustPrint(t, exec.CommandContext(t.Context(), "go", "run", "./"+filepath.Dir(path)))
	})
}

func mustPrint(t *testing.T, program *exec.Cmd) {
	if out, err := program.CombinedOutput(); err != nil || len(out) == 0 {
		t.Errorf("%v\n%s", err, out)
	}
}

// root is absolute, as the pages run in a folder of their own.
var root, _ = filepath.Abs("..")

var readCommand = regexp.MustCompile(`(?m)^\.read (\S+\.sql)$`)

// expand puts the files of .read commands in their place.
func expand(t *testing.T, script string) string {
	return readCommand.ReplaceAllStringFunc(script, func(command string) string {
		return sqltest.Read(t, filepath.Join(root, strings.Fields(command)[1]))
	})
}

// sqlBlock matches a fenced block of SQL, and any block of its output after it.
var sqlBlock = regexp.MustCompile("(?ms)^```sql\n(.*?)^```\n(?:\\s*^```output\n(.*?)^```)?")

// TestDocs runs the SQL of each page in one database, to which the tables of
// tables.sql are attached.
func TestDocs(t *testing.T) {
	page := func(t *testing.T, path string) {
		text := sqltest.Read(t, path)
		if !sqlBlock.MatchString(text) {
			return
		}
		tables := sqltest.Read(t, "tables.sql")
		t.Chdir(t.TempDir())
		sqltest.Open(t, "sample.db").Run(tables)
		db := sqltest.Open(t, ":memory:")
		db.Run("ATTACH 'sample.db' AS sample")
		for _, block := range sqlBlock.FindAllStringSubmatch(text, -1) {
			var last sqltest.Outcome
			for _, s := range sqltest.Parse(expand(t, block[1])) {
				last = db.Try(t.Context(), s.SQL)
				s.Check(t, last)
			}
			got := append([]string{strings.Join(last.Columns, "|")}, last.Rows...)
			if want := shownRows(block[2]); want != nil && !slices.Equal(got, want) {
				t.Errorf("%s\ngives\n%s\nand the page shows\n%s", block[1], strings.Join(got, "\n"), block[2])
			}
		}
	}
	sqltest.Each(t, "../docs/*.md", page)
	top, _ := filepath.Glob("../*.md")
	for _, path := range top {
		t.Run(filepath.Base(path), func(t *testing.T) { page(t, path) })
	}
}

var rule = regexp.MustCompile(`^[-+:|─┌┬┐├┼┤└┴┘ ]*$`)

// shownRows reads a table in the shell's list, box, table or markdown mode.
func shownRows(output string) (rows []string) {
	framed := strings.IndexAny(output, "┌+|│") == 0
	for line := range strings.Lines(strings.ReplaceAll(output, "│", "|")) {
		if line = strings.TrimSpace(line); rule.MatchString(line) {
			continue
		}
		cells := strings.Split(line, "|")
		if framed {
			cells = cells[1 : len(cells)-1]
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		rows = append(rows, strings.Join(cells, "|"))
	}
	return rows
}
