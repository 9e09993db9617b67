package importer

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/jsonfile"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/parquetfile"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/xlsxfile"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// format is a kind of file. One with a signature is known by that, whatever its name.
type format struct {
	name, signature string
	extensions      []string
	// read is nil for a format that is only recognized, to give advice.
	read   func(*input) (*tabular.Table, error)
	advice string
}

func formats() []format {
	return []format{
		{name: "text", extensions: []string{".csv", ".tsv", ".tab", ".txt"}, read: (*input).readText},
		{name: "JSON", extensions: []string{".json", ".jsonl", ".ndjson", ".geojson"}, read: (*input).readJSON},
		{name: "a workbook", signature: "PK\x03\x04", extensions: []string{".xlsx", ".xlsm", ".xlsb", ".ods", ".zip"}, read: (*input).readWorkbook},
		{name: "a Parquet file", signature: "PAR1", extensions: []string{".parquet", ".pq"}, read: (*input).readParquet},
		{name: "compressed with gzip", signature: "\x1f\x8b", extensions: []string{".gz"}, read: (*input).readGzip},
		{name: "an old or password-protected workbook", signature: "\xd0\xcf\x11\xe0", extensions: []string{".xls"}, advice: "save the sheet as .xlsx or CSV"},
		{name: "an encrypted Parquet file", signature: "PARE", advice: "decrypt it first"},
		{name: "compressed with Zstandard", signature: "\x28\xb5\x2f\xfd", extensions: []string{".zst"}, advice: "unpack it, or pipe it to -"},
		{name: "compressed with xz", signature: "\xfd7zXZ\x00", extensions: []string{".xz"}, advice: "unpack it, or pipe it to -"},
		{name: "a SQLite database", signature: "SQLite format 3\x00", advice: "open it with .open"},
	}
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// named returns the format that a file's name claims, or none.
func named(path string) format {
	for _, f := range formats() {
		if slices.Contains(f.extensions, extension(path)) {
			return f
		}
	}
	return format{}
}

// Takes reports whether a path names a file to import, and not a database.
func Takes(path string) bool { return path == Stdin || named(path).name != "" }

// TableName names a table after its file.
func TableName(path string) string {
	if path == Stdin {
		return "stdin"
	}
	base := filepath.Base(path)
	if extension(base) == ".gz" {
		if base = base[:len(base)-len(".gz")]; !Takes(base) {
			return base
		}
	}
	return cmp.Or(strings.TrimSuffix(base, filepath.Ext(base)), base)
}

// jsonStart tells JSON from a header such as [Date],[Amount].
var jsonStart = regexp.MustCompile(`^\s*(\{\s*("|\}\s*\{)|\[\s*([\[{"]|-?\d[\d.eE+-]*\s*,))`)

// read finds the table, by the format that the first bytes show, or else the name.
func (in *input) read() (*tabular.Table, error) {
	head, err := io.ReadAll(io.NewSectionReader(in.source, 0, min(in.size, 1024)))
	if err != nil {
		return nil, err
	}
	chosen := named(in.name)
	shown := slices.IndexFunc(formats(), func(f format) bool {
		// A signature of letters may also start a header, which has no zero bytes.
		return f.signature != "" && bytes.HasPrefix(head, []byte(f.signature)) && (!strings.HasPrefix(f.signature, "PAR") || slices.Contains(head, 0))
	})
	switch {
	case len(head) == 0:
		return nil, errors.New("the file is empty")
	case shown >= 0:
		chosen = formats()[shown]
	case len(head) > 262 && string(head[257:262]) == "ustar":
		return nil, errors.New("this is a tar archive; unpack it first")
	case extension(in.name) == ".gz": // some browsers unpack a download and keep its name
		in.name = strings.TrimSuffix(in.name, filepath.Ext(in.name))
		return in.read()
	case chosen.signature != "":
		return nil, fmt.Errorf("its name says that it is %s, but it starts with %.16q; if it is text, rename it or pipe it to -", chosen.name, head)
	case chosen.name != "JSON" && extension(in.name) != ".csv" && jsonStart.Match(bytes.Map(ascii, head)):
		chosen = named(".json")
	case chosen.name == "":
		chosen = named(".csv")
	}
	if chosen.read == nil {
		return nil, fmt.Errorf("this is %s; %s", chosen.name, chosen.advice)
	}
	return chosen.read(in)
}

// ascii drops a byte-order mark, and the zero bytes of UTF-16.
func ascii(r rune) rune {
	if r == 0 || r > 0x7f {
		return -1
	}
	return r
}

func (in *input) readGzip() (*tabular.Table, error) {
	if in.unzipped {
		return nil, errors.New("it is compressed with gzip twice over; unpack it first")
	}
	r, err := gzip.NewReader(io.NewSectionReader(in.source, 0, in.size))
	if err == nil {
		err = in.spool(io.LimitReader(r, in.limit+1))
	}
	var writing *os.PathError
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the gzip data ends too soon; the file may have been cut short")
	case errors.As(err, &writing), errors.Is(err, context.Canceled):
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("the gzip data is damaged: %w", err)
	}
	if err := in.fits(in.size); err != nil {
		return nil, err
	}
	in.unzipped = true
	return in.read()
}

func (in *input) readText() (*tabular.Table, error) {
	return tabular.Open(in.ctx, in.source, in.size, in.options)
}

func (in *input) readParquet() (*tabular.Table, error) {
	return parquetfile.Open(in.ctx, in.source, in.size, in.fits, in.progress(0, 1))
}

func (in *input) readJSON() (*tabular.Table, error) {
	return in.readGrid("record", func(grid *tabular.Grid, progress func(float64)) ([]string, error) {
		options := in.options
		options.Progress = progress
		text, assumed, err := tabular.Decode(in.ctx, in.source, in.size, options)
		if err != nil {
			return nil, err
		}
		lines := slices.Contains([]string{".jsonl", ".ndjson"}, extension(in.name))
		notes, err := jsonfile.Read(text, lines, options, grid)
		return append(assumed, notes...), err
	})
}

func (in *input) readWorkbook() (*tabular.Table, error) {
	book, err := xlsxfile.Open(in.source, in.size)
	if err == nil {
		err = in.fits(book.Unpacked())
	}
	if err != nil {
		return nil, err
	}
	return in.readGrid("row", func(grid *tabular.Grid, progress func(float64)) ([]string, error) {
		return book.Read(in.ctx, in.options.Sheet, grid, progress)
	})
}

// readGrid finds the table in the rows that fill gives.
func (in *input) readGrid(unit string, fill func(*tabular.Grid, func(done float64)) (notes []string, err error)) (*tabular.Table, error) {
	const parsing = 0.6 // its share of the time
	spool, err := in.scratch()
	if err != nil {
		return nil, err
	}
	grid := tabular.NewGrid(spool, unit)
	notes, err := fill(grid, in.progress(0, parsing))
	if err := cmp.Or(err, in.fits(grid.Cells())); err != nil {
		return nil, err
	}
	options := in.options
	options.Progress = in.progress(parsing, 1)
	table, err := grid.Open(in.ctx, options)
	if err != nil {
		return nil, err
	}
	table.Notes = append(notes, table.Notes...)
	return table, nil
}
