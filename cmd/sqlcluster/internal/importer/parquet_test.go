package importer

import (
	"encoding/binary"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	spec "github.com/parquet-go/parquet-go/format"
)

// group is a row group of one column, in one page.
type group struct {
	codec    spec.CompressionCodec
	encoding spec.Encoding
	rows     int
	// levels counts the page's values with its nulls, if that is not rows.
	levels int
	page   string
}

// handmade returns a Parquet file of a kind that parquet-go does not write. The path leads to its one column.
func handmade(t *testing.T, path []spec.SchemaElement, groups []group, edits ...func(*spec.FileMetaData)) string {
	encode := func(v any) []byte {
		b, err := thrift.Marshal(new(thrift.CompactProtocol), v)
		check(t, err)
		return b
	}
	file := []byte("PAR1")
	footer := spec.FileMetaData{Version: 1, Schema: append([]spec.SchemaElement{{Name: "root", NumChildren: thrift.New[int32](1)}}, path...)}
	for _, g := range groups {
		about := spec.ColumnMetaData{Type: path[len(path)-1].Type.V, Codec: g.codec, NumValues: int64(max(g.rows, g.levels))}
		if g.rows == 0 {
			about.DictionaryPageOffset = int64(len(file)) // as Arrow writes it, with no offset for the data
		} else {
			codec := g.codec
			if codec == spec.Lz4 || codec == spec.LZO {
				codec = spec.Lz4Raw
			}
			body, err := parquet.LookupCompressionCodec(codec).Encode(nil, []byte(g.page))
			check(t, err)
			header := encode(&spec.PageHeader{
				Type: spec.DataPage, UncompressedPageSize: int32(len(g.page)), CompressedPageSize: int32(len(body)),
				DataPageHeader: thrift.New(spec.DataPageHeader{
					NumValues: int32(about.NumValues), Encoding: g.encoding, DefinitionLevelEncoding: spec.RLE, RepetitionLevelEncoding: spec.RLE,
				}),
			})
			about.DataPageOffset, about.TotalCompressedSize = int64(len(file)), int64(len(header)+len(body))
			file = slices.Concat(file, header, body)
		}
		footer.NumRows += int64(g.rows)
		footer.RowGroups = append(footer.RowGroups, spec.RowGroup{NumRows: int64(g.rows), Columns: []spec.ColumnChunk{{MetaData: about}}})
	}
	for _, edit := range edits {
		edit(&footer)
	}
	end := encode(&footer)
	return string(binary.LittleEndian.AppendUint32(append(file, end...), uint32(len(end)))) + "PAR1"
}

// leaf is the path to a column called v.
func leaf(physical spec.Type, repetition spec.FieldRepetitionType, logical spec.LogicalTypeValue, length int32) []spec.SchemaElement {
	e := spec.SchemaElement{Name: "v", Type: thrift.New(physical), RepetitionType: thrift.New(repetition), LogicalType: spec.LogicalType{Value: logical}}
	if length > 0 {
		e.TypeLength = thrift.New(length)
	}
	return []spec.SchemaElement{e}
}

// prefixed puts each string after its length, as Parquet stores text and levels.
func prefixed(values ...string) string {
	var b []byte
	for _, v := range values {
		b = append(binary.LittleEndian.AppendUint32(b, uint32(len(v))), v...)
	}
	return string(b)
}

var (
	integers = leaf(spec.Int32, spec.Required, nil, 0)
	texts    = leaf(spec.ByteArray, spec.Required, &spec.StringType{}, 0)
)

const (
	one, two = "\x01\x00\x00\x00", "\x02\x00\x00\x00"
	padding  = "\x00\x00\x00\x00\x00\x00\x00\x00"
)

