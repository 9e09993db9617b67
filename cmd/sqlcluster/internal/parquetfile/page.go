package parquetfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"math/bits"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/encoding/bitpacked"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
)

var errShort = errors.New("a page ends too soon")

// page is the content of a page, decompressed.
type page struct {
	levels, values []byte
	encoding       format.Encoding
	count          int // of the values, which leave out nulls
}

// splitLevels parts a page of version 1. Its repetition and definition levels come
// first, if the column has them, and only the latter tell how many values follow.
func splitLevels(h format.DataPageHeader, body []byte, leaf *parquet.Column) (page, error) {
	p := page{values: body, encoding: h.Encoding, count: int(h.NumValues)}
	var stored []byte
	var ok bool
	if leaf.MaxRepetitionLevel() > 0 {
		if _, p.values, ok = cutPrefixed(p.values); !ok {
			return p, errShort
		}
	}
	if most := leaf.MaxDefinitionLevel(); most > 0 {
		if stored, p.values, ok = cutPrefixed(p.values); !ok {
			return p, errShort
		}
		width := bits.Len(uint(most))
		var decoder encoding.Encoding = &rle.Encoding{BitWidth: width}
		if h.DefinitionLevelEncoding == format.BitPacked {
			decoder = &bitpacked.Encoding{BitWidth: width}
		}
		levels, err := decoder.DecodeLevels(nil, stored)
		if err != nil {
			return p, err
		}
		if p.count < 0 || p.count > len(levels) {
			return p, errShort
		}
		p.count = bytes.Count(levels[:p.count], []byte{byte(most)})
	}
	p.levels = body[:len(body)-len(p.values)]
	return p, nil
}

// cutPrefixed takes from b a length in four bytes, and that many bytes.
func cutPrefixed(b []byte) (content, rest []byte, ok bool) {
	if len(b) < 4 {
		return nil, nil, false
	}
	end := 4 + int64(binary.LittleEndian.Uint32(b))
	if end > int64(len(b)) {
		return nil, nil, false
	}
	return b[4:end], b[end:], true
}

// unpadded returns the bytes that the values take, and checks that they are all there.
// The format lets more follow, and fastparquet adds eight.
func (p page) unpadded(t parquet.Type) ([]byte, error) {
	if p.count < 0 {
		return nil, errors.New("a page has an impossible count")
	}
	switch p.encoding {
	case format.Plain, format.ByteStreamSplit:
		size := p.plainSize(t)
		if size > int64(len(p.values)) {
			return nil, errShort
		}
		return p.values[:size], nil
	case format.DeltaLengthByteArray, format.DeltaByteArray:
		// The lengths come first. Their header has the size of a block, its parts, and the count.
		var count uint64
		for i, in := 0, bytes.NewReader(p.values); i < 3; i++ {
			count, _ = binary.ReadUvarint(in) // a page of nulls may be empty, and counts 0
		}
		if count != uint64(p.count) {
			return nil, errors.New("a page holds another number of values than it declares")
		}
	}
	return p.values, nil
}

// plainSize returns the bytes that the values need in the plain encoding.
func (p page) plainSize(t parquet.Type) int64 {
	n := int64(p.count)
	switch t.Kind() {
	case parquet.ByteArray:
		return prefixedSize(p.values, p.count)
	case parquet.FixedLenByteArray:
		return n * int64(max(0, t.Length()))
	case parquet.Boolean:
		return (n + 7) / 8
	case parquet.Int32, parquet.Float:
		return 4 * n
	case parquet.Int64, parquet.Double:
		return 8 * n
	case parquet.Int96:
		return 12 * n
	}
	return 0 // a column of nulls
}

// prefixedSize returns the bytes that the first values take, each after its length.
func prefixedSize(values []byte, count int) int64 {
	rest := values
	for range count {
		var ok bool
		if _, rest, ok = cutPrefixed(rest); !ok {
			return math.MaxInt64
		}
	}
	return int64(len(values) - len(rest))
}
