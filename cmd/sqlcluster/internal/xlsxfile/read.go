// Package xlsxfile reads a sheet of an Excel workbook as rows, and writes rows as one.
//
// Writing is left to excelize. Sheets are read here, because its stream of rows does
// not tell numbers from dates or text and ends quietly at a fault, and because it
// finds parts and sheets only under the names that Excel would give them.
package xlsxfile

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Workbook is a workbook that has not yet been unpacked.
type Workbook struct {
	parts    parts
	sheets   []sheet
	texts    []string // that cells refer to by number
	styles   []kind
	from1904 bool
	notes    []string
}

// sheet is an entry in a workbook's list of them.
type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	Link  string `xml:"id,attr"`
	part  string
}

// Open reads a workbook's table of contents.
func Open(source io.ReaderAt, size int64) (*Workbook, error) {
	archive, err := zip.NewReader(source, size)
	if err != nil {
		return nil, damaged(errors.New("its table of contents is missing, as when a file is cut short"))
	}
	return &Workbook{parts: parts{archive}}, nil
}

func damaged(err error) error { return fmt.Errorf("the workbook is damaged: %w", err) }

// Unpacked returns the size of its parts. archive/zip holds each to what it declares.
func (w *Workbook) Unpacked() (size int64) {
	for _, f := range w.parts.File {
		size = min(size+int64(min(f.UncompressedSize64, 1<<61)), 1<<61)
	}
	return size
}

// Read adds the rows of a sheet to a grid, and returns what it assumed. asked is
// the sheet's name or number, or empty to have one chosen.
func (w *Workbook) Read(ctx context.Context, asked string, grid *tabular.Grid, progress func(done float64)) (notes []string, err error) {
	if err := w.verify(ctx); err != nil {
		return nil, err
	}
	main, err := w.mainPart()
	if err != nil {
		return nil, err
	}
	if err := w.load(ctx, main); errors.Is(err, errNoWorkbook) {
		return nil, err
	} else if err != nil {
		return nil, cmp.Or(ctx.Err(), damaged(err))
	}
	chosen, err := w.choose(ctx, asked)
	if err != nil {
		return nil, err
	}
	s, err := w.survey(ctx, chosen, math.MaxInt)
	if err != nil {
		return nil, err
	}
	if s.cells == 0 {
		return nil, fmt.Errorf("the sheet %q is empty", chosen.Name)
	}
	if s.uncomputed > 0 {
		w.notes = append(w.notes, fmt.Sprintf("%s without a saved result, the first in %s, will be NULL; a spreadsheet fills them in when it saves the file",
			text.Count(s.uncomputed, "formula"), s.firstUncomputed))
	}
	return w.notes, w.copy(ctx, chosen, s, grid, progress)
}

// verify checks each part against its checksum, even one that is not read to its end.
func (w *Workbook) verify(ctx context.Context) error {
	for _, f := range w.parts.File {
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

var errNoWorkbook = errors.New("this is a ZIP archive that is not a workbook; unpack it first")

// mainPart returns the name of the part that lists the sheets.
func (w *Workbook) mainPart() (string, error) {
	links, err := w.parts.links("")
	if err != nil {
		return "", damaged(err)
	}
	switch main := w.parts.linked(links, "officeDocument", "xl/workbook.xml"); {
	case strings.HasSuffix(main, ".bin"):
		return "", errors.New("this is a binary workbook (.xlsb); save it as .xlsx or CSV")
	case main != "":
		return main, nil
	case w.parts.find("content.xml") != nil:
		return "", errors.New("this is an OpenDocument file; save the sheet as .xlsx or CSV")
	}
	return "", errNoWorkbook
}

// load reads the list of sheets, and the texts and styles that they share.
func (w *Workbook) load(ctx context.Context, main string) error {
	var book struct {
		XMLName    xml.Name
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []sheet `xml:"sheets>sheet"`
	}
	links, err := w.parts.links(main)
	if err := cmp.Or(err, w.parts.decode(main, &book)); err != nil {
		return err
	}
	if book.XMLName.Local != "workbook" {
		return errNoWorkbook
	}
	w.sheets, w.from1904 = book.Sheets, book.Properties.From1904
	for i, s := range w.sheets {
		w.sheets[i].Name = unescape(s.Name)
		if at := slices.IndexFunc(links, func(l link) bool { return l.ID == s.Link }); at >= 0 {
			w.sheets[i].part = links[at].Target
		}
	}
	if name := w.parts.linked(links, "styles", "xl/styles.xml"); name != "" {
		if w.styles, err = w.parts.numberKinds(name); err != nil {
			return err
		}
	}
	if name := w.parts.linked(links, "sharedStrings", "xl/sharedStrings.xml"); name != "" {
		w.texts, err = w.parts.sharedStrings(ctx, name)
	}
	return err
}

// choose returns the sheet that was asked for, or else the first visible one that
// is not dwarfed by another, as a cover or a page of notes is.
func (w *Workbook) choose(ctx context.Context, asked string) (sheet, error) {
	var names, quoted []string
	for _, s := range w.sheets {
		names, quoted = append(names, s.Name), append(quoted, strconv.Quote(s.Name))
	}
	number, _ := strconv.Atoi(asked)
	switch at := tabular.IndexFold(names, asked); {
	case len(names) == 0:
		return sheet{}, damaged(errors.New("it lists no sheets"))
	case at >= 0:
		return w.sheets[at], nil
	case number >= 1 && number <= len(names):
		return w.sheets[number-1], nil
	case asked != "":
		return sheet{}, fmt.Errorf("there is no sheet %q; the workbook has %s", asked, text.List(quoted))
	case len(names) == 1:
		return w.sheets[0], nil
	}
	const enough, dwarfed = 1000, 4
	cells := make([]int, len(names))
	for i, candidate := range w.sheets {
		if candidate.State == "" || candidate.State == "visible" {
			s, err := w.survey(ctx, candidate, enough)
			if err != nil {
				return sheet{}, err
			}
			cells[i] = min(s.cells, enough)
		}
	}
	most := slices.Max(cells)
	at := slices.IndexFunc(cells, func(n int) bool { return dwarfed*n >= most })
	w.notes = append(w.notes, fmt.Sprintf("the sheet %s is read, and not %s (-sheet NAME picks another)",
		strconv.Quote(names[at]), text.List(slices.Delete(quoted, at, at+1))))
	return w.sheets[at], nil
}
