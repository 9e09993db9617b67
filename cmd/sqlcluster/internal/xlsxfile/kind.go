package xlsxfile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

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

// numberKinds reads the part that holds the styles, and returns what a number is under each.
func (p parts) numberKinds(name string) (kinds []kind, err error) {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	err = p.decode(name, &styles)
	codes := map[int]string{}
	for _, f := range styles.Formats {
		codes[f.ID] = f.Code
	}
	for _, style := range styles.Cells {
		kinds = append(kinds, formatKind(style.ID, codes[style.ID]))
	}
	return kinds, err
}

var (
	// decoration is what a format prints as it is, and its colours and locales.
	decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general`)
	elapsed    = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	// decimals are those of a second, whose zeros do not stand for a number's digits.
	decimals = regexp.MustCompile(`s[.,]0+`)
)

// formatKind judges a number format by its code, or if it is built in, by the ids of ECMA-376, 18.8.30.
func formatKind(id int, code string) kind {
	code = strings.ToLower(code)
	bare := decimals.ReplaceAllString(decoration.ReplaceAllString(code, ""), "s")
	// Beside a number's digits, letters are a unit that lacks its quotes, as in 0 hrs.
	lettersCount := !strings.Contains(bare, "0") || strings.Contains(bare, ":")
	switch {
	case elapsed.MatchString(code), strings.ContainsAny(bare, "#?"):
		return number
	case strings.ContainsAny(bare, "yd"), strings.Contains(bare, "mmm"):
		return date
	case lettersCount && (strings.ContainsAny(bare, "hs") || strings.Contains(bare, "am/pm")):
		return clock
	case lettersCount && strings.Contains(bare, "m"): // a month alone
		return date
	case code != "":
		return number
	// Some ids are times in one language and dates in another. Only a value below 1 is read as a time.
	case id >= 18 && id <= 21, id >= 32 && id <= 35, slices.Contains([]int{45, 47, 55, 56, 75, 76, 78, 80}, id):
		return clock
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58, id >= 71 && id <= 74, id == 77, id == 81:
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
