package main

import (
	"bytes"
	"debug/buildinfo"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var licenceFile = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents)`)

// notices returns the licences of Go and of every module linked into some binaries.
func notices(binaries ...string) ([]byte, error) {
	modules := map[string]bool{}
	for _, binary := range binaries {
		info, err := buildinfo.ReadFile(binary)
		if err != nil {
			return nil, err
		}
		for _, dep := range info.Deps {
			modules[dep.Path] = true
		}
	}
	text := bytes.NewBufferString("These programs include the following work of others. Any SQLite code in them is in the public domain.\n")
	if modules["github.com/golang/freetype"] {
		// Its licence asks for this credit.
		text.WriteString("The shell is based in part on the work of the FreeType Team, used under the FreeType License.\n")
	}
	if err := appendLicences(text, "The Go runtime and standard library", "env", "GOROOT"); err != nil {
		return nil, err
	}
	for _, module := range slices.Sorted(maps.Keys(modules)) {
		if err := appendLicences(text, module, "list", "-m", "-f", "{{.Dir}}", module); err != nil {
			return nil, err
		}
	}
	return text.Bytes(), nil
}

// appendLicences adds the licences in the folder that a go command prints.
func appendLicences(text *bytes.Buffer, title string, arguments ...string) error {
	out, err := exec.Command("go", arguments...).Output()
	if err != nil {
		return fmt.Errorf("finding %s: %w", title, err)
	}
	root, before := strings.TrimSpace(string(out)), text.Len()
	// Some modules keep the terms of the code that they borrowed in a folder.
	for _, folder := range []string{".", "licenses", "THIRD_PARTY_LICENSES"} {
		entries, _ := os.ReadDir(filepath.Join(root, folder)) // most have no such folder
		for _, entry := range entries {
			if entry.IsDir() || folder == "." && !licenceFile.MatchString(entry.Name()) {
				continue
			}
			name := filepath.Join(folder, entry.Name())
			terms, err := os.ReadFile(filepath.Join(root, name))
			if err != nil {
				return err
			}
			fmt.Fprintf(text, "\n==== %s: %s ====\n\n%s\n", title, name, bytes.TrimSpace(terms))
		}
	}
	if text.Len() == before {
		return fmt.Errorf("%s has no licence file in %s", title, root)
	}
	return nil
}
