// Command packaging wraps built libraries and shells. Each system gets an archive
// and a Python wheel, and one npm package serves them all. `make dist` runs it:
//
//	go run ./packaging DIST_FOLDER BUILD_FOLDER...
//
// The formats are plain zip and tar files, written here so that a release needs
// neither Python nor Node.js, and so that the same binaries give the same bytes.
package main

import (
	"embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

//go:embed about.md npm python/fuzzycluster/*.py python/fuzzycluster/py.typed
var sources embed.FS

func main() {
	if len(os.Args) < 3 {
		fmt.Fprintln(os.Stderr, "usage: packaging DIST_FOLDER BUILD_FOLDER...")
		os.Exit(2)
	}
	if err := run(os.Args[1], os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, "packaging:", err)
		os.Exit(1)
	}
}

func run(dist string, folders []string) error {
	licence, err := os.ReadFile("LICENSE")
	if err != nil {
		return err
	}
	var builds []*build
	var packages []file
	for _, folder := range folders {
		b, err := readBuild(folder)
		if err != nil {
			return err
		}
		builds, packages = append(builds, b), append(packages, b.archive(licence), b.wheel(licence))
	}
	npm, err := npmPackage(builds, licence)
	if err != nil {
		return err
	}
	packages = append(packages, npm)
	err = os.MkdirAll(dist, 0o755)
	for _, p := range append(packages, checksums(packages)) {
		err = errors.Join(err, os.WriteFile(filepath.Join(dist, p.name), p.data, 0o644))
		fmt.Println(filepath.Join(dist, p.name))
	}
	return err
}
