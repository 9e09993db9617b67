package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// binary is the path of the shell, built once for all the tests.
var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "sqlcluster-test-")
	if err != nil {
		panic(err)
	}
	binary = filepath.Join(dir, "sqlcluster")
	status := 1
	if out, err := exec.Command("go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
		fmt.Fprintf(os.Stderr, "%v\n%s", err, out)
	} else {
		status = m.Run()
	}
	os.RemoveAll(dir)
	os.Exit(status)
}

// folder is a scratch working and home directory.
type folder struct {
	*testing.T
	dir string
	// shell returns the command that runs the shell there.
	shell func(args ...string) *exec.Cmd
}

func newFolder(t *testing.T, files map[string]string) folder {
	t.Helper()
	f := folder{T: t, dir: t.TempDir()}
	f.shell = func(args ...string) *exec.Cmd { return f.command(binary, args...) }
	for name, content := range files {
		path := filepath.Join(f.dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return f
}

func (f folder) read(name string) string {
	f.Helper()
	content, err := os.ReadFile(filepath.Join(f.dir, name))
	if err != nil {
		f.Fatal(err)
	}
	return string(content)
}

func (f folder) names() string {
	entries, _ := os.ReadDir(f.dir)
	var names []string
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return strings.Join(names, " ")
}

func (f folder) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(f.Context(), program, args...)
	cmd.Dir = f.dir
	cmd.Env = []string{"HOME=" + f.dir, "TMPDIR=" + f.dir, "TERM=xterm-256color", "PATH=" + os.Getenv("PATH")}
	return cmd
}

type outcome struct {
	stdout, stderr string
	status         int
}

func (f folder) runProgram(program, stdin string, args ...string) outcome {
	f.Helper()
	return f.finish(f.command(program, args...), stdin)
}

func (f folder) finish(cmd *exec.Cmd, stdin string) outcome {
	f.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		f.Fatal(err)
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

func (f folder) run(stdin string, args ...string) outcome {
	f.Helper()
	return f.finish(f.shell(args...), stdin)
}

// ok runs the shell, which must succeed, and returns its standard output.
func (f folder) ok(args ...string) string {
	f.Helper()
	got := f.run("", args...)
	if got.status != 0 {
		f.Fatalf("%q: status %d\n%s", args, got.status, got.stderr)
	}
	return got.stdout
}

func (f folder) equal(got, want string) {
	f.Helper()
	if got != want {
		f.Errorf("got  %q\nwant %q", got, want)
	}
}

// contains checks for each part, wherever lines happen to be wrapped.
func (f folder) contains(got string, parts ...string) {
	f.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(got), " "), strings.Join(strings.Fields(part), " ")) {
			f.Errorf("no %q in:\n%s", part, got)
		}
	}
}

// scenario is one run of the shell and what it must give.
type scenario struct {
	name, stdin string
	args        []string
	stdout      string
	stderr      string // a part of it; if empty, all of it
	status      int
}

func runScenarios(t *testing.T, files map[string]string, scenarios []scenario) {
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			got := newFolder(t, files).run(s.stdin, s.args...)
			if got.stdout != s.stdout || got.status != s.status || !strings.Contains(got.stderr, s.stderr) || s.stderr == "" && got.stderr != "" {
				t.Errorf("got  %q, status %d, message %q\nwant %q, status %d, message %q",
					got.stdout, got.status, got.stderr, s.stdout, s.status, s.stderr)
			}
		})
	}
}

func args(list ...string) []string { return list }
