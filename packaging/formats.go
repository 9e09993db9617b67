package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"path"
	"time"
)

// stamp is every file's date, so that packages do not depend on when they were made.
var stamp = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

type file struct {
	name string
	data []byte
}

func (f file) mode() fs.FileMode {
	for _, s := range systems {
		if name := path.Base(f.name); name == s.library || name == s.shell {
			return 0o755
		}
	}
	return 0o644
}

// must is for what is read from memory or written to it.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// within puts files in a folder.
func within(folder string, files ...file) (moved []file) {
	for _, f := range files {
		moved = append(moved, file{folder + "/" + f.name, f.data})
	}
	return moved
}

// checksums lists files as `sha256sum --check` reads them.
func checksums(files []file) file {
	sums := file{name: "SHA256SUMS"}
	for _, f := range files {
		sums.data = fmt.Appendf(sums.data, "%x  %s\n", sha256.Sum256(f.data), f.name)
	}
	return sums
}

// zipped gives each entry's sizes and checksum before its data. archive/zip would put
// them after it, in a data descriptor, and PyPI refuses a wheel that has one.
func zipped(name string, files []file) file {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, f := range files {
		packed := deflated(f.data)
		header := &zip.FileHeader{
			Name: f.name, Method: zip.Deflate, CreatorVersion: deflateVersion, ReaderVersion: deflateVersion,
			CRC32: crc32.ChecksumIEEE(f.data), CompressedSize64: uint64(len(packed)), UncompressedSize64: uint64(len(f.data)),
		}
		header.SetModTime(stamp) //nolint:staticcheck // CreateRaw does not read the field that replaces this
		header.SetMode(f.mode())
		must(must(archive.CreateRaw(header)).Write(packed))
	}
	err := archive.Close()
	return must(file{name, out.Bytes()}, err)
}

// deflateVersion is the first of the ZIP format that has Deflate, 2.0.
const deflateVersion = 20

func deflated(data []byte) []byte {
	var out bytes.Buffer
	w := must(flate.NewWriter(&out, flate.DefaultCompression))
	must(w.Write(data))
	err := w.Close()
	return must(out.Bytes(), err)
}

func tarball(name string, files []file) file {
	var out bytes.Buffer
	compressed := gzip.NewWriter(&out)
	archive := tar.NewWriter(compressed)
	var err error
	for _, f := range files {
		err = errors.Join(err, archive.WriteHeader(&tar.Header{Name: f.name, Size: int64(len(f.data)), Mode: int64(f.mode()), ModTime: stamp}))
		must(archive.Write(f.data))
	}
	err = errors.Join(err, archive.Close(), compressed.Close())
	return must(file{name, out.Bytes()}, err)
}
