package xlsxfile

import (
	"context"
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
)

// richText is text that is stored whole, or in runs of different fonts. Guides to
// its pronunciation may stand beside it, and are left out.
type richText struct {
	Whole string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string {
	s := unescape(t.Whole)
	for _, run := range t.Runs {
		s += unescape(run)
	}
	return s
}

// escapes stand for UTF-16 units that XML cannot hold, as _x000D_ does for a carriage return.
var escapes = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)

func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escapes.ReplaceAllStringFunc(s, func(run string) string {
		var units []uint16
		for ; run != ""; run = run[len("_x0000_"):] {
			unit, _ := strconv.ParseUint(run[2:6], 16, 16) // the pattern has checked it
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}

// sharedStrings reads the texts that cells refer to by number.
func (p parts) sharedStrings(ctx context.Context, name string) (texts []string, err error) {
	err = p.eachElement(ctx, name, func(d *xml.Decoder, e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		var t richText
		err := d.DecodeElement(&t, &e)
		texts = append(texts, t.String())
		return err
	})
	return texts, err
}
