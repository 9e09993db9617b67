package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const (
	bufferSize = 1 << 16
	// maxRecord bounds the memory that an unclosed quote or a binary file can
	// take. A row with a 100,000-value vector is some thirty times smaller.
	maxRecord = 64 << 20
	// blanks is the delimiter that stands for any run of spaces and tabs.
	blanks = 0xff
)

// separator returns the character that parts the fields.
func separator(delimiter byte) string {
	if delimiter == blanks {
		return " "
	}
	return string(rune(delimiter))
}

// cut returns what comes before and after the first delimiter.
func (r *reader) cut(s string) (before, after string, found bool) {
	if r.delimiter != blanks {
		return strings.Cut(s, string(rune(r.delimiter)))
	}
	at := strings.IndexAny(s, " \t")
	if at < 0 {
		return s, "", false
	}
	after = strings.TrimLeft(s[at:], " \t")
	return s[:at], after, after != ""
}

// record is one row of the file. Its cells are trimmed, quoted or not, since
// many programs quote every field.
type record struct {
	line       int // where it starts
	cells      []string
	afterBlank bool // a blank row comes before it
	// numbers marks the cells of a [Grid] that the file stores as numbers.
	numbers []bool
}

func (r record) isStoredNumber(i int) bool { return i < len(r.numbers) && r.numbers[i] }

func (r record) isStoredString(i int) bool { return i < len(r.numbers) && !r.numbers[i] }

// filled counts the cells that hold anything.
func (r record) filled() int {
	n := 0
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// cell returns the ith cell, which is empty beyond the record's end.
func (r record) cell(i int) string {
	if i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

// reader splits decoded text into records and passes over blank ones.
type reader struct {
	lines     *bufio.Scanner
	delimiter byte
	line      int // lines read so far
	width     int // cells in the last record, to size the next
}

// newReader starts reading after the first skip lines.
func newReader(r io.Reader, delimiter byte, skip int) *reader {
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, bufferSize), maxRecord)
	lines.Split(splitLines)
	in := &reader{lines: lines, delimiter: delimiter}
	for in.line < skip && lines.Scan() {
		in.line++
	}
	return in
}

// splitLines is a bufio.SplitFunc for lines that end in LF, CRLF or CR.
func splitLines(data []byte, atEOF bool) (int, []byte, error) {
	i := slices.IndexFunc(data, func(c byte) bool { return c == '\n' || c == '\r' })
	switch {
	case i < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case i < 0, data[i] == '\r' && i+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[i:], []byte("\r\n")):
		return i + 2, data[:i], nil
	}
	return i + 1, data[:i], nil
}

func (r *reader) nextLine() (string, error) {
	if r.lines.Scan() {
		r.line++
		return r.lines.Text(), nil
	}
	switch err := r.lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return "", lineError(r.line+1, "the line is longer than the limit of %d MB", maxRecord>>20)
	case err != nil:
		return "", err
	}
	return "", io.EOF
}

// next returns the next record that is not blank, or io.EOF.
func (r *reader) next() (record, error) {
	for afterBlank := false; ; afterBlank = true {
		rest, err := r.nextLine()
		if err != nil {
			return record{}, err
		}
		rec := record{line: r.line, cells: make([]string, 0, r.width), afterBlank: afterBlank}
		for more := true; more; {
			var cell string
			if cell, rest, more, err = r.field(rest); err != nil {
				return record{}, err
			}
			if cell, err = r.clean(cell); err != nil {
				return record{}, err
			}
			rec.cells = append(rec.cells, cell)
		}
		if r.width = len(rec.cells); rec.filled() > 0 {
			return rec, nil
		}
	}
}

// field cuts the first field from s, reading on if it holds line breaks.
func (r *reader) field(s string) (cell, rest string, more bool, err error) {
	if r.delimiter == blanks {
		s = strings.TrimLeft(s, " \t")
	}
	cell, rest, more = r.cut(s)
	if cell = strings.TrimFunc(cell, isPadding); !strings.HasPrefix(cell, `"`) {
		// Spreadsheet exports write ="00123" to keep a code as text.
		if n := len(cell); n > 3 && cell[:2] == `="` && strings.IndexByte(cell[2:], '"') == n-3 {
			cell = cell[2 : n-1]
		}
		return cell, rest, more, nil
	}
	opened := r.line
	s = s[strings.IndexByte(s, '"')+1:]
	var b strings.Builder
	for {
		part, after, closed := strings.Cut(s, `"`)
		b.WriteString(part)
		switch {
		case !closed:
			b.WriteByte('\n')
			if s, err = r.nextLine(); errors.Is(err, io.EOF) || b.Len() > maxRecord {
				return "", "", false, lineError(opened, "a quoted field is never closed")
			} else if err != nil {
				return "", "", false, err
			}
		case strings.HasPrefix(after, `"`):
			b.WriteByte('"')
			s = after[1:]
		default:
			if cell, rest, more = r.cut(after); strings.TrimFunc(cell, isPadding) != "" {
				return "", "", false, lineError(opened, `a quoted field is followed by %.20q; a quote inside a field is written ""`, cell)
			}
			return strings.TrimFunc(b.String(), isPadding), rest, more, nil
		}
	}
}

// isPadding covers white space and what editors and old exports leave around
// values: NUL, DOS's end-of-file byte, a zero-width space, a second mark.
func isPadding(r rune) bool {
	if r > ' ' && r < utf8.RuneSelf {
		return false
	}
	return unicode.IsSpace(r) || r == 0 || r == 0x1a || r == '\u200b' || r == '\ufeff'
}

// clean composes accents, so that words that look the same are the same, and
// refuses what SQLite could not keep as text.
func (r *reader) clean(cell string) (string, error) {
	for i := range len(cell) {
		if c := cell[i]; c != 0 && c < utf8.RuneSelf {
			continue
		}
		if strings.Contains(cell, "\x00") {
			return "", lineError(r.line, "a field holds a NUL byte; if the file is text, name its encoding with -encoding")
		}
		return norm.NFC.String(cell), nil
	}
	return cell, nil
}
