package csvfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

const (
	// maxColumns is SQLite's limit on the columns of a table.
	maxColumns = 2000
	// maxFooter is the most rows that the notes under a table are taken to have.
	maxFooter = 10
)

// File is a file whose layout and types are known.
type File struct {
	Columns   []Column
	HasHeader bool
	// Count is the number of rows of data.
	Count int
	// Notes lists what was assumed or left out.
	Notes []string

	ctx     context.Context
	source  io.ReaderAt
	size    int64
	options Options
	pass    int // whole readings of the file that are done, for progress

	encoding  encoding.Encoding
	start     int64 // the first byte after the byte-order mark
	skip      int   // lines before the first record
	delimiter byte
	names     []string // the header's cells
	firstLine int      // the data starts on or after this line
}

// Open examines size bytes of source. The context also governs [File.Rows].
func Open(ctx context.Context, source io.ReaderAt, size int64, options Options) (*File, error) {
	f := &File{ctx: ctx, source: source, size: size, options: options, skip: max(options.Skip, options.HeaderLine-1)}
	if err := f.detectEncoding(); err != nil {
		return nil, err
	}
	f.pass++
	f.detectDelimiter()
	if err := f.detectHeader(); err != nil {
		return nil, err
	}
	if len(f.names) > maxColumns {
		return nil, fmt.Errorf("the file has %d columns, and a table holds at most %d", len(f.names), maxColumns)
	}
	tallies, err := f.survey()
	if err != nil {
		return nil, err
	}
	f.pass++
	for i, t := range tallies {
		// A separator at the end of every line does not make a column.
		if t.filled > 0 || tidyName(f.names[i]) != "" || !f.HasHeader && i < len(options.Into) {
			f.Columns = append(f.Columns, Column{index: i})
		}
	}
	if len(f.Columns) == 0 {
		return nil, errors.New("the file is empty")
	}
	f.nameColumns()
	return f, f.typeColumns(tallies)
}

// Rows calls yield with each row's line and values, which are nil, int64,
// float64 or string. The slice is reused.
func (f *File) Rows(yield func(line int, values []any) error) error {
	values := make([]any, len(f.Columns))
	left := f.Count
	err := f.eachRecord(func(rec record) error {
		if left == 0 {
			return nil // a footer
		}
		left--
		for i := range f.Columns {
			values[i] = f.Columns[i].value(rec.cell(f.Columns[i].index))
		}
		return yield(rec.line, values)
	})
	if err == nil && left > 0 {
		return errors.New("the file changed while it was being read")
	}
	return err
}

// eachRecord visits the records below the header.
func (f *File) eachRecord(visit func(record) error) error {
	in := newReader(f.decoded(), f.delimiter, f.skip)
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
func (f *File) survey() ([]tally, error) {
	tallies := make([]tally, len(f.names))
	take := func(rec record) error {
		if err := f.check(rec); err != nil {
			return err
		}
		for i := range tallies {
			tallies[i].add(rec.cell(i), rec.line)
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
		f.note("the text from line %d on is left out as a footnote (-all-rows keeps it): %.40q", rec.line, rec.cells[0])
	}
	return tallies, nil
}

// check refuses a row whose cells cannot be matched to the columns.
func (f *File) check(rec record) error {
	width := len(f.names)
	needed := width // a header may end in separators that the rows lack
	for f.HasHeader && needed > 0 && f.names[needed-1] == "" {
		needed--
	}
	switch n := len(rec.cells); {
	case n > width && (record{cells: rec.cells[width:]}).filled() > 0:
		return lineError(rec.line, "%d fields where %d are expected; quote any value that holds %q, "+
			"or set the layout with -delimiter and -header-line", n, width, string(rune(f.delimiter)))
	case n < needed && !f.options.AllRows:
		return lineError(rec.line, "%s where %d are expected; -all-rows fills short rows with NULL", text.Count(n, "field"), needed)
	case f.HasHeader && width > 1 && !f.options.AllRows && slices.Equal(rec.cells, f.names) && !slices.ContainsFunc(rec.cells, isNumber):
		return lineError(rec.line, "the column names come again, as where files were joined; remove the line, or keep it with -all-rows")
	case f.options.Encoding != nil || f.encoding != unicode.UTF8:
		// A decoder writes U+FFFD for bytes that it cannot read.
		if slices.ContainsFunc(rec.cells, func(cell string) bool { return strings.Contains(cell, "\ufffd") }) {
			return lineError(rec.line, "the text is not valid %v; name its encoding with -encoding", f.encoding)
		}
	}
	return nil
}

// footer returns where the notes begin among the last records: lone texts
// that lack the other fields or are set apart by a blank row.
func (f *File) footer(tail []record) int {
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
func (f *File) isTotal(rec record, tallies []tally) bool {
	if f.options.AllRows || !slices.ContainsFunc(rec.cells, totalLabel.MatchString) {
		return false
	}
	for i := range tallies {
		if tallies[i].sumsTo(rec.cell(i)) {
			f.note("line %d holds the totals of the rows above and is left out (-all-rows keeps it)", rec.line)
			return true
		}
	}
	f.note("line %d is labelled as a total but is not the sum of the rows above, so it is kept as data", rec.line)
	return false
}

func (f *File) note(format string, args ...any) {
	f.Notes = append(f.Notes, fmt.Sprintf(format, args...))
}

// decoded returns the file's text as UTF-8.
func (f *File) decoded() io.Reader {
	if f.encoding == unicode.UTF8 && f.options.Encoding == nil {
		return f.raw() // surveyBytes has checked it
	}
	return f.encoding.NewDecoder().Reader(f.raw())
}

func (f *File) raw() io.Reader { return &cursor{f, f.start} }

// passShare is the share of an import's time that has gone before each pass:
// checking the encoding, typing the columns, inserting the rows.
var passShare = [...]float64{0, 0.05, 0.35, 1}

// cursor reads the file's bytes, reports progress and stops when cancelled.
type cursor struct {
	*File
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
