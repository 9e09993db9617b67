// Package text keeps names and values as text wherever the shell writes them:
// quoted in SQL, inert on a terminal, and measured in terminal cells.
package text

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"
)

// cells measures as a Western terminal does, whatever the locale, so that
// output is the same everywhere.
var cells = &runewidth.Condition{StrictEmojiNeutral: true}

// Name quotes an SQL identifier.
func Name(s string) string { return `"` + strings.ReplaceAll(s, `"`, `""`) + `"` }

// Names quotes a list of identifiers, each after a prefix.
func Names(prefix string, names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = prefix + Name(name)
	}
	return strings.Join(quoted, ", ")
}

// Literal quotes an SQL string.
func Literal(s string) string { return "'" + strings.ReplaceAll(s, "'", "''") + "'" }

// ShownLiteral is [Literal] for SQL that will be copied from a screen. What is not
// [Plain] is spelt by its code, as in 'a' || char(27) || 'b'.
func ShownLiteral(s string) string {
	var parts []string
	start := 0
	for i := 0; i < len(s); {
		r, n := utf8.DecodeRuneInString(s[i:])
		if i += n; Plain(s[i-n : i]) {
			continue
		}
		if start < i-n {
			parts = append(parts, Literal(s[start:i-n]))
		}
		if start = i; r == utf8.RuneError {
			parts = append(parts, fmt.Sprintf("CAST(x'%x' AS TEXT)", s[i-n:i]))
		} else {
			parts = append(parts, fmt.Sprintf("char(%d)", r))
		}
	}
	if start < len(s) || len(parts) == 0 {
		parts = append(parts, Literal(s[start:]))
	}
	return strings.Join(parts, " || ")
}

// Path quotes a file's name for a message. %q would double its backslashes.
func Path(s string) string { return `"` + Line(s) + `"` }

// SQL writes a value as an SQL literal.
func SQL(v any) string {
	switch v := v.(type) {
	case nil:
		return "NULL"
	case string:
		return Literal(v)
	case []byte:
		return fmt.Sprintf("X'%x'", v)
	}
	return Exact(v)
}

// Exact writes a number that SQL and JSON both read back unchanged.
func Exact(v any) string {
	if x, ok := v.(float64); ok {
		return strings.Replace(Real(x, true), "Inf", "1e999", 1)
	}
	return Value(v)
}

// Safe replaces whatever a terminal would obey rather than show by a visible
// escape. It keeps tabs and line breaks.
func Safe(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, active) {
		return s
	}
	var b strings.Builder
	for i := 0; i < len(s); {
		r, n := utf8.DecodeRuneInString(s[i:])
		switch {
		case r == '\r' && strings.HasPrefix(s[i+1:], "\n"):
			b.WriteByte('\r')
		case n == 1 && (r == utf8.RuneError || active(r)):
			fmt.Fprintf(&b, `\x%02x`, s[i])
		case active(r):
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
		i += n
	}
	return b.String()
}

// active reports whether r is a control character or reorders the text that
// follows it (the bidirectional overrides and isolates).
func active(r rune) bool {
	if r == '\n' || r == '\t' {
		return false
	}
	return unicode.IsControl(r) || r >= 0x202a && r <= 0x202e || r >= 0x2066 && r <= 0x2069
}

var breaks = strings.NewReplacer("\r\n", " ", "\n", " ", "\t", " ")

// Line is [Safe] for text that must stay on one line.
func Line(s string) string { return Safe(breaks.Replace(s)) }

// Plain says whether s can be shown as it is, on one line.
func Plain(s string) bool { return Line(s) == s }

// Width returns the number of terminal cells that s occupies.
func Width(s string) int { return cells.StringWidth(s) }

// Pad appends spaces to s until it is width cells wide.
func Pad(s string, width int) string { return cells.FillRight(s, width) }

// PadLeft puts spaces before s until it is width cells wide.
func PadLeft(s string, width int) string { return cells.FillLeft(s, width) }

// Clip shortens s to at most width cells, ending in an ellipsis if it cut.
func Clip(s string, width int) string { return cells.Truncate(s, width, "…") }

