// Package xlsxfile reads a sheet of an Excel workbook as rows, and writes rows as
// one, with excelize.
package xlsxfile

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Workbook is a workbook that has not yet been unpacked.
type Workbook struct {
	source  *io.SectionReader
	archive *zip.Reader
	book    *excelize.File
	texts   int // shared strings
	notes   []string
}

// Open reads a workbook's table of contents.
func Open(source io.ReaderAt, size int64) (*Workbook, error) {
	archive, err := zip.NewReader(source, size)
	if err != nil {
		return nil, damaged(errors.New("its table of contents is missing, as when a file is cut short"))
	}
	w := &Workbook{source: io.NewSectionReader(source, 0, size), archive: archive}
	switch {
	case w.part("xl/workbook.bin") != nil:
		return nil, errors.New("this is a binary workbook (.xlsb); save it as .xlsx or CSV")
	case w.part("content.xml") != nil:
		return nil, errors.New("this is an OpenDocument file; save the sheet as .xlsx or CSV")
	case w.part(relationships) == nil:
		return nil, errors.New("this is a ZIP archive that is not a workbook; unpack it first")
	}
	return w, nil
}

func damaged(err error) error { return fmt.Errorf("the workbook is damaged: %w", err) }

func (w *Workbook) part(name string) *zip.File {
	for _, f := range w.archive.File {
		if strings.EqualFold(strings.ReplaceAll(f.Name, `\`, "/"), name) {
			return f
		}
	}
	return nil
}

// Unpacked returns the size of its parts. archive/zip holds each to what it declares.
func (w *Workbook) Unpacked() (size int64) {
	for _, f := range w.archive.File {
		size = min(size+int64(min(f.UncompressedSize64, 1<<61)), 1<<61)
	}
	return size
}

// Read adds the rows of a sheet to a grid, and returns what it assumed. sheet is
// a name or a number, or empty to have one chosen.
func (w *Workbook) Read(ctx context.Context, sheet string, grid *tabular.Grid, progress func(done float64)) (notes []string, err error) {
	if err := w.verify(ctx); err != nil {
		return nil, err
	}
	// Shared strings beyond this size would be looked up on disk, one by one.
	const inMemory = 256 << 20
	w.book, err = excelize.OpenReader(w.source, excelize.Options{RawCellValue: true, UnzipXMLSizeLimit: inMemory, UnzipSizeLimit: math.MaxInt64})
	if w.book != nil {
		defer func() { _ = w.book.Close() }() // removes its temporary files
	}
	if err == nil {
		w.texts, err = w.sharedStrings()
	}
	if err != nil {
		return nil, damaged(err)
	}
	if sheet, err = w.choose(ctx, sheet); err != nil {
		return nil, err
	}
	s, err := w.survey(ctx, sheet, math.MaxInt)
	if err != nil {
		return nil, err
	}
	if s.cells == 0 {
		return nil, fmt.Errorf("the sheet %q is empty", sheet)
	}
	if s.uncomputed > 0 {
		w.notes = append(w.notes, fmt.Sprintf("%s without a saved result, the first in %s, will be NULL; a spreadsheet fills them in when it saves the file",
			text.Count(s.uncomputed, "formula"), s.firstUncomputed))
	}
	return w.notes, w.copy(ctx, sheet, s, grid, progress)
}

// verify checks each part against its checksum, which excelize does not always do.
func (w *Workbook) verify(ctx context.Context) error {
	for _, f := range w.archive.File {
		r, err := f.Open()
		for err == nil && ctx.Err() == nil {
			_, err = io.CopyN(io.Discard, r, 1<<22)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		} else if !errors.Is(err, io.EOF) {
			return damaged(fmt.Errorf("%s: %w", f.Name, err))
		}
	}
	return nil
}

// choose returns the sheet that was asked for, or else the first visible one that
// is not dwarfed by another, as a cover or a page of notes is.
func (w *Workbook) choose(ctx context.Context, asked string) (string, error) {
	names := w.book.GetSheetList()
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	number, _ := strconv.Atoi(asked)
	switch at := tabular.IndexFold(names, asked); {
	case len(names) == 0:
		return "", damaged(errors.New("it lists no sheets"))
	case at >= 0:
		return names[at], nil
	case number >= 1 && number <= len(names):
		return names[number-1], nil
	case asked != "":
		return "", fmt.Errorf("there is no sheet %q; the workbook has %s", asked, text.List(quoted))
	case len(names) == 1:
		return names[0], nil
	}
	const enough, dwarfed = 1000, 4
	cells := make([]int, len(names))
	for i, name := range names {
		if visible, _ := w.book.GetSheetVisible(name); visible { // a listed sheet has no error
			s, err := w.survey(ctx, name, enough)
			if err != nil {
				return "", err
			}
			cells[i] = s.cells
		}
	}
	most := slices.Max(cells)
	at := slices.IndexFunc(cells, func(n int) bool { return dwarfed*n >= most })
	w.notes = append(w.notes, fmt.Sprintf("the sheet %s is read, and not %s (-sheet NAME picks another)",
		strconv.Quote(names[at]), text.List(slices.Delete(quoted, at, at+1))))
	return names[at], nil
}

// copy adds a sheet's values to a grid, each as its survey says.
func (w *Workbook) copy(ctx context.Context, sheet string, s *survey, grid *tabular.Grid, progress func(float64)) error {
	properties, err := w.book.GetWorkbookProps()
	if err != nil {
		return damaged(err)
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	rows, err := w.book.Rows(sheet)
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = rows.Close() }() // only read
	var cells []tabular.Cell
	var merged mergedCells
	for row := 1; row <= len(s.kinds) && rows.Next(); row++ {
		values, err := rows.Columns()
		if err != nil {
			return damaged(fmt.Errorf("row %d: %w", row, err))
		}
		cells = cells[:0]
		for column, k := range s.kinds[row-1] {
			value := ""
			if column < len(values) {
				value = values[column]
			}
			cells = append(cells, k.cell(value, from1904))
		}
		if cells = merged.fill(row, cells, s.merges[row]); len(cells) > 0 {
			if err := grid.Add(row, cells); err != nil {
				return err
			}
		}
		if row%1024 == 0 {
			if progress(float64(row) / float64(len(s.kinds))); ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	if err := rows.Error(); err != nil {
		return damaged(err)
	}
	return nil
}

// merge is cells that are merged down a column, whose value is stored in the top one only.
type merge struct {
	column, lastRow int
	value           tabular.Cell
}

// mergedCells are the merges that reach the present row.
type mergedCells []merge

// fill repeats their values in a row that holds anything, and takes up those that start there.
func (m *mergedCells) fill(row int, cells []tabular.Cell, starting []merge) []tabular.Cell {
	if len(cells) == 0 {
		return cells
	}
	*m = slices.DeleteFunc(*m, func(open merge) bool { return open.lastRow < row })
	for _, open := range *m {
		for len(cells) <= open.column {
			cells = append(cells, tabular.Cell{})
		}
		cells[open.column] = open.value
	}
	for _, next := range starting {
		if next.column < len(cells) {
			next.value = cells[next.column]
			*m = append(*m, next)
		}
	}
	return cells
}
