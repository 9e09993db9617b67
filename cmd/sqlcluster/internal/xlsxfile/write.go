package xlsxfile

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Writer makes a workbook of one sheet, whose header stays in view. Text is stored
// as text, and so is never a formula.
type Writer struct {
	out     io.Writer
	book    *excelize.File
	sheet   *excelize.StreamWriter
	columns []string
	rows    int
	// altered counts the texts that lose a character, and firstAltered says where one is.
	altered      int
	firstAltered string
}

// NewWriter starts a sheet with the names of its columns. The writer must be closed.
func NewWriter(out io.Writer, sheet string, columns []string) (*Writer, error) {
	w := &Writer{out: out, book: excelize.NewFile(), columns: columns}
	if err := w.start(sheet); err != nil {
		return nil, cmp.Or(err, w.book.Close())
	}
	return w, nil
}

func (w *Writer) start(sheet string) error {
	bold, err := w.book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err := cmp.Or(err, w.book.SetSheetName("Sheet1", sheet)); err != nil {
		return err
	}
	if w.sheet, err = w.book.NewStreamWriter(sheet); err != nil {
		return err
	}
	w.rows++
	header := make([]any, len(w.columns))
	for i, name := range w.columns {
		w.checkCharacters(name, i)
		header[i] = excelize.Cell{Value: name, StyleID: bold}
		err = cmp.Or(err, w.sheet.SetColWidth(i+1, i+1, float64(min(max(text.Width(name)+3, 12), 40))))
	}
	return cmp.Or(err, w.sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		w.sheet.SetRow("A1", header))
}

// Row adds a row of nil, int64, float64 and string values, which it may change.
// What a sheet cannot hold is an error, where a spreadsheet would cut it short.
func (w *Writer) Row(values []any) error {
	if w.rows++; w.rows > excelize.TotalRows {
		return fmt.Errorf("a sheet holds %s under its header, and there are more; export to .csv", text.Count(excelize.TotalRows-1, "row"))
	}
	for i, v := range values {
		switch v := v.(type) {
		case int64:
			if v <= -1e15 || v >= 1e15 { // a spreadsheet keeps 15 digits
				values[i] = text.Value(v)
			}
		case float64:
			values[i] = rounded(v)
		case string:
			w.checkCharacters(v, i)
			if len(v) > excelize.TotalCellChars && len(utf16.Encode([]rune(v))) > excelize.TotalCellChars {
				return fmt.Errorf("row %d of column %q is longer than the %s that a cell holds; export to .csv",
					w.rows-1, w.columns[i], text.Count(excelize.TotalCellChars, "character"))
			}
		}
	}
	return w.sheet.SetRow(fmt.Sprint("A", w.rows), values)
}

// rounded gives a real the 15 digits that a spreadsheet keeps, as excelize would cut
// off the others. One that is then too large for a cell becomes text.
func rounded(x float64) any {
	near, err := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64)
	if err != nil || math.IsInf(near, 0) {
		return text.Real(x, true)
	}
	return near
}

// checkCharacters counts a text of the present row in which excelize will put U+FFFD
// for a character that XML forbids, or for bytes that are not UTF-8.
func (w *Writer) checkCharacters(s string, column int) {
	forbidden := func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff }
	if utf8.ValidString(s) && !strings.ContainsFunc(s, forbidden) {
		return
	}
	if w.altered++; w.altered == 1 {
		w.firstAltered, _ = excelize.CoordinatesToCellName(column+1, w.rows) // the row is refused if it is too wide
	}
}

// Notes says what the sheet could not hold as it was.
func (w *Writer) Notes() []string {
	if w.altered == 0 {
		return nil
	}
	return []string{fmt.Sprintf("control characters or invalid UTF-8 are written as \ufffd in %s, the first being %s; a .csv keeps them",
		text.Count(w.altered, "cell"), w.firstAltered)}
}

// Close writes the workbook, and removes the writer's temporary files.
func (w *Writer) Close() error {
	err := w.sheet.Flush()
	if err == nil {
		err = w.book.Write(w.out)
	}
	return cmp.Or(err, w.book.Close())
}
