package tabular

import (
	"context"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// maxFooter is the most rows that the notes under a table are taken to have.
const maxFooter = 10

// file is a file whose layout and types are being found.
type file struct {
	Table

	ctx     context.Context
	source  io.ReaderAt
	size    int64
	options Options
	pass    int   // whole readings of the file that are done, for progress
	grid    *Grid // nil for delimited text

	encoding  encoding.Encoding
	start     int64 // the first byte after the byte-order mark
	skip      int   // lines before the first record
	delimiter byte
	names     []string // the header's cells
	firstLine int      // the data starts on or after this line
}

// Open examines size bytes of delimited text. The context also governs [Table.Rows].
func Open(ctx context.Context, source io.ReaderAt, size int64, options Options) (*Table, error) {
	f := newFile(ctx, source, size, options)
	if err := f.detectEncoding(); err != nil {
		return nil, err
	}
	f.pass++
	f.detectDelimiter()
	return f.examine()
}

func newFile(ctx context.Context, source io.ReaderAt, size int64, options Options) *file {
	f := &file{ctx: ctx, source: source, size: size, options: options, skip: max(options.Skip, options.HeaderLine-1)}
	f.Unit, f.Rows = "line", f.rows
	return f
}

// examine finds the header, the rows of data and the types.
func (f *file) examine() (*Table, error) {
	if err := f.detectHeader(); err != nil {
		return nil, err
	}
	if err := CheckWidth(len(f.names)); err != nil {
		return nil, err
	}
	tallies, err := f.survey()
	if err != nil {
		return nil, err
	}
	f.pass++
	for i, t := range tallies {
		// A separator at the end of every line does not make a column.
		if t.filled > 0 || tidyName(f.names[i]) != "" || !f.HasHeader && i < len(f.options.Into) {
			f.Columns = append(f.Columns, Column{Name: f.names[i], index: i})
		}
	}
	if len(f.Columns) == 0 {
		return nil, errors.New("the file is empty")
	}
	f.nameColumns()
	return &f.Table, f.typeColumns(tallies)
}

func (f *file) rows(yield func(line int, values []any) error) error {
	values := make([]any, len(f.Columns))
	return f.eachRow(func(rec record) error {
		for i := range f.Columns {
			values[i] = f.Columns[i].value(rec)
		}
		return yield(rec.line, values)
	})
}

// eachRow visits the records that the survey has counted as data.
func (f *file) eachRow(visit func(record) error) error {
	left := f.Count
	err := f.eachRecord(func(rec record) error {
		if left == 0 {
			return nil // a footer
		}
		left--
		return visit(rec)
	})
	if err == nil && left > 0 {
		return errors.New("the file changed while it was being read")
	}
	return err
}

// records starts a reading of the file. The delimiter matters only to text.
func (f *file) records(delimiter byte) interface{ next() (record, error) } {
	if f.grid != nil {
		return f.grid.newReader(f.raw(), f.skip)
	}
	return newReader(f.decoded(), delimiter, f.skip)
}

// eachRecord visits the records below the header.
func (f *file) eachRecord(visit func(record) error) error {
	in := f.records(f.delimiter)
	for {
		rec, err := in.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if rec.line >= f.firstLine {
			if err := visit(rec); err != nil {
				return err
			}
		}
	}
}

// survey checks every row, counts them and tallies their cells. It runs a few
// rows behind the reader, to tell a footer from data.
func (f *file) survey() ([]tally, error) {
	tallies := make([]tally, len(f.names))
	take := func(rec record) error {
		if err := f.check(rec); err != nil {
			return err
		}
		for i := range tallies {
			tallies[i].add(rec, i)
		}
		f.Count++
		return nil
	}
	var held [maxFooter]record
	seen := 0
	err := f.eachRecord(func(rec record) error {
		rec, held[seen%maxFooter] = held[seen%maxFooter], rec
		if seen++; seen <= maxFooter {
			return nil
		}
		return take(rec)
	})
	if err != nil {
		return nil, err
	}
	var tail []record
	for i := max(0, seen-maxFooter); i < seen; i++ {
		tail = append(tail, held[i%maxFooter])
	}
	footer := f.footer(tail)
	for i, rec := range tail[:footer] {
		if i == footer-1 && f.isTotal(rec, tallies) {
			break
		}
		if err := take(rec); err != nil {
			return nil, err
		}
	}
	if footer < len(tail) {
		rec := tail[footer]
		f.note("the text from %s on is left out as a footnote (-all-rows keeps it): %.40q", f.At(rec.line), rec.cells[0])
	}
	return tallies, nil
}

// check refuses a row whose cells cannot be matched to the columns.
func (f *file) check(rec record) error {
	width := len(f.names)
	needed := width // a header may end in separators that the rows lack
	for f.HasHeader && needed > 0 && f.names[needed-1] == "" {
		needed--
	}
	switch n := len(rec.cells); {
	case n > width && (record{cells: rec.cells[width:]}).filled() > 0:
		return f.errorAt(rec.line, "%d fields where %d are expected; quote any value that holds %q, "+
			"or set the layout with -delimiter and -header-line", n, width, separator(f.delimiter))
	case n < needed && !f.options.AllRows:
		return f.errorAt(rec.line, "%s where %d are expected; -all-rows fills short rows with NULL", text.Count(n, "field"), needed)
	case f.HasHeader && width > 1 && !f.options.AllRows && slices.Equal(rec.cells, f.names) && !slices.ContainsFunc(rec.cells, isNumber):
		return f.errorAt(rec.line, "the column names come again, as where files were joined; remove the line, or keep it with -all-rows")
	case f.grid == nil && (f.options.Encoding != nil || f.encoding != unicode.UTF8):
		// A decoder writes U+FFFD for bytes that it cannot read.
		if slices.ContainsFunc(rec.cells, func(cell string) bool { return strings.Contains(cell, "\ufffd") }) {
			return f.errorAt(rec.line, "the text is not valid %v; name its encoding with -encoding", f.encoding)
		}
	}
	return nil
}

// footer returns where the notes begin among the last records: lone texts
// that lack the other fields or are set apart by a blank row.
func (f *file) footer(tail []record) int {
	start := len(tail)
	for i := len(tail) - 1; i > 0 && len(f.names) > 1 && !f.options.AllRows; i-- {
		rec := tail[i]
		if rec.filled() > 1 || rec.cells[0] == "" || isNumber(rec.cells[0]) {
			break
		}
		if len(rec.cells) == 1 || rec.afterBlank {
			start = i
		}
	}
	return start
}

var totalLabel = regexp.MustCompile(`(?i)^((grand |sub)?total[se]?|sum|summe|gesamt(summe|ergebnis)?|somme|suma|totaal|итого|合计|合計)\s*:?$`)

// isTotal reports whether the last row sums up the others.
func (f *file) isTotal(rec record, tallies []tally) bool {
	if f.options.AllRows || !slices.ContainsFunc(rec.cells, totalLabel.MatchString) {
		return false
	}
	for i := range tallies {
		if tallies[i].sumsTo(rec.cell(i)) {
			f.note("%s holds the totals of the rows above and is left out (-all-rows keeps it)", f.At(rec.line))
			return true
		}
	}
	f.note("%s is labelled as a total but is not the sum of the rows above, so it is kept as data", f.At(rec.line))
	return false
}

// decoded returns the file's text as UTF-8.
func (f *file) decoded() io.Reader {
	if f.encoding == unicode.UTF8 && f.options.Encoding == nil {
		return f.raw() // surveyBytes has checked it
	}
	return f.encoding.NewDecoder().Reader(f.raw())
}

func (f *file) raw() io.Reader { return &cursor{f, f.start} }

// passShare is the share of an import's time that has gone before each pass:
// checking the encoding, typing the columns, inserting the rows.
var passShare = [...]float64{0, 0.05, 0.35, 1}

// cursor reads the file's bytes, reports progress and stops when cancelled.
type cursor struct {
	*file
	offset int64
}

func (c *cursor) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := io.NewSectionReader(c.source, c.offset, c.size-c.offset).Read(p)
	c.offset += int64(n)
	if c.options.Progress != nil && n > 0 {
		from, to := passShare[c.pass], passShare[c.pass+1]
		c.options.Progress(from + (to-from)*float64(c.offset)/float64(c.size))
	}
	return n, err
}