// Shorten is [Clip] that cuts between words, unless that would lose half of the room.
func Shorten(s string, width int) string {
	clipped := Clip(s, width)
	if at := strings.LastIndexAny(clipped, " _"); clipped != s && at >= 0 && 2*Width(clipped[:at]) >= width {
		return strings.TrimRight(clipped[:at], " ,;:") + "…"
	}
	return clipped
}

// Wrap breaks s at spaces into lines of at most width cells. A longer word
// gets a line of its own.
func Wrap(s string, width int) []string {
	var lines []string
	line := ""
	for word := range strings.SplitSeq(s, " ") {
		switch {
		case line == "":
			line = word
		case Width(line)+1+Width(word) <= width:
			line += " " + word
		default:
			lines, line = append(lines, line), word
		}
	}
	return append(lines, line)
}

// Capital starts s with a capital letter.
func Capital(s string) string {
	_, n := utf8.DecodeRuneInString(s)
	return strings.ToUpper(s[:n]) + s[n:]
}

// Count writes n with its thousands grouped and its noun in the right number,
// as in "1,200 rows".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Grouped(n) + " " + noun
}

// Grouped writes a count with commas between its thousands.
func Grouped(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Round writes x for reading, to the given number of significant digits but
// never dropping digits before the decimal point. NaN becomes a dash.
func Round(x float64, digits int) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "-"
	case math.IsInf(x, 0):
		return strings.Replace(strings.TrimPrefix(fmt.Sprint(x), "+"), "Inf", "∞", 1)
	case x == 0:
		return "0"
	case size >= 1e9 || size < 1e-4:
		return strconv.FormatFloat(x, 'g', digits, 64)
	default:
		return strconv.FormatFloat(x, 'f', max(0, digits-1-int(math.Floor(math.Log10(size)))), 64)
	}
}

// Percent writes a share, keeping "0%" and "100%" for when they are exact.
func Percent(share float64) string {
	switch {
	case math.IsNaN(share):
		return "-"
	case share > 1e-9 && share < 0.005:
		return "<1%"
	case share >= 0.995 && share < 1-1e-9:
		return ">99%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// Real writes x as SQLite does, always with a decimal point, to 15 significant
// digits, or to as many as identify it if exact is set.
func Real(x float64, exact bool) string {
	if math.IsInf(x, 0) {
		return strings.TrimPrefix(fmt.Sprint(x), "+")
	}
	if x == 0 {
		return "0.0"
	}
	s := strconv.FormatFloat(x, 'g', 15, 64)
	if exact {
		if back, _ := strconv.ParseFloat(s, 64); back != x {
			s = strconv.FormatFloat(x, 'g', -1, 64)
			if math.Abs(x) >= 1 && math.Abs(x) < 1e15 {
				s = strconv.FormatFloat(x, 'f', -1, 64)
			}
		}
	}
	if strings.Contains(s, ".") {
		return s
	}
	if mantissa, exponent, ok := strings.Cut(s, "e"); ok {
		return mantissa + ".0e" + exponent
	}
	return s + ".0"
}

// Value writes an SQL value as SQLite's text conversion does. NULL is empty.
func Value(v any) string {
	switch v := v.(type) {
	case int64:
		return strconv.FormatInt(v, 10)
	case float64:
		return Real(v, false)
	case string:
		return v
	case []byte:
		return string(v)
	}
	return ""
}

// List joins items as a sentence does: "a, b and c".
func List(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	last := len(items) - 1
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// Some is [List] of about the first n items, and the number of the others.
func Some(items []string, n int) string {
	if len(items) > n+1 {
		items = append(items[:n:n], Grouped(len(items)-n)+" more")
	}
	return List(items)
}

// IsMissing reports whether the SQL functions take a value as missing.
func IsMissing(v any) bool {
	switch v := v.(type) {
	case string:
		if v = strings.TrimSpace(v); len(v) > len("null") {
			return false
		}
		return slices.Contains([]string{"", "na", "n/a", "nan", "null", "?"}, strings.ToLower(v))
	case []byte:
		return len(v) == 0
	}
	return v == nil
}
