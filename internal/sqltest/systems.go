package sqltest

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// System is one whose release runs here under an emulator.
type System struct {
	Name string
	// Shell and Library are the paths of its release.
	Shell, Library string

	host     string
	emulator []string
}

// OtherSystems returns arm64 and Windows. The test is skipped unless
// FUZZYCLUSTER_BUILD names the folder of their builds, as `make test-systems` does.
func OtherSystems(t testing.TB) []System {
	t.Helper()
	build := os.Getenv("FUZZYCLUSTER_BUILD")
	if build == "" {
		t.Skip("make test-systems runs this")
	}
	system := func(name, shell, library string, emulator ...string) System {
		folder := filepath.Join(build, "release", name)
		return System{name, filepath.Join(folder, shell), filepath.Join(folder, library), filepath.Join(build, "host", name+".exe"), emulator}
	}
	return []System{
		system("linux-aarch64", "sqlcluster", "fuzzycluster.so", Need(t, "qemu-aarch64"), "-L", "/usr/aarch64-linux-gnu"),
		system("windows-x86_64", "sqlcluster.exe", "fuzzycluster.dll", Need(t, "wine")),
	}
}

// Windows says whether the system is that.
func (s System) Windows() bool { return strings.HasPrefix(s.Name, "windows") }

// Path spells an absolute path of this machine as the system's programs do.
func (s System) Path(path string) string {
	if s.Windows() && filepath.IsAbs(path) {
		return "Z:" + strings.ReplaceAll(path, "/", `\`)
	}
	return path
}

// Command returns the command that runs one of the system's programs.
func (s System) Command(t testing.TB, program string, arguments ...string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), s.emulator[0], slices.Concat(s.emulator[1:], []string{program}, arguments)...)
	// Wine converts names of files by the locale.
	command.Env = append(os.Environ(), "LC_ALL=C.UTF-8")
	return command
}

// Run is [RunInShell] with the system's library.
func (s System) Run(t testing.TB, database, script string) {
	t.Helper()
	runIn(t, script, func(input string) string {
		host := s.Command(t, s.host, s.Path(database))
		host.Stdin = strings.NewReader(".load '" + s.Path(s.Library) + "'\n" + input + "\n")
		out, err := host.CombinedOutput()
		if err != nil {
			t.Fatalf("on %s: %v\n%s", s.Name, err, out)
		}
		return string(out)
	})
}
