// Command packaging wraps a built library and shell as an archive, a Python wheel
// and an npm package. `make dist` runs it:
//
//	go run ./packaging BUILD_FOLDER DIST_FOLDER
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

//go:embed about.md npm python/fuzzycluster/__init__.py python/fuzzycluster/py.typed
var sources embed.FS

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: packaging BUILD_FOLDER DIST_FOLDER")
		os.Exit(2)
	}
	if err := run(os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, "packaging:", err)
		os.Exit(1)
	}
}

func run(build, dist string) error {
	r, err := readRelease(build)
	if err != nil {
		return err
	}
	var packages []file
	for _, pack := range []func() (file, error){r.archive, r.wheel, r.npm} {
		p, err := pack()
		if err != nil {
			return err
		}
		packages = append(packages, p)
	}
	err = os.MkdirAll(dist, 0o755)
	for _, p := range append(packages, checksums(packages)) {
		err = errors.Join(err, os.WriteFile(filepath.Join(dist, p.name), p.data, 0o644))
		fmt.Println(filepath.Join(dist, p.name))
	}
	return err
}