func TestUnusualParquetIsRead(t *testing.T) {
	const (
		halves = "\x00\x3e\x00\xc0\x01\x00" // 1.5, -2 and the least above 0
		// noon is 43,200 seconds in nanoseconds, and then the Julian day of 2000-01-01.
		noon = "\x00\x80\xa7\x48\x4a\x27\x00\x00\x59\x68\x25\x00"
	)
	half := func(repetition spec.FieldRepetitionType) []spec.SchemaElement {
		return leaf(spec.FixedLenByteArray, repetition, &spec.Float16Type{}, 2)
	}
	for name, c := range map[string]struct{ content, table string }{
		"float16": {handmade(t, half(spec.Required), []group{{rows: 3, page: halves}}), "v / 1.5 / -2.0 / 5.9604645e-08"},
		"lists of float16": {
			handmade(t, half(spec.Repeated), []group{{rows: 2, levels: 3, page: prefixed("\x03\x02", "\x03\x07") + halves}}),
			"v / <[1.5,-2]> / <[5.9604645e-08]>",
		},
		"empty groups": {handmade(t, integers, []group{{}, {rows: 1, page: one}, {}, {rows: 1, page: two}, {}}), "v / 1 / 2"},
		"no rows":      {handmade(t, integers, []group{{}}), ""},
		"no groups":    {handmade(t, integers, nil), ""},
		"codecs": {handmade(t, integers, []group{
			{rows: 1, page: one}, {codec: spec.Snappy, rows: 1, page: two}, {codec: spec.Gzip, rows: 1, page: one},
			{codec: spec.Lz4, rows: 1, page: two}, {codec: spec.Zstd, rows: 1, page: one}, {rows: 1, page: two},
		}), "v / 1 / 2 / 1 / 2 / 1 / 2"},
		"padded text": {handmade(t, texts, []group{{codec: spec.Snappy, rows: 3, page: prefixed("a", "b", "") + padding}}), "v / <a> / <b> / <>"},
		"padded text with nulls": {
			handmade(t, leaf(spec.ByteArray, spec.Optional, &spec.StringType{}, 0), []group{{rows: 3, page: prefixed("\x03\x05", "a", "b") + padding}}),
			"v / <a> / NULL / <b>",
		},
		"padded times":    {handmade(t, leaf(spec.Int96, spec.Required, nil, 0), []group{{rows: 1, page: noon + padding}}), "v / <2000-01-01 12:00:00>"},
		"padded decimals": {handmade(t, leaf(spec.FixedLenByteArray, spec.Required, &spec.DecimalType{Scale: 1, Precision: 6}, 3), []group{{rows: 1, page: "\x00\x00\x0f" + padding}}), "v / 1.5"},
		"small integers":  {handmade(t, leaf(spec.Int32, spec.Required, &spec.IntType{BitWidth: 8, IsSigned: true}, 0), []group{{rows: 2, page: one + two}}), "v / 1 / 2"},
		"no total":        {handmade(t, integers, []group{{rows: 1, page: one}}, func(f *spec.FileMetaData) { f.NumRows = 0 }), "v / 1"},
		"a length that leaves out a header": {
			handmade(t, integers, []group{{rows: 1, page: one}}, func(f *spec.FileMetaData) { f.RowGroups[0].Columns[0].MetaData.TotalCompressedSize = 4 }), "v / 1",
		},
	} {
		if table, message := read(t, "a.parquet", c.content, ""); table != c.table || message != "" {
			t.Errorf("%s: got %q with %q, want %q", name, table, message, c.table)
		}
	}
}

func TestParquetOfManyPagesIsReadWhole(t *testing.T) {
	rows, want := slices.Repeat(towns, 400), "town code height mass"+strings.Repeat(townsTable[strings.Index(townsTable, " /"):], 400)
	for version := 1; version <= 2; version++ {
		content := parquetOf(t, rows, parquet.DataPageVersion(version), parquet.PageBufferSize(256), parquet.MaxRowsPerRowGroup(500), parquet.Compression(&parquet.Snappy))
		if table, message := read(t, "a.parquet", content, ""); table != want {
			t.Errorf("version %d: got %.200q with %q", version, table, message)
		}
	}
}

func TestOnlyDamagedParquetIsCalledSo(t *testing.T) {
	single := []group{{rows: 1, page: one}}
	for want, c := range map[string]struct {
		content string
		damaged bool
	}{
		`column "v" uses the codec LZO`:          {content: handmade(t, integers, []group{{codec: spec.LZO, rows: 1, page: one}})},
		`column "v" uses the encoding number 99`: {content: handmade(t, integers, []group{{encoding: 99, rows: 1, page: one}})},
		`only lists others, such as "0.parquet"`: {content: handmade(t, integers, single, func(f *spec.FileMetaData) { f.RowGroups[0].Columns[0].FilePath = "0.parquet" })},
		`column "v": a page ends too soon`:       {handmade(t, texts, []group{{rows: 2, page: prefixed("a")}}), true},
		"declares 2 rows and holds 1":            {handmade(t, integers, single, func(f *spec.FileMetaData) { f.NumRows = 2 }), true},
		"its dictionary is missing":              {handmade(t, integers, []group{{encoding: spec.RLEDictionary, rows: 1, page: "\x01\x02\x00"}}), true},
		"another number of values":               {handmade(t, texts, []group{{encoding: spec.DeltaLengthByteArray, rows: 2, page: "\x80\x01\x04\x01\x02a"}}), true},
	} {
		if _, message := read(t, "a.parquet", c.content, ""); !strings.Contains(message, want) || strings.Contains(message, "damaged") != c.damaged {
			t.Errorf("got %q, want %q", message, want)
		}
	}
}

// parquet-go prints straight to the descriptor, which only another process can watch.
func TestNoLibraryPrints(t *testing.T) {
	var stderr strings.Builder
	tests := exec.CommandContext(t.Context(), os.Args[0], "-test.run=Parquet|Damage", "-test.v")
	tests.Stderr = &stderr
	if out, err := tests.Output(); err != nil || stderr.Len() > 0 || !strings.Contains(string(out), "PASS: TestUnusualParquetIsRead") {
		t.Errorf("%v, with %q on standard error\n%s", err, &stderr, out)
	}
}
