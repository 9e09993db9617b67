package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"time"
)

const summary = "Fuzzy spectral clustering inside SQLite"

// stamp is every file's date, so that packages do not depend on when they were made.
var stamp = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

type file struct {
	name string
	data []byte
}

func (f file) mode() fs.FileMode {
	if name := path.Base(f.name); name == libraryName || name == shellName {
		return 0o755
	}
	return 0o644
}

func source(name string) []byte {
	data, err := sources.ReadFile(name)
	if err != nil {
		panic(err) // the files are embedded
	}
	return data
}

// checksums lists files as `sha256sum --check` reads them.
func checksums(files []file) file {
	sums := file{name: "SHA256SUMS"}
	for _, f := range files {
		sums.data = fmt.Appendf(sums.data, "%x  %s\n", sha256.Sum256(f.data), f.name)
	}
	return sums
}

func (r *release) archive() (file, error) {
	name := fmt.Sprintf("sqlcluster-%s-linux-%s", r.version, r.machine)
	files := []file{
		{libraryName, r.library}, {shellName, r.shell},
		{"README.md", source("about.md")}, {"LICENSE", r.licence}, {"NOTICES", r.shellNotices},
	}
	return tarball(name+".tar.gz", name, append(files, checksums(files)))
}

func (r *release) npm() (file, error) {
	manifest, err := json.MarshalIndent(map[string]any{
		"name": "fuzzycluster", "version": r.version, "description": summary, "license": "MIT",
		"main": "index.js", "types": "index.d.ts",
		"os": []string{"linux"}, "cpu": []string{r.cpu}, "libc": []string{"glibc"},
	}, "", "  ")
	if err != nil {
		return file{}, err
	}
	return tarball("fuzzycluster-"+r.version+".tgz", "package", []file{
		{"package.json", manifest}, {"index.js", source("npm/index.js")}, {"index.d.ts", source("npm/index.d.ts")},
		{libraryName, r.library}, {"README.md", source("about.md")}, {"LICENSE", r.licence}, {"NOTICES", r.libraryNotices},
	})
}

// wheel follows PEP 427, with the platform tag of PEP 600. The library does not
// call Python, so one wheel serves every version of it.
func (r *release) wheel() (file, error) {
	tag := fmt.Sprintf("py3-none-manylinux_2_%d_%s", max(r.glibc, 17), r.machine) // 2.17 is the oldest on arm64
	info := "fuzzycluster-" + r.version + ".dist-info/"
	metadata := fmt.Appendf(nil, "Metadata-Version: 2.1\nName: fuzzycluster\nVersion: %s\nSummary: %s\nLicense: MIT\n"+
		"Description-Content-Type: text/markdown\n\n%s", r.version, summary, source("about.md"))
	files := []file{
		{"fuzzycluster/__init__.py", source("python/fuzzycluster/__init__.py")},
		{"fuzzycluster/py.typed", source("python/fuzzycluster/py.typed")},
		{"fuzzycluster/" + libraryName, r.library},
		{info + "METADATA", metadata},
		{info + "WHEEL", []byte("Wheel-Version: 1.0\nGenerator: sqlcluster\nRoot-Is-Purelib: false\nTag: " + tag + "\n")},
		{info + "LICENSE", r.licence},
		{info + "NOTICES", r.libraryNotices},
	}
	var record []byte
	for _, f := range files {
		sum := sha256.Sum256(f.data)
		record = fmt.Appendf(record, "%s,sha256=%s,%d\n", f.name, base64.RawURLEncoding.EncodeToString(sum[:]), len(f.data))
	}
	files = append(files, file{info + "RECORD", append(record, info+"RECORD,,\n"...)})

	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: stamp}
		header.SetMode(f.mode())
		w, err := archive.CreateHeader(header)
		if err == nil {
			_, err = w.Write(f.data)
		}
		if err != nil {
			return file{}, err
		}
	}
	err := archive.Close()
	return file{"fuzzycluster-" + r.version + "-" + tag + ".whl", out.Bytes()}, err
}

func tarball(name, folder string, files []file) (file, error) {
	var out bytes.Buffer
	compressed := gzip.NewWriter(&out)
	archive := tar.NewWriter(compressed)
	for _, f := range files {
		err := archive.WriteHeader(&tar.Header{Name: folder + "/" + f.name, Size: int64(len(f.data)), Mode: int64(f.mode()), ModTime: stamp})
		if err == nil {
			_, err = archive.Write(f.data)
		}
		if err != nil {
			return file{}, err
		}
	}
	err := errors.Join(archive.Close(), compressed.Close())
	return file{name, out.Bytes()}, err
}
