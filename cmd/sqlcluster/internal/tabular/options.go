package tabular

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
)

// NoHeader is the HeaderLine of a file that has no column names.
const NoHeader = -1

// The values of Keys.
const (
	KeysAreRows    = "rows"
	KeysAreColumns = "columns"
)

// Options settles what a file leaves open. The zero value infers everything.
type Options struct {
	Encoding   encoding.Encoding
	Delimiter  byte
	Decimal    byte   // '.' or ','
	Skip       int    // lines to ignore at the top
	HeaderLine int    // counted from 1, or NoHeader
	AllRows    bool   // keep units, totals and footers, and fill short rows
	Sheet      string // of a workbook, by name or number
	Keys       string // what those of a JSON file that is one object stand for
	// MaxUnpacked is the bytes that a compressed file may unpack to, or 0 for the default.
	MaxUnpacked int64

	// Into lists the columns of an existing table that the rows are for. The
	// file then has a header only if a row near its top holds these names.
	Into []string
	// IntoNumbers says which of them are declared to hold numbers.
	IntoNumbers []bool
	// Progress, if not nil, is told the share of the work that is done.
	Progress func(done float64)
}

// Flags declares the options that users can set.
func (o *Options) Flags(fs *flag.FlagSet) {
	fs.Func("encoding", "the file's character encoding, by `NAME`: utf-8, windows-1251, shift_jis...", func(s string) error {
		aliases := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5"}
		if name, ok := aliases[strings.ToLower(s)]; ok {
			s = name
		}
		var err error
		if o.Encoding, err = htmlindex.Get(s); err != nil {
			return errors.New("expected a name such as utf-8, utf-16le, windows-1252, gbk or shift_jis")
		}
		return nil
	})
	fs.Func("delimiter", "the `CHAR` between the file's fields, or tab, or spaces for any run of them", func(s string) error {
		if s == "spaces" || s == "space" {
			o.Delimiter = blanks
			return nil
		}
		if s == "tab" || s == `\t` {
			s = "\t"
		}
		if len(s) != 1 || s[0] >= 0x80 || strings.Contains("\"\r\n", s) {
			return errors.New("expected one ASCII character other than a double quote, or tab or spaces")
		}
		o.Delimiter = s[0]
		return nil
	})
	fs.Func("decimal", "the file's decimal `MARK`: point or comma", func(s string) error {
		if o.Decimal = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}[s]; o.Decimal == 0 {
			return errors.New("expected point or comma")
		}
		return nil
	})
	fs.Func("header-line", "the column names are on line `N`; 0 if the file has none", func(s string) error {
		n, err := strconv.Atoi(s)
		if err != nil || n < 0 {
			return errors.New("expected a line number, or 0")
		}
		if o.HeaderLine = n; n == 0 {
			o.HeaderLine = NoHeader
		}
		return nil
	})
	fs.BoolVar(&o.AllRows, "all-rows", o.AllRows, "keep rows of units, totals and footnotes; fill short rows with NULL")
	fs.StringVar(&o.Sheet, "sheet", o.Sheet, "read the workbook's sheet with this `NAME` or number")
	fs.Func("keys", "take the keys of a JSON object as `WHAT`: rows or columns", func(s string) error {
		if s != KeysAreRows && s != KeysAreColumns {
			return errors.New("expected rows or columns")
		}
		o.Keys = s
		return nil
	})
	fs.Func("max-unpacked", "let a compressed file unpack to `SIZE`, such as 20GB", func(s string) error {
		digits := strings.TrimRight(strings.ToUpper(s), "KMGTB")
		shift, known := map[string]int{"KB": 10, "MB": 20, "GB": 30, "TB": 40}[strings.ToUpper(s)[len(digits):]]
		n, err := strconv.ParseFloat(digits, 64)
		if n = math.Ldexp(n, shift); err != nil || !known || !(n >= 1 && n < 1<<60) {
			return errors.New("expected a size such as 500MB or 20GB")
		}
		o.MaxUnpacked = int64(n)
		return nil
	})
}

// lineError reports a fault at a line of the file.
func lineError(line int, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))
}
