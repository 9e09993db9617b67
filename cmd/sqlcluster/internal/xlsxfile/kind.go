package xlsxfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// kind says what a cell's stored value stands for. A date is stored as a count of
// days, and only its format tells it from a number.
type kind uint8

const (
	words kind = iota
	number
	date
	clock // a time of day
)

// kindOf takes a cell's type and style attributes.
func kindOf(cellType, style string, styles []kind) kind {
	if cellType != "" && cellType != "n" && cellType != "b" {
		return words
	}
	if i, _ := strconv.Atoi(style); cellType != "b" && i >= 0 && i < len(styles) { // none is style 0
		return styles[i]
	}
	return number
}

// numberKinds returns what a number is under each of a workbook's styles.
func numberKinds(book *excelize.File) (kinds []kind) {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return nil
	}
	codes := map[int]string{}
	if book.Styles.NumFmts != nil {
		for _, format := range book.Styles.NumFmts.NumFmt {
			codes[format.NumFmtID] = format.FormatCode
		}
	}
	for _, style := range book.Styles.CellXfs.Xf {
		id := 0
		if style.NumFmtID != nil {
			id = *style.NumFmtID
		}
		kinds = append(kinds, formatKind(id, codes[id]))
	}
	return kinds
}

var (
	// decoration is what a format prints as it is, and its colours and locales.
	decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general`)
	elapsed    = regexp.MustCompile(`\[(h+|m+|s+)\]`)
)

// formatKind judges a number format by its code, or if it is built in, by the ids of ECMA-376, 18.8.30.
func formatKind(id int, code string) kind {
	code = strings.ToLower(code)
	switch bare := decoration.ReplaceAllString(code, ""); {
	case elapsed.MatchString(code), code != "" && strings.ContainsAny(bare, "#?"):
		return number
	case strings.ContainsAny(bare, "yd"):
		return date
	case strings.ContainsAny(bare, "hs") && strings.Contains(bare, ":"):
		return clock
	case strings.Contains(bare, "mmm"):
		return date
	case code != "":
		return number
	case id >= 18 && id <= 21, id == 45, id == 47, id == 32, id == 33:
		return clock
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return date
	}
	return number
}

// cell converts a stored value. Dates are written as ISO 8601, as SQLite reads them.
func (k kind) cell(value string, from1904 bool) tabular.Cell {
	if k == words {
		return tabular.Cell{Text: value}
	}
	x, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return tabular.Cell{Text: value}
	}
	const lastDay = 2958465 // 9999-12-31
	if k == number || x < 0 || x > lastDay {
		if _, err := strconv.ParseInt(value, 10, 64); err != nil || len(value) < 16 { // a long whole number keeps every digit
			value = strings.TrimSuffix(text.Real(x, true), ".0")
		}
		return tabular.Cell{Text: value, Number: true}
	}
	start := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		start = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if x < 60 { // Excel counts a 29 February 1900
		start = start.AddDate(0, 0, 1)
	}
	days, fraction := math.Modf(x)
	moment := start.AddDate(0, 0, int(days)).Add(time.Duration(fraction * float64(24*time.Hour)).Round(time.Millisecond))
	switch {
	case k == clock && days == 0:
		return tabular.Cell{Text: moment.Format("15:04:05.999")}
	case fraction == 0:
		return tabular.Cell{Text: moment.Format(time.DateOnly)}
	}
	return tabular.Cell{Text: moment.Format(time.DateTime + ".999")}
}
