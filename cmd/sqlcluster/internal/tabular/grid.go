package tabular

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Cell is a cell of a [Grid].
type Cell struct {
	Text string
	// Number says that the file stores it as a number, so that Text has a
	// decimal point whatever the habits of those who typed the other cells.
	Number bool
}

// Grid collects the rows of a file that is costly to parse, in a temporary file
// that is quick to read again.
type Grid struct {
	// Names, if not nil, names every column. All rows are then data.
	Names []string

	unit   string
	spool  *os.File
	out    *bufio.Writer
	buffer []byte
	size   int64
	rows   int64
	// The cells that hold anything lie in the columns from left up to right.
	left, right int
}

// NewGrid returns a grid that keeps its rows in spool, and calls each a unit.
func NewGrid(spool *os.File, unit string) *Grid {
	return &Grid{unit: unit, spool: spool, out: bufio.NewWriterSize(spool, bufferSize), left: maxColumns}
}

// Add appends the row with a number above those so far.
func (g *Grid) Add(number int, cells []Cell) error {
	b := binary.AppendUvarint(g.buffer[:0], uint64(number))
	for i, cell := range cells {
		s := cell.Text
		if !cell.Number {
			if s = norm.NFC.String(strings.TrimFunc(s, isPadding)); strings.Contains(s, "\x00") {
				return fmt.Errorf("%s %d: a value holds a NUL character", g.unit, number)
			}
		}
		if s == "" {
			continue
		}
		header := uint64(len(s)) << 1
		if cell.Number {
			header++
		}
		b = append(binary.AppendUvarint(binary.AppendUvarint(b, uint64(i+1)), header), s...)
		g.left, g.right = min(g.left, i), max(g.right, i+1)
	}
	g.buffer = append(b, 0)
	g.size, g.rows = g.size+int64(len(g.buffer)), g.rows+1
	_, err := g.out.Write(g.buffer)
	return err
}

// Cells counts the cells of the rectangle that the rows fill.
func (g *Grid) Cells() int64 { return g.rows * int64(max(0, g.right-g.left)) }

// Open examines the rows that were added. The context also governs [Table.Rows].
func (g *Grid) Open(ctx context.Context, options Options) (*Table, error) {
	if err := g.out.Flush(); err != nil {
		return nil, err
	}
	if g.Names != nil {
		g.left, g.right = 0, len(g.Names)
		options.AllRows, options.HeaderLine = true, 0
	}
	g.left = min(g.left, g.right)
	if err := CheckWidth(g.right - g.left); err != nil {
		return nil, err
	}
	f := newFile(ctx, g.spool, g.size, options)
	f.grid, f.Unit, f.pass = g, g.unit, 1
	return f.examine()
}

// gridReader gives the rows of a grid as records of one width.
type gridReader struct {
	*Grid
	in         *bufio.Reader
	skip, last int
}

func (g *Grid) newReader(r io.Reader, skip int) *gridReader {
	return &gridReader{Grid: g, in: bufio.NewReaderSize(r, bufferSize), skip: skip, last: skip}
}

// next passes over blank rows, unless the columns are named.
func (r *gridReader) next() (record, error) {
	for {
		rec, err := r.read()
		if err != nil {
			return rec, err
		}
		if rec.line > r.skip && (r.Names != nil || rec.filled() > 0) {
			rec.afterBlank, r.last = rec.line > r.last+1, rec.line
			return rec, nil
		}
	}
}

func (r *gridReader) read() (record, error) {
	number, err := binary.ReadUvarint(r.in)
	if err != nil {
		return record{}, err
	}
	rec := record{line: int(number), cells: make([]string, r.right-r.left), numbers: make([]bool, r.right-r.left)}
	for {
		column, err := binary.ReadUvarint(r.in)
		if err != nil || column == 0 {
			return rec, err
		}
		header, err := binary.ReadUvarint(r.in)
		if err != nil {
			return rec, err
		}
		content := make([]byte, header>>1)
		if _, err := io.ReadFull(r.in, content); err != nil {
			return rec, err
		}
		at := int(column) - 1 - r.left
		rec.cells[at], rec.numbers[at] = string(content), header&1 == 1
	}
}
