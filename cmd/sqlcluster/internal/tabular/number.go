package tabular

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// The two ways to read a number index many small arrays.
const (
	point = iota // 1,234.5
	comma        // 1.234,5
)

var decimalMarks = [2]byte{'.', ','}

// number is a cell read as a number.
type number struct {
	value   float64
	integer int64
	whole   bool   // written as an integer
	code    bool   // digits that a number would not keep, as in 00123
	unit    string // a currency or percent sign that went with it
}

// isMissing reports whether a cell among numbers stands for no value.
func isMissing(cell string) bool {
	if cell == "" {
		return true
	}
	if c := cell[len(cell)-1]; c >= '0' && c <= '9' {
		return false
	}
	switch strings.ToLower(strings.TrimSpace(cell)) {
	case "", "na", "n/a", "n.a.", "nan", "null", "none", `\n`, "?", "-", "--", "–", "—", ".", "#n/a":
		return true
	}
	return false
}

// isSheetError reports whether a cell is a spreadsheet's error, such as #DIV/0!.
func isSheetError(cell string) bool {
	switch cell {
	case "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!":
		return true
	}
	return false
}

// isNumber reports whether a cell is a number with either decimal mark.
func isNumber(cell string) bool {
	_, withPoint := parseNumber(cell, point)
	_, withComma := parseNumber(cell, comma)
	return withPoint || withComma
}

var lookalikes = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'")

// parseNumber reads a cell with the given decimal mark. The other mark, a
// space or an apostrophe may group the digits before it.
func parseNumber(cell string, mark int) (number, bool) {
	// Most cells look like -12.5, and need none of the general work.
	digits, fraction, hasPoint := strings.Cut(strings.TrimPrefix(cell, "-"), ".")
	if hasPoint && allDigits(digits) && allDigits(fraction) {
		if mark == point {
			x, err := strconv.ParseFloat(cell, 64)
			return number{value: x}, err == nil
		} else if len(fraction) != 3 {
			return number{}, false
		}
	}
	return parseAnyNumber(cell, mark)
}

func parseAnyNumber(cell string, mark int) (n number, ok bool) {
	s, sign := cell, ""
	if s == "" {
		return n, false
	}
	if !isDigit(s[0]) || !isDigit(s[len(s)-1]) || !isASCII(s) {
		if s, sign, n.unit = undress(s); s == "" {
			return n, false
		}
	}
	exponent := ""
	if i := strings.IndexAny(s, "eE"); i >= 0 {
		s, exponent = s[:i], s[i:]
		if !allDigits(strings.TrimLeft(exponent[1:], "+-")) {
			return n, false
		}
	}
	digits, fraction, hasMark := strings.Cut(s, string(rune(decimalMarks[mark])))
	if !allDigits(digits) {
		if digits, ok = ungroup(digits, decimalMarks[1-mark]); !ok {
			return n, false
		}
	}
	if !allDigits(fraction) || digits == "" && fraction == "" {
		return n, false
	}
	var err error
	if n.whole = !hasMark && exponent == ""; n.whole {
		n.integer, err = strconv.ParseInt(sign+digits, 10, 64)
		n.value = float64(n.integer)
		// A plus and eight or more digits is a telephone number.
		n.code = err != nil || sign == "" && len(digits) > 1 && digits[0] == '0' || sign == "+" && len(digits) >= 8
		return n, true
	}
	n.value, err = strconv.ParseFloat(sign+digits+"."+fraction+exponent, 64)
	return n, err == nil
}

// undress strips the sign, accountants' brackets and a currency or percent
// sign from a number, and folds its characters to ASCII.
func undress(s string) (bare, sign, unit string) {
	if !isASCII(s) {
		s = lookalikes.Replace(width.Fold.String(s))
	}
	s = strings.Trim(s, " ")
	if len(s) > 2 && s[0] == '(' && s[len(s)-1] == ')' {
		s, sign = s[1:len(s)-1], "-"
	}
	takeSign := func() {
		if sign == "" && s != "" && (s[0] == '-' || s[0] == '+') {
			s, sign = s[1:], s[:1]
		}
	}
	takeSign()
	if r, size := utf8.DecodeRuneInString(s); unicode.Is(unicode.Sc, r) {
		s, unit = strings.TrimLeft(s[size:], " "), s[:size]
		takeSign()
	} else if r, size := utf8.DecodeLastRuneInString(s); r == '%' || unicode.Is(unicode.Sc, r) {
		s, unit = strings.TrimRight(s[:len(s)-size], " "), s[len(s)-size:]
	}
	return s, sign, unit
}

// ungroup removes the separators from 1,234,567 or the Indian 12,34,567.
func ungroup(s string, separator byte) (string, bool) {
	i := strings.IndexAny(s, ".,' ")
	if i < 1 || i > 3 || s[0] == '0' || s[i] != separator && s[i] != ' ' && s[i] != '\'' {
		return "", false
	}
	groups := strings.Split(s, s[i:i+1])
	for j, group := range groups {
		indian := s[i] == ',' && len(group) == 2 && j < len(groups)-1
		if !allDigits(group) || j > 0 && len(group) != 3 && !indian {
			return "", false
		}
	}
	return strings.Join(groups, ""), true
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func allDigits(s string) bool {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return false
		}
	}
	return true
}

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
