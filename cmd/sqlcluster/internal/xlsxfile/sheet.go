package xlsxfile

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
)

// survey is what a reading of a sheet finds, beside its values. Merges are listed
// after the rows, so a sheet is read once for its survey and again to be copied.
type survey struct {
	merges          map[int][]merge // by first row, from 1
	lastRow, cells  int
	uncomputed      int // formulas without a saved result
	firstUncomputed string
}

// survey reads a sheet, until it has met a number of cells.
func (w *Workbook) survey(ctx context.Context, s sheet, most int) (*survey, error) {
	r := &sheetReader{book: w}
	enough := errors.New("enough cells")
	err := r.read(ctx, s, func([]tabular.Cell) error {
		if r.cells >= most {
			return enough
		}
		return nil
	})
	if errors.Is(err, enough) {
		err = nil
	}
	return &r.survey, err
}

// copy adds a sheet's values to a grid.
func (w *Workbook) copy(ctx context.Context, s sheet, whole *survey, grid *tabular.Grid, progress func(float64)) error {
	r := &sheetReader{book: w}
	var merged mergedCells
	return r.read(ctx, s, func(cells []tabular.Cell) error {
		if r.lastRow%1024 == 0 {
			progress(float64(r.lastRow) / float64(whole.lastRow))
		}
		return grid.Add(r.lastRow, merged.fill(r.lastRow, cells, whole.merges[r.lastRow]))
	})
}

// sheetReader reads a sheet once, a row at a time.
type sheetReader struct {
	survey
	book *Workbook
	row  []tabular.Cell
}

// read visits each row that holds anything. Its number is then lastRow.
func (r *sheetReader) read(ctx context.Context, s sheet, visit func([]tabular.Cell) error) error {
	if s.part == "" {
		return damaged(fmt.Errorf("no part holds the sheet %q", s.Name))
	}
	r.merges = map[int][]merge{}
	var refusal error
	err := r.book.parts.eachElement(ctx, s.part, func(d *xml.Decoder, e xml.StartElement) error {
		switch e.Name.Local {
		case "sheetData":
			return eachChild(d, "row", func(row xml.StartElement) error {
				if err := r.readRow(d, row); err != nil || len(r.row) == 0 {
					return err
				}
				refusal = cmp.Or(visit(r.row), ctx.Err())
				return refusal
			})
		case "mergeCell":
			r.addMerge(attribute(e, "ref"))
		}
		return nil
	})
	if err != nil {
		return cmp.Or(refusal, ctx.Err(), damaged(fmt.Errorf("sheet %q: %w", s.Name, err)))
	}
	return nil
}

func (r *sheetReader) addMerge(reference string) {
	from, to, _ := strings.Cut(reference, ":")
	column, top, err := excelize.CellNameToCoordinates(from)
	if _, bottom, _ := excelize.CellNameToCoordinates(to); err == nil && bottom > top {
		r.merges[top] = append(r.merges[top], merge{column: column - 1, lastRow: bottom})
	}
}

// readRow sets r.row. A row or cell that does not give its place follows the one before.
func (r *sheetReader) readRow(d *xml.Decoder, e xml.StartElement) error {
	number, err := strconv.Atoi(cmp.Or(attribute(e, "r"), strconv.Itoa(r.lastRow+1)))
	if err != nil || number <= r.lastRow || number > excelize.TotalRows {
		return fmt.Errorf("row %q comes after row %d", attribute(e, "r"), r.lastRow)
	}
	r.lastRow, r.row = number, r.row[:0]
	column := 0
	return eachChild(d, "c", func(c xml.StartElement) (err error) {
		before, place := column, attribute(c, "r")
		if column++; place != "" {
			column, _, err = excelize.CellNameToCoordinates(place)
		}
		if err != nil || column <= before || column > excelize.MaxColumns {
			return fmt.Errorf("cell %q is out of place in row %d", place, number)
		}
		return r.readCell(d, c, column)
	})
}

// readCell adds a cell to the row, if it holds anything.
func (r *sheetReader) readCell(d *xml.Decoder, e xml.StartElement, column int) error {
	var stored struct {
		Formula *struct{} `xml:"f"`
		Value   *string   `xml:"v"`
		Inline  richText  `xml:"is"`
	}
	if err := d.DecodeElement(&stored, &e); err != nil {
		return err
	}
	name := func() string {
		name, _ := excelize.CoordinatesToCellName(column, r.lastRow) // both were checked
		return name
	}
	cellType, value := attribute(e, "t"), stored.Inline.String()
	if stored.Value != nil && value == "" {
		value = unescape(*stored.Value)
	}
	k := kindOf(cellType, attribute(e, "s"), r.book.styles)
	switch {
	case value == "":
		if emptyText := stored.Value != nil && k == words; stored.Formula != nil && !emptyText {
			r.uncomputed++
			r.firstUncomputed = cmp.Or(r.firstUncomputed, name())
		}
		return nil
	case cellType == "s":
		i, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || i < 0 || i >= len(r.book.texts) {
			return fmt.Errorf("cell %s refers to a text that is not in the file", name())
		}
		value = r.book.texts[i]
	}
	r.cells++
	r.row = append(append(r.row, make([]tabular.Cell, column-1-len(r.row))...), k.cell(value, r.book.from1904))
	return nil
}

// eachChild reads to the end of the open element. visit must consume each child that has the name.
func eachChild(d *xml.Decoder, name string, visit func(xml.StartElement) error) error {
	for depth := 0; depth >= 0; {
		token, err := d.Token()
		switch t := token.(type) {
		case xml.StartElement:
			if t.Name.Local == name {
				err = visit(t)
			} else {
				depth++
			}
		case xml.EndElement:
			depth--
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
