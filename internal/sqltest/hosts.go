package sqltest

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
)

// Need returns the path of a program. Without it the test is skipped, or fails
// if CI is set to true.
func Need(t testing.TB, program string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		Lack(t, err)
	}
	return path
}

// Lack skips a test for want of something, or fails it if CI is set to true.
func Lack(t testing.TB, why any) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(why)
	}
	t.Skip(why)
}

// Python returns a Python whose sqlite3 module can load the library. Many
// builds cannot, so the system's is tried as well.
func Python(t testing.TB) string {
	t.Helper()
	const probe = "import sqlite3; assert sqlite3.sqlite_version_info >= (3, 40, 1); sqlite3.Connection.enable_load_extension"
	for _, python := range []string{cmp.Or(os.Getenv("PYTHON"), "python3"), "/usr/bin/python3"} {
		if exec.CommandContext(t.Context(), python, "-c", probe).Run() == nil {
			return python
		}
	}
	Lack(t, "no python3 whose sqlite3 module loads extensions")
	return ""
}

var built struct {
	sync.Once
	folder string
	err    error
}

// Library returns the path of the loadable library: the one that FUZZYCLUSTER
// names, or else one built for this run. The package's TestMain must be [Main].
func Library(t testing.TB) string {
	t.Helper()
	if path := os.Getenv("FUZZYCLUSTER"); path != "" {
		return path
	}
	built.Do(func() {
		if built.folder, built.err = os.MkdirTemp("", "fuzzycluster"); built.err != nil {
			return
		}
		build := exec.CommandContext(t.Context(), "go", "build", "-buildmode=c-shared",
			"-o", filepath.Join(built.folder, "fuzzycluster.so"), "github.com/sqlcluster/sqlcluster/ext")
		if out, err := build.CombinedOutput(); err != nil {
			built.err = fmt.Errorf("building the library: %w\n%s", err, out)
		}
	})
	if built.err != nil {
		t.Fatal(built.err)
	}
	return filepath.Join(built.folder, "fuzzycluster.so")
}

// Main runs the tests, and removes the library if one was built.
func Main(m *testing.M) {
	m.Run()
	if built.folder != "" {
		_ = os.RemoveAll(built.folder)
	}
}

// Host returns the command for a program that will load the library. A library
// built with a sanitizer needs its runtime loaded first: FUZZYCLUSTER_PRELOAD.
func Host(t testing.TB, program string, arguments ...string) *exec.Cmd {
	host := exec.CommandContext(t.Context(), program, arguments...)
	if preload := os.Getenv("FUZZYCLUSTER_PRELOAD"); preload != "" {
		host.Env = append(os.Environ(), "LD_PRELOAD="+preload)
	}
	return host
}

// Shell runs input in the sqlite3 shell with the library loaded, and returns all
// that it prints. Only a crash fails the test.
func Shell(t testing.TB, database, input string) string {
	t.Helper()
	program := Need(t, "sqlite3")
	shell := Host(t, program, "-batch", "-init", os.DevNull, database)
	shell.Stdin = strings.NewReader(".load '" + Library(t) + "'\n" + input + "\n")
	out, err := shell.CombinedOutput()
	text := string(out)
	if strings.Contains(text, "fuzzycluster needs SQLite") || strings.Contains(text, `unknown command or invalid arguments:  "load"`) {
		Lack(t, "this sqlite3 cannot load the library: "+text[:min(len(text), 200)])
	}
	if code := shell.ProcessState.ExitCode(); code != 0 && code != 1 || strings.Contains(text, "Sanitizer") {
		t.Fatalf("sqlite3: %v\n%s", err, text)
	}
	return text
}

var shellError = regexp.MustCompile(`(?ms)^(Parse error|Runtime error|Error).*`)

// RunInShell runs a script in the sqlite3 shell and checks what it expects.
func RunInShell(t testing.TB, database, script string) {
	t.Helper()
	runIn(t, script, func(input string) string { return Shell(t, database, input) })
}

// runIn runs a script in a host that reads and prints as the sqlite3 shell does.
func runIn(t testing.TB, script string, host func(input string) string) {
	t.Helper()
	const mark = "~~end~~\n"
	statements := Parse(script)
	var input strings.Builder
	for _, s := range statements {
		input.WriteString(s.SQL + "\n.print " + mark)
	}
	outputs := strings.Split(host(input.String()), mark)
	if len(outputs) != len(statements)+1 || outputs[len(statements)] != "" {
		t.Fatalf("the shell ran %d of %d statements, and ended with: %s", len(outputs)-1, len(statements), outputs[len(outputs)-1])
	}
	for i, s := range statements {
		got := Outcome{Error: shellError.FindString(outputs[i])}
		for line := range strings.Lines(outputs[i]) {
			got.Rows = append(got.Rows, strings.TrimSuffix(line, "\n"))
		}
		s.Check(t, got)
	}
}

// Read returns the text of a file.
func Read(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Each runs a subtest for each file that matches a pattern.
func Each(t *testing.T, pattern string, test func(t *testing.T, path string)) {
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files match %s", pattern)
	}
	for _, path := range paths {
		t.Run(strings.TrimLeft(path, "./"), func(t *testing.T) { test(t, path) })
	}
}

// RunInBoth runs a script in a fresh database in the driver, whose SQLite is
// recent, and in the system's sqlite3 shell.
func RunInBoth(t *testing.T, script string) {
	t.Run("driver", func(t *testing.T) { Open(t, ":memory:").Run(script) })
	t.Run("sqlite3", func(t *testing.T) { RunInShell(t, ":memory:", script) })
}
