package main

import (
	"flag"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

var dist = flag.String("dist", "", "the `folder` that make dist filled; without it, nothing is installed")

const (
	module = "github.com/sqlcluster/sqlcluster"
	// answer is what the job in testdata prints, in every host.
	answer = "300 rows, 3 clusters, ARI 1.0"
)

// user runs commands in an empty folder outside the checkout.
type user struct {
	*testing.T
	home, checkout, job string
	env                 []string
}

func newUser(t *testing.T) *user {
	if *dist == "" {
		t.Skip("make test-install runs this")
	}
	checkout, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	// A user's compiler does not have the Makefile's path to SQLite's headers.
	return &user{T: t, home: t.TempDir(), checkout: checkout, job: sqltest.Read(t, "testdata/job.sql"), env: []string{"C_INCLUDE_PATH=", "MAKEFLAGS="}}
}

func (u *user) run(program string, arguments ...string) string {
	u.Helper()
	var stderr strings.Builder
	command := exec.CommandContext(u.Context(), program, arguments...)
	command.Dir, command.Env, command.Stderr = u.home, append(os.Environ(), u.env...), &stderr
	out, err := command.Output()
	if err != nil {
		u.Fatalf("%s %q: %v\n%s%s", program, arguments, err, out, &stderr)
	}
	return strings.TrimSpace(string(out))
}

func (u *user) expectAnswer(program string, arguments ...string) {
	u.Helper()
	if got := u.run(program, arguments...); got != answer {
		u.Errorf("%s printed %q, want %q", program, got, answer)
	}
}

func (u *user) expectShellWorks(shell string) {
	u.Helper()
	u.expectAnswer(shell, "-list", "-noheader", ":memory:", u.job+"SELECT line FROM answer;")
}

func (u *user) expectLibraryWorks(library string) {
	u.Helper()
	u.expectAnswer(sqltest.Need(u, "sqlite3"), "-bail", "-init", os.DevNull, ":memory:", ".load '"+library+"'", u.job+"SELECT line FROM answer;")
}

// expectLicences checks a folder for our licence, and for notices that name the given works.
func (u *user) expectLicences(folder string, works ...string) {
	u.Helper()
	if sqltest.Read(u, filepath.Join(folder, "LICENSE")) != sqltest.Read(u, "../LICENSE") {
		u.Errorf("%s has another licence", folder)
	}
	notices := sqltest.Read(u, filepath.Join(folder, "NOTICES"))
	for _, work := range append(works, "The Go Authors", "The Gonum Authors") {
		if !strings.Contains(notices, work) {
			u.Errorf("the notices in %s leave out %s", folder, work)
		}
	}
}

// only returns the one file that matches a pattern.
func (u *user) only(pattern ...string) string {
	u.Helper()
	paths, err := filepath.Glob(filepath.Join(pattern...))
	if err != nil || len(paths) != 1 {
		u.Fatalf("%v matches %v: %v", pattern, paths, err)
	}
	return paths[0]
}

// systems returns those that were packaged. In CI that must be all.
func (u *user) systems() (names []string) {
	for _, name := range slices.Sorted(maps.Keys(systems)) {
		if found, _ := filepath.Glob(filepath.Join(*dist, "sqlcluster-*-"+name+".*")); found != nil || os.Getenv("CI") == "true" {
			names = append(names, name)
		}
	}
	return names
}

func (u *user) expectLibraryOf(system, path string) {
	u.Helper()
	if _, err := systems[system].inspect(path); err != nil || !strings.HasPrefix(path, u.home) {
		u.Errorf("on %s the loader gives %s: %v", system, path, err)
	}
}

// expectRefusal checks that a loader names a system that it cannot serve, and those that there are.
func (u *user) expectRefusal(message, system string) {
	u.Helper()
	for _, part := range append(u.systems(), "no library for "+system) {
		if !strings.Contains(message, part) {
			u.Errorf("no %q in %q", part, message)
		}
	}
}

// take copies a file of testdata to the user's folder.
func (u *user) take(name string) {
	u.Helper()
	u.run("cp", filepath.Join(u.checkout, "packaging/testdata", name), ".")
}

func TestMakeInstall(t *testing.T) {
	u := newUser(t)
	where := []string{"-C", u.checkout, "DESTDIR=" + filepath.Join(u.home, "staging area"), "PREFIX=/opt/fuzzy",
		"BUILD=" + filepath.Join(u.home, "build")} // other tests may be loading the checkout's library
	u.run("make", append(where, "install")...)
	prefix := filepath.Join(u.home, "staging area/opt/fuzzy")
	u.expectShellWorks(filepath.Join(prefix, "bin/sqlcluster"))
	u.expectLibraryWorks(filepath.Join(prefix, "lib/fuzzycluster"))

	u.run("make", append(where, "uninstall")...)
	err := filepath.WalkDir(prefix, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			t.Errorf("uninstall left %s", path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestArchive(t *testing.T) {
	u := newUser(t)
	u.run("tar", "-xzf", u.only(*dist, "*-linux-"+u.run("uname", "-m")+".tar.gz"))
	folder := u.only(u.home, "sqlcluster-*")
	u.expectShellWorks(filepath.Join(folder, "sqlcluster"))
	u.expectLibraryWorks(filepath.Join(folder, "fuzzycluster"))
	u.expectLicences(folder, "go-sqlite3", "SIL OPEN FONT LICENSE", "FreeType Team")
	for place, files := range map[string]int{folder: 5, *dist: 2*len(u.systems()) + 1} {
		u.home = place
		if out := u.run("sha256sum", "--check", "--strict", "SHA256SUMS"); strings.Count(out, ": OK") != files {
			t.Errorf("want %d checksums in %s, got\n%s", files, place, out)
		}
	}
}

func TestEveryArchive(t *testing.T) {
	u := newUser(t)
	for _, name := range u.systems() {
		tool := map[string]string{".gz": "tarfile", ".zip": "zipfile"}
		archive := u.only(*dist, "sqlcluster-*-"+name+".*")
		u.run(sqltest.Python(t), "-m", tool[filepath.Ext(archive)], "-e", archive, name)
		u.expectLibraryOf(name, u.only(u.home, name, "*", systems[name].library))
		u.expectLicences(filepath.Dir(u.only(u.home, name, "*", systems[name].shell)), "go-sqlite3")
	}
}

func TestMakeNamesFilesAsEachSystemDoes(t *testing.T) {
	for system, want := range map[string][]string{
		"linux": {"fuzzycluster.so", "sqlcluster"}, "darwin": {"fuzzycluster.dylib", "sqlcluster"}, "windows": {"fuzzycluster.dll", "sqlcluster.exe"},
	} {
		plan := exec.CommandContext(t.Context(), sqltest.Need(t, "make"), "-n", "-C", "..", "BUILD=build", "all")
		plan.Env = append(os.Environ(), "GOOS="+system, "MAKEFLAGS=")
		out, err := plan.CombinedOutput()
		if err != nil || !strings.Contains(string(out), "-o build/"+want[0]+" ./ext") || !strings.Contains(string(out), "-o build/"+want[1]+" ./cmd") {
			t.Errorf("for %s: %v\n%s", system, err, out)
		}
		if strings.Contains(string(out), "-install_name,@rpath/fuzzycluster.dylib") != (system == "darwin") {
			t.Errorf("the linker's flags for %s are wrong:\n%s", system, out)
		}
	}
}

func TestWheel(t *testing.T) {
	u := newUser(t)
	u.run(sqltest.Python(t), "-m", "venv", "venv")
	python := filepath.Join(u.home, "venv/bin/python")
	u.run(python, "-m", "pip", "install", "--no-index", "--disable-pip-version-check", "--find-links", *dist, "fuzzycluster")
	u.take("job.py")
	u.expectAnswer(python, "job.py", u.job)
	u.expectLicences(u.only(u.home, "venv/lib/*/site-packages/fuzzycluster-*.dist-info"))

	// Each system's wheel is installed as if for it, and Python is told that it runs there, or on a Mac.
	const find = `import sys, sysconfig, fuzzycluster
sysconfig.get_platform = lambda: sys.argv[1]
try: print(fuzzycluster.loadable_path())
except fuzzycluster.sqlite3.NotSupportedError as error: print(error)`
	for _, name := range u.systems() {
		platform := strings.Replace(name, "windows-x86_64", "win-amd64", 1)
		wheel := u.only(*dist, "*"+strings.NewReplacer("linux-", "linux_*", "-", "_").Replace(platform)+".whl")
		tag := strings.TrimSuffix(wheel[strings.LastIndex(wheel, "-")+1:], ".whl")
		u.run(python, "-m", "pip", "install", "--no-index", "--disable-pip-version-check", "--platform", tag, "--only-binary", ":all:", "--target", name, wheel)
		u.env = append(u.env, "PYTHONPATH="+name)
		u.expectLibraryOf(name, u.run(python, "-c", find, platform))
		u.expectRefusal(u.run(python, "-c", find, "macosx-14.0-arm64"), "macosx-14.0-arm64")
	}
}

func TestNpm(t *testing.T) {
	u := newUser(t)
	node, npm := sqltest.Need(t, "node"), sqltest.Need(t, "npm")
	u.run(npm, "init", "--yes")
	u.run(npm, "install", "--ignore-scripts", "--no-audit", "--no-fund", "better-sqlite3@12", u.only(*dist, "*.tgz"))
	// Compile better-sqlite3 against the installed headers, so that nothing comes
	// from outside the registry. Optimizing would triple the time.
	u.env = append(u.env, "CFLAGS=-O0", "CXXFLAGS=-O0", "npm_config_nodedir="+u.run(node, "-p", "path.resolve(process.execPath, '../..')"))
	u.run(npm, "run", "--prefix", "node_modules/better-sqlite3", "build-release")
	u.take("job.mjs")
	u.expectAnswer(node, "job.mjs", u.job)
	u.expectLicences(filepath.Join(u.home, "node_modules/fuzzycluster"))

	const find = `Object.defineProperties(process, {platform: {value: process.argv[1]}, arch: {value: process.argv[2]}});
		try { require("fuzzycluster").load({loadExtension: console.log}) } catch (error) { console.log(error.message) }`
	inNode := strings.NewReplacer("windows", "win32", "x86_64", "x64", "aarch64", "arm64")
	for _, name := range u.systems() {
		platform, arch, _ := strings.Cut(inNode.Replace(name), "-")
		u.expectLibraryOf(name, u.run(node, "-e", find, platform, arch))
	}
	u.expectRefusal(u.run(node, "-e", find, "darwin", "arm64"), "darwin-aarch64")
}

// TestGo installs the checkout's last commit, which is what git serves.
func TestGo(t *testing.T) {
	u := newUser(t)
	// The module cache is a new one, so that the real one learns of no unpublished
	// version. Dependencies come from the real one where they can.
	proxy := "file://" + u.run("go", "env", "GOMODCACHE") + "/cache/download," + u.run("go", "env", "GOPROXY")
	u.env = append(u.env,
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://"+u.checkout+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+module,
		"GOPRIVATE=github.com/sqlcluster", "GOPROXY="+proxy, "GOWORK=off",
		"GOFLAGS=-modcacherw -trimpath "+os.Getenv("GOFLAGS"), "CGO_CFLAGS=-O2", // as for the release, so that SQLite is not compiled again
		"GOMODCACHE="+filepath.Join(u.home, "modules"), "GOBIN="+filepath.Join(u.home, "bin"))
	version := "@" + u.run("git", "-C", u.checkout, "rev-parse", "HEAD")

	t.Run("install", func(t *testing.T) {
		u := *u
		u.T = t
		u.run("go", "install", module+"/cmd/sqlcluster"+version)
		u.expectShellWorks(filepath.Join(u.home, "bin/sqlcluster"))
	})
	for name, c := range map[string]struct{ pkg, cgo string }{"driver": {"/sql/driver", "1"}, "engine": {"/engine", "0"}} {
		t.Run(name, func(t *testing.T) {
			u := *u
			u.T, u.home, u.env = t, t.TempDir(), append(u.env, "CGO_ENABLED="+c.cgo)
			u.take(name + "/main.go")
			u.run("go", "mod", "init", "example.com/"+name)
			u.run("go", "get", module+c.pkg+version)
			u.expectAnswer("go", "run", ".", u.job)
		})
	}
}
