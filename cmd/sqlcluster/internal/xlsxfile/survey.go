package xlsxfile

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/htmlindex"
)

const relationships = "xl/_rels/workbook.xml.rels"

// survey is what excelize's stream of a sheet does not tell: which cells are
// numbers or dates, and whether the sheet is whole. That stream ends quietly at a
// fault, and the calls that do tell hold the sheet in memory, at many times its size.
type survey struct {
	kinds           [][]kind        // by row and column, from 0
	merges          map[int][]merge // by first row, from 1
	cells           int
	uncomputed      int
	firstUncomputed string
}

// decoder opens a part of the workbook as XML.
func (w *Workbook) decoder(name string) (*xml.Decoder, error) {
	part := w.part(name)
	if part == nil {
		return nil, fmt.Errorf("its part %s is missing", name)
	}
	r, err := part.Open() // closing it would free nothing
	if err != nil {
		return nil, err
	}
	d := xml.NewDecoder(r)
	d.CharsetReader = func(label string, in io.Reader) (io.Reader, error) {
		e, err := htmlindex.Get(label)
		if err != nil {
			return nil, err
		}
		return e.NewDecoder().Reader(in), nil
	}
	return d, nil
}

// sheetDecoder opens the part that holds a sheet.
func (w *Workbook) sheetDecoder(sheet string) (*xml.Decoder, error) {
	var list struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:",attr"`
		}
	}
	d, err := w.decoder(relationships)
	if err == nil {
		err = d.Decode(&list)
	}
	if err != nil {
		return nil, err
	}
	for _, s := range w.book.WorkBook.Sheets.Sheet {
		for _, r := range list.Relationship {
			if s.Name == sheet && s.ID == r.ID {
				target := strings.ReplaceAll(r.Target, `\`, "/")
				if !path.IsAbs(target) {
					target = "/xl/" + target
				}
				return w.decoder(path.Clean(target)[1:])
			}
		}
	}
	return nil, errors.New("no part holds it")
}

// sharedStrings counts the texts that cells refer to by number.
func (w *Workbook) sharedStrings() (int, error) {
	const name = "xl/sharedStrings.xml"
	if w.part(name) == nil {
		return 0, nil
	}
	var table struct {
		Items []struct{} `xml:"si"`
	}
	d, err := w.decoder(name)
	if err == nil {
		err = d.Decode(&table)
	}
	return len(table.Items), err
}

// survey reads a sheet, up to a number of cells.
func (w *Workbook) survey(ctx context.Context, sheet string, most int) (*survey, error) {
	s := &surveyor{survey: survey{merges: map[int][]merge{}}, styles: numberKinds(w.book), texts: w.texts}
	d, err := w.sheetDecoder(sheet)
	for n := 0; err == nil && s.cells < most; n++ {
		if n%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		var token xml.Token
		if token, err = d.Token(); err == nil {
			err = s.take(token)
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, damaged(fmt.Errorf("sheet %q: %w", sheet, err))
	}
	return &s.survey, nil
}

// surveyor follows the tokens of a sheet.
type surveyor struct {
	survey
	styles []kind
	texts  int

	row, column       int // from 1
	kind              kind
	shared, inValue   bool
	formula, hasValue bool
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (s *surveyor) take(token xml.Token) error {
	switch t := token.(type) {
	case xml.StartElement:
		s.inValue = t.Name.Local == "v" || t.Name.Local == "t"
		return s.start(t)
	case xml.CharData:
		if s.hasValue = s.hasValue || s.inValue; s.inValue && s.shared {
			if i, err := strconv.Atoi(strings.TrimSpace(string(t))); err != nil || i < 0 || i >= s.texts {
				return fmt.Errorf("cell %s refers to a text that is not in the file", s.name())
			}
		}
	case xml.EndElement:
		if s.inValue = false; t.Name.Local == "c" {
			s.endCell()
		}
	}
	return nil
}

func (s *surveyor) name() string {
	name, _ := excelize.CoordinatesToCellName(s.column, s.row) // both were checked
	return name
}

func (s *surveyor) start(e xml.StartElement) (err error) {
	switch e.Name.Local {
	case "row":
		row, err := strconv.Atoi(cmp.Or(attribute(e, "r"), strconv.Itoa(s.row+1)))
		if err != nil || row <= s.row || row > excelize.TotalRows {
			return fmt.Errorf("row %q comes after row %d", attribute(e, "r"), s.row)
		}
		s.row, s.column = row, 0
	case "c":
		before := s.column
		if s.column++; attribute(e, "r") != "" {
			s.column, _, err = excelize.CellNameToCoordinates(attribute(e, "r"))
		}
		if err != nil || s.row == 0 || s.column <= before || s.column > excelize.MaxColumns {
			return fmt.Errorf("cell %q is out of place in row %d", attribute(e, "r"), s.row)
		}
		t := attribute(e, "t")
		s.kind, s.shared, s.formula, s.hasValue = kindOf(t, attribute(e, "s"), s.styles), t == "s", false, false
	case "f":
		s.formula = true
	case "v":
		s.formula = s.formula && s.kind != words // empty text is a result
	case "mergeCell":
		from, to, _ := strings.Cut(attribute(e, "ref"), ":")
		column, top, err := excelize.CellNameToCoordinates(from)
		if _, bottom, _ := excelize.CellNameToCoordinates(to); err == nil && bottom > top {
			s.merges[top] = append(s.merges[top], merge{column: column - 1, lastRow: bottom})
		}
	}
	return nil
}

func (s *surveyor) endCell() {
	if !s.hasValue {
		if s.formula {
			s.uncomputed++
			s.firstUncomputed = cmp.Or(s.firstUncomputed, s.name())
		}
		return
	}
	s.cells++
	s.kinds = append(s.kinds, make([][]kind, s.row-len(s.kinds))...)
	row := &s.kinds[s.row-1]
	*row = append(append(*row, make([]kind, s.column-1-len(*row))...), s.kind)
}
