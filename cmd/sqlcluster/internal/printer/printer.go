// Package printer writes query results in the output modes of the sqlite3
// shell. The formats are written by hand because they must match that shell's
// byte for byte, which no table or CSV library does.
package printer

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Settings say how results are printed.
type Settings struct {
	Mode      string
	Header    bool
	Separator string // between columns
	Newline   string // between rows
	Null      string // stands for NULL
	Wrap      int    // widest cell of the aligned modes; 0 for no limit
	WordWrap  bool   // wrap at spaces
	Exact     bool   // write reals with every digit that they need
}

// Default returns the settings with which the sqlite3 shell starts.
func Default() Settings { return Settings{Mode: "list", Separator: "|", Newline: "\n"} }

// Mode is an output format.
type Mode struct {
	Name, Help         string
	separator, newline string // what choosing the mode sets, if anything
	row                func(*Printer, []any)
	end                func(*Printer)
}

// Modes lists the output formats.
var Modes = []Mode{
	{"box", "aligned columns in a frame", "", "", (*Printer).keep, boxFrame.draw},
	{"column", "aligned columns", "", "", (*Printer).keep, columnFrame.draw},
	{"csv", "comma-separated values", ",", "\r\n", (*Printer).csvRow, nil},
	{"html", "rows of an HTML table", "", "", (*Printer).htmlRow, nil},
	{"json", "an array of objects", "", "", (*Printer).jsonRow, (*Printer).jsonEnd},
	{"line", "one value on each line", "", "", (*Printer).lineRow, nil},
	{"list", "values between separators", "|", "\n", (*Printer).listRow, nil},
	{"markdown", "a Markdown table", "", "", (*Printer).keep, markdownFrame.draw},
	{"quote", "SQL literals", ",", "\n", (*Printer).quoteRow, nil},
	{"spreadsheet", "CSV for a spreadsheet, in which text never becomes a formula", ",", "\r\n", (*Printer).spreadsheetRow, nil},
	{"tabs", "tab-separated values", "\t", "\n", (*Printer).listRow, nil},
	{"table", "aligned columns in an ASCII frame", "", "", (*Printer).keep, tableFrame.draw},
}

// SetMode chooses the mode that name is or begins, with its separators.
func (s *Settings) SetMode(name string) error {
	var names []string
	for _, m := range Modes {
		if name != "" && strings.HasPrefix(m.Name, name) || name == m.Name+"s" {
			s.Mode = m.Name
			if m.separator != "" {
				s.Separator, s.Newline = m.separator, m.newline
			}
			return nil
		}
		names = append(names, m.Name)
	}
	return fmt.Errorf("no output mode %q; the modes are %s", name, text.List(names))
}

// Printer writes the result of one statement. Like the sqlite3 shell, it
// prints nothing for a result without rows.
type Printer struct {
	Settings
	// Formula is the first text that the csv mode wrote and a spreadsheet
	// would run as a formula.
	Formula string

	mode     Mode
	out      *bufio.Writer
	terminal bool
	columns  []string
	rows     int
	kept     [][]string // the aligned modes see every row before they print
}

// New returns a printer for a result with the given columns. On a terminal,
// control characters in names and values are shown rather than sent.
func New(w io.Writer, terminal bool, s Settings, columns []string) *Printer {
	p := &Printer{Settings: s, out: bufio.NewWriterSize(w, 1<<16), terminal: terminal, columns: columns}
	for _, m := range Modes {
		if m.Name == s.Mode {
			p.mode = m
		}
	}
	return p
}

// Row prints one row of nil, int64, float64, string and []byte values.
func (p *Printer) Row(values []any) error {
	p.mode.row(p, values)
	p.rows++
	if p.terminal {
		return p.out.Flush()
	}
	_, err := p.out.Write(nil) // a bufio.Writer remembers its first error
	return err
}

// Close finishes the result.
func (p *Printer) Close() error {
	if p.rows > 0 && p.mode.end != nil {
		p.mode.end(p)
	}
	return p.out.Flush()
}

func (p *Printer) write(parts ...string) {
	for _, s := range parts {
		_, _ = p.out.WriteString(s) // reported by Row and Close
	}
}

// plain returns a value as text, for the modes that do not quote.
func (p *Printer) plain(v any) string {
	if v == nil {
		return p.Null
	}
	if x, isReal := v.(float64); isReal && p.Exact {
		return text.Real(x, true)
	}
	return p.shown(text.Value(v))
}

func (p *Printer) shown(s string) string {
	if p.terminal {
		return text.Safe(s)
	}
	return s
}

// names returns the column names as a row.
func (p *Printer) names() []any {
	row := make([]any, len(p.columns))
	for i, name := range p.columns {
		row[i] = name
	}
	return row
}
