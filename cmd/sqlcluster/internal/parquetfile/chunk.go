package parquetfile

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// chunk gives the pages of one column in one row group, uncompressed and without padding.
type chunk struct {
	column *column
	codec  format.CompressionCodec
	fits   func(bytes int64) error

	// stored runs to the end of the file, as some writers understate a chunk's
	// length. The chunk ends when no values are left.
	stored *io.SectionReader
	in     *bufio.Reader
	left   int64

	pending []byte // of the present page
	served  int64
}

func newChunk(stored *parquet.File, about *format.ColumnMetaData, c *column, fits func(bytes int64) error) (*chunk, error) {
	if about.Codec == format.LZO || about.Codec > format.Lz4Raw {
		return nil, unsupported(c, fmt.Sprintf("the codec %s (number %d)", about.Codec, about.Codec))
	}
	start := about.DataPageOffset
	if at := about.DictionaryPageOffset; at > 0 && (at < start || start == 0) {
		start = at
	}
	return &chunk{column: c, codec: about.Codec, fits: fits, stored: io.NewSectionReader(stored, start, stored.Size()-start), left: about.NumValues}, nil
}

func unsupported(c *column, feature string) error {
	return fmt.Errorf("column %q uses %s, which cannot be read; save the file again with the usual settings", c.Name, feature)
}

// fill copies the next bytes to b. It gives fewer only with an error, which is io.EOF at the end.
func (c *chunk) fill(b []byte) (n int, err error) {
	for n < len(b) && err == nil {
		switch {
		case len(c.pending) > 0:
			copied := copy(b[n:], c.pending)
			n, c.pending = n+copied, c.pending[copied:]
		case c.left > 0:
			err = c.nextPage()
		default:
			c.in, c.pending, err = nil, nil, io.EOF // frees them
		}
	}
	c.served += int64(n)
	return n, err
}

// nextPage makes the next page pending.
func (c *chunk) nextPage() error {
	header, body, err := c.readPage()
	if err != nil {
		return c.damaged(err)
	}
	if header.Type == format.IndexPage {
		return nil
	}
	if err := c.fits(int64(header.UncompressedPageSize)); err != nil {
		return err
	}
	p, err := c.unpack(header, body)
	if err != nil {
		return c.damaged(err)
	}
	if _, unknown := parquet.LookupEncoding(p.encoding).(encoding.NotSupported); unknown {
		return unsupported(c.column, fmt.Sprintf("the encoding number %d", p.encoding))
	}
	if p.values, err = p.unpadded(c.column.leaf.Type()); err != nil {
		return c.damaged(err)
	}
	size := int32(len(p.levels) + len(p.values))
	header.CompressedPageSize, header.UncompressedPageSize, header.CRC = size, size, 0
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), header)
	c.pending = slices.Concat(encoded, p.levels, p.values)
	return err
}

func (c *chunk) damaged(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errShort
	}
	return damaged(fmt.Errorf("column %q: %w", c.column.Name, err))
}

// readPage returns a page as it is stored.
func (c *chunk) readPage() (*format.PageHeader, []byte, error) {
	if c.in == nil {
		c.in = bufio.NewReader(c.stored)
	}
	header := new(format.PageHeader)
	if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(c.in)).Decode(header); err != nil {
		return nil, nil, err
	}
	if header.CompressedPageSize < 0 || header.UncompressedPageSize < 0 || int64(header.CompressedPageSize) > c.stored.Size() {
		return nil, nil, errors.New("a page has an impossible size")
	}
	body := make([]byte, header.CompressedPageSize)
	if _, err := io.ReadFull(c.in, body); err != nil {
		return nil, nil, err
	}
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(body) {
		return nil, nil, errors.New("a page does not match its checksum")
	}
	return header, body, nil
}

// unpack decompresses a page, finds its parts and counts its values as read.
func (c *chunk) unpack(header *format.PageHeader, body []byte) (p page, err error) {
	size := int(header.UncompressedPageSize)
	switch header.Type {
	case format.DictionaryPage:
		p.encoding, p.count = format.Plain, int(header.DictionaryPageHeader.V.NumValues)
		p.values, err = c.decompress(body, size)
	case format.DataPage:
		h := header.DataPageHeader.V
		c.left -= int64(h.NumValues)
		if body, err = c.decompress(body, size); err == nil {
			p, err = splitLevels(h, body, c.column.leaf)
		}
	case format.DataPageV2:
		h := header.DataPageHeaderV2.V
		c.left -= int64(h.NumValues)
		levels := int(h.RepetitionLevelsByteLength) + int(h.DefinitionLevelsByteLength)
		if levels < 0 || levels > min(len(body), size) {
			return p, errShort
		}
		p = page{levels: body[:levels], values: body[levels:], encoding: h.Encoding, count: int(h.NumValues - h.NumNulls)}
		if !h.IsCompressed.Valid || h.IsCompressed.V {
			p.values, err = c.decompress(p.values, size-levels)
		}
	default:
		err = fmt.Errorf("a page is of the unknown type %d", header.Type)
	}
	return p, err
}

func (c *chunk) decompress(body []byte, size int) ([]byte, error) {
	if c.codec == format.Uncompressed || len(body) == 0 {
		return body, nil
	}
	return parquet.LookupCompressionCodec(c.codec).Decode(make([]byte, size), body)
}
