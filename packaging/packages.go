package main

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/internal/release"
)

const summary = "Fuzzy spectral clustering inside SQLite"

func source(name string) []byte { return must(sources.ReadFile(name)) }

func (b *build) archive(licence []byte) file {
	name := "sqlcluster-" + release.Version + "-" + b.name
	files := []file{b.library, b.shell, {"README.md", source("about.md")}, {"LICENSE", licence}, {"NOTICES", b.shellNotices}}
	files = within(name, append(files, checksums(files))...)
	if strings.HasPrefix(b.name, "windows") {
		return zipped(name+".zip", files)
	}
	return tarball(name+".tar.gz", files)
}

// npmPackage has every library, as npm cannot pick among files on a disk as pip does.
// Its manifest names no system, so that index.js can say which there are.
func npmPackage(builds []*build, licence []byte) (file, error) {
	var libraries []file
	var paths []string
	for _, b := range builds {
		libraries, paths = append(libraries, within(b.name, b.library)...), append(paths, b.libraryPath)
	}
	credits, err := notices(paths...)
	manifest := must(json.MarshalIndent(map[string]string{
		"name": "fuzzycluster", "version": release.Version, "description": summary, "license": "MIT",
		"main": "index.js", "types": "index.d.ts",
	}, "", "  "))
	files := []file{
		{"package.json", manifest}, {"index.js", source("npm/index.js")}, {"index.d.ts", source("npm/index.d.ts")},
		{"README.md", source("about.md")}, {"LICENSE", licence}, {"NOTICES", credits},
	}
	return tarball("fuzzycluster-"+release.Version+".tgz", within("package", slices.Concat(files, libraries)...)), err
}

// entryPoints make the wheel a plugin of Datasette and of sqlite-utils.
const entryPoints = `[datasette]
fuzzycluster = fuzzycluster._plugin

[sqlite_utils]
fuzzycluster = fuzzycluster._plugin
`

// wheel follows PEP 427. The library does not call Python, so one wheel serves every version of it.
func (b *build) wheel(licence []byte) file {
	tag, info := "py3-none-"+b.tag, "fuzzycluster-"+release.Version+".dist-info"
	metadata := fmt.Appendf(nil, "Metadata-Version: 2.1\nName: fuzzycluster\nVersion: %s\nSummary: %s\nLicense: MIT\n"+
		"Description-Content-Type: text/markdown\n\n%s", release.Version, summary, source("about.md"))
	python := func(name string) file { return file{name, source("python/fuzzycluster/" + name)} }
	files := slices.Concat(
		within("fuzzycluster", python("__init__.py"), python("_plugin.py"), python("py.typed")),
		within("fuzzycluster/"+b.name, b.library),
		within(info,
			file{"METADATA", metadata},
			file{"WHEEL", []byte("Wheel-Version: 1.0\nGenerator: sqlcluster\nRoot-Is-Purelib: false\nTag: " + tag + "\n")},
			file{"entry_points.txt", []byte(entryPoints)},
			file{"LICENSE", licence}, file{"NOTICES", b.libraryNotices}))
	var record []byte
	for _, f := range files {
		sum := sha256.Sum256(f.data)
		record = fmt.Appendf(record, "%s,sha256=%s,%d\n", f.name, base64.RawURLEncoding.EncodeToString(sum[:]), len(f.data))
	}
	files = append(files, file{info + "/RECORD", append(record, info+"/RECORD,,\n"...)})
	return zipped("fuzzycluster-"+release.Version+"-"+tag+".whl", files)
}
