package parquetfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// plainFile is a view of a Parquet file in the form that parquet-go reads without
// fault: no compression, no empty row groups, and no padding after a page's values.
// Given the file itself, the library would use the first row group's codec for all
// of them, and would refuse a padded page or complain of it on standard error.
//
// Pages are rewritten as they are read, so the length of a chunk is not known in
// advance. Each chunk therefore gets a vast slot of offsets, and must be read in
// order from the start of it. The footer follows the last slot.
type plainFile struct {
	chunks []*chunk
	slot   int64
	footer []byte
	// fault is the first error in reading a chunk. The library takes some for the chunk's end.
	fault error
}

// newPlainFile reads no pages yet. fits is asked about the size of each.
func newPlainFile(stored *parquet.File, columns []column, fits func(bytes int64) error) (*plainFile, error) {
	groups := stored.Metadata().RowGroups
	p := &plainFile{slot: math.MaxInt64 / int64(len(groups)*len(columns)+2)}
	footer := format.FileMetaData{Version: 1, Schema: stored.Metadata().Schema}
	for _, group := range groups {
		if group.NumRows == 0 {
			continue
		}
		plain := format.RowGroup{NumRows: group.NumRows}
		for i, c := range group.Columns {
			if c.FilePath != "" {
				return nil, fmt.Errorf("this Parquet file only lists others, such as %q; import those", c.FilePath)
			}
			pages, err := newChunk(stored, &c.MetaData, &columns[i], fits)
			if err != nil {
				return nil, err
			}
			plain.Columns = append(plain.Columns, format.ColumnChunk{MetaData: format.ColumnMetaData{
				Type: c.MetaData.Type, NumValues: c.MetaData.NumValues, DataPageOffset: p.end(), TotalCompressedSize: p.slot,
			}})
			p.chunks = append(p.chunks, pages)
		}
		footer.RowGroups, footer.NumRows = append(footer.RowGroups, plain), footer.NumRows+group.NumRows
	}
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), &footer)
	if err != nil {
		return nil, damaged(err)
	}
	p.footer = append(binary.LittleEndian.AppendUint32(encoded, uint32(len(encoded))), magic...)
	return p, nil
}

// end is the offset after the last slot.
func (p *plainFile) end() int64 { return p.slot * int64(len(p.chunks)) }

func (p *plainFile) size() int64 { return p.end() + int64(len(p.footer)) }

func (p *plainFile) ReadAt(b []byte, offset int64) (int, error) {
	if offset >= p.end() {
		return bytes.NewReader(p.footer).ReadAt(b, offset-p.end())
	}
	c := p.chunks[offset/p.slot]
	if offset%p.slot != c.served { // the library goes back only to look for a dictionary
		return 0, errors.New("its dictionary is missing")
	}
	n, err := c.fill(b)
	if !errors.Is(err, io.EOF) {
		p.fault = cmp.Or(p.fault, err)
	}
	return n, err
}
