package printer

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// separated prints a row of fields between separators, after the header if
// that is due.
func (p *Printer) separated(values []any, header bool, field func(any) string) {
	if header && p.rows == 0 {
		p.separated(p.names(), false, field)
	}
	for i, v := range values {
		if i > 0 {
			p.write(p.Separator)
		}
		p.write(field(v))
	}
	p.write(p.Newline)
}

func (p *Printer) listRow(values []any) { p.separated(values, p.Header, p.plain) }

func (p *Printer) csvRow(values []any) {
	p.separated(values, p.Header, func(v any) string {
		if p.Formula == "" && isFormula(v) {
			p.Formula = text.Value(v)
		}
		return p.csvField(v)
	})
}

// spreadsheetRow starts with the byte-order mark that tells Excel the
// encoding, and puts an apostrophe before text that would be a formula.
func (p *Printer) spreadsheetRow(values []any) {
	if p.rows == 0 {
		p.write("\ufeff")
	}
	p.separated(values, true, func(v any) string {
		if isFormula(v) {
			v = "'" + text.Value(v)
		}
		return p.csvField(v)
	})
}

func (p *Printer) csvField(v any) string {
	s := p.plain(v)
	special := func(r rune) bool { return r <= ' ' || r >= 0x7f || r == '"' || r == '\'' }
	if v != nil && (s == "" || strings.ContainsFunc(s, special) || strings.Contains(s, p.Separator)) {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}

// isFormula reports whether v is text that a spreadsheet would evaluate.
func isFormula(v any) bool {
	switch v.(type) {
	case nil, int64, float64:
		return false
	}
	s := strings.TrimLeftFunc(text.Value(v), unicode.IsSpace)
	if len(s) < 2 || !strings.Contains("=+-@", s[:1]) {
		return false
	}
	x, err := strconv.ParseFloat(s, 64)
	return err != nil || math.IsInf(x, 0)
}

func (p *Printer) quoteRow(values []any) {
	p.separated(values, p.Header, func(v any) string { return p.shown(text.SQL(v)) })
}

func (p *Printer) lineRow(values []any) {
	width := 5 // the sqlite3 shell's least
	for _, name := range p.columns {
		width = max(width, text.Width(p.shown(name)))
	}
	if p.rows > 0 {
		p.write("\n")
	}
	for i, v := range values {
		p.write(text.PadLeft(p.shown(p.columns[i]), width), " = ", p.plain(v), "\n")
	}
}

var htmlEscapes = strings.NewReplacer("<", "&lt;", ">", "&gt;", "&", "&amp;", `"`, "&quot;", "'", "&#39;")

func (p *Printer) htmlRow(values []any) {
	row := func(tag string, cells []any) {
		p.write("<TR>")
		for _, v := range cells {
			p.write("<", tag, ">", htmlEscapes.Replace(p.plain(v)), "</", tag, ">\n")
		}
		p.write("</TR>\n")
	}
	if p.Header && p.rows == 0 {
		row("TH", p.names())
	}
	row("TD", values)
}

func (p *Printer) jsonRow(values []any) {
	if p.rows == 0 {
		p.write("[{")
	} else {
		p.write(",\n{")
	}
	for i, v := range values {
		if i > 0 {
			p.write(",")
		}
		p.write(p.jsonString(p.columns[i]), ":")
		switch v := v.(type) {
		case nil:
			p.write("null")
		case string:
			p.write(p.jsonString(v))
		case []byte:
			// One character for each byte, so that any BLOB is valid JSON.
			runes := make([]rune, len(v))
			for j, c := range v {
				runes[j] = rune(c)
			}
			p.write(p.jsonString(string(runes)))
		default:
			p.write(text.Exact(v))
		}
	}
	p.write("}")
}

func (p *Printer) jsonEnd() { p.write("]\n") }

func (p *Printer) jsonString(s string) string {
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range s {
		if i := strings.IndexRune("\"\\\b\f\n\r\t", r); i >= 0 {
			b.WriteByte('\\')
			b.WriteByte(`"\bfnrt`[i])
		} else if unicode.IsControl(r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	b.WriteByte('"')
	return p.shown(b.String())
}
