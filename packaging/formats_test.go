package main

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"io"
	"testing"
)

// PyPI reads a wheel from its start, and wants each entry's own header to agree with the directory.
func TestAWheelHasNoDataDescriptors(t *testing.T) {
	b := &build{name: "linux-x86_64", tag: "any", library: file{"fuzzycluster.so", bytes.Repeat([]byte("code"), 1000)}}
	wheel := b.wheel([]byte("licence")).data
	const headerSize, hasDescriptor = 30, 1 << 3
	rest := wheel
	for _, f := range must(zip.NewReader(bytes.NewReader(wheel), int64(len(wheel)))).File {
		word := func(at int) uint64 { return uint64(binary.LittleEndian.Uint32(rest[at:])) }
		if !bytes.HasPrefix(rest, []byte("PK\x03\x04")) || (f.Flags|uint16(rest[6]))&hasDescriptor != 0 ||
			word(14) != uint64(f.CRC32) || word(18) != f.CompressedSize64 || word(22) != f.UncompressedSize64 {
			t.Fatalf("%s has the header %x", f.Name, rest[:headerSize])
		}
		if _, err := io.ReadAll(must(f.Open())); err != nil || !f.Modified.Equal(stamp) || f.Mode() != (file{name: f.Name}).mode() {
			t.Errorf("%s is of %v, with the mode %v: %v", f.Name, f.Modified, f.Mode(), err)
		}
		rest = wheel[must(f.DataOffset())+int64(f.CompressedSize64):]
	}
	if !bytes.HasPrefix(rest, []byte("PK\x01\x02")) {
		t.Errorf("%.16x follows the last entry, and not the directory", rest)
	}
}
