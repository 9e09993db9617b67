package tabular

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// marks lists the byte-order marks, each before any that it starts with.
var marks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// Decode returns the text of a file as UTF-8, with what was assumed about its
// encoding. Each call of text starts at the top.
func Decode(ctx context.Context, source io.ReaderAt, size int64, options Options) (text func() io.Reader, notes []string, err error) {
	f := newFile(ctx, source, size, options)
	err = f.detectEncoding()
	f.pass++
	return f.decoded, f.Notes, err
}

// detectEncoding sets f.encoding from the options, the mark or the bytes.
func (f *file) detectEncoding() error {
	head, err := io.ReadAll(io.NewSectionReader(f.source, 0, min(f.size, 4096)))
	if err != nil {
		return err
	}
	for _, m := range marks {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			f.encoding, f.start = m.encoding, int64(len(m.mark))
			break
		}
	}
	if f.options.Encoding != nil {
		if f.encoding == nil {
			f.encoding = f.options.Encoding
		}
		return nil
	}
	if f.encoding == nil {
		f.encoding = unmarkedUTF16(head)
	}
	if f.encoding != nil && f.encoding != unicode.UTF8 {
		return nil
	}
	survey, err := surveyBytes(f.raw())
	switch {
	case err != nil:
		return err
	case survey.badLine == 0:
		f.encoding = unicode.UTF8
	case survey.foreign:
		return lineError(survey.badLine, "the text is neither UTF-8 nor Western European; "+
			"name its encoding, as in -encoding windows-1251, gbk, shift_jis or euc-kr")
	case survey.multibyte || f.encoding != nil:
		return lineError(survey.badLine, "byte 0x%02X is not UTF-8, though other text in the file is; "+
			"correct the line, or name the encoding with -encoding", survey.badByte)
	default:
		f.encoding = charmap.Windows1252
		f.note("line %d is not UTF-8, so the file is read as Windows-1252 (-encoding names another)", survey.badLine)
	}
	return nil
}

// unmarkedUTF16 recognizes UTF-16 by the zero half of its digits and
// separators, which make up well over a quarter of any table.
func unmarkedUTF16(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	for half, order := range []unicode.Endianness{unicode.BigEndian, unicode.LittleEndian} {
		if zeros[half] > len(head)/8 && zeros[half] > 4*zeros[1-half] {
			return unicode.UTF16(order, unicode.IgnoreBOM)
		}
	}
	return nil
}

type byteSurvey struct {
	badLine   int // the first line that is not UTF-8, or 0
	badByte   byte
	multibyte bool // some text is UTF-8 beyond ASCII
	foreign   bool // some text is not plausible as Windows-1252
}

// foreignRun is the number of bytes in a row outside ASCII that marks another
// script. Western words have at most three such letters together, whereas
// Cyrillic, Greek and East Asian words have nothing else.
const foreignRun = 4

func surveyBytes(r io.Reader) (byteSurvey, error) {
	var s byteSurvey
	in := bufio.NewReaderSize(r, bufferSize)
	line, run, runIsBad, previous := 1, 0, false, rune(0)
	for {
		c, size, err := in.ReadRune()
		if errors.Is(err, io.EOF) {
			return s, nil
		} else if err != nil {
			return s, err
		}
		switch {
		case c < utf8.RuneSelf:
			run, runIsBad = 0, false
			if c == '\r' || c == '\n' && previous != '\r' {
				line++
			}
		case size > 1:
			s.multibyte, run = true, run+size
		default:
			_ = in.UnreadRune() // cannot fail straight after ReadRune
			b, _ := in.ReadByte()
			if s.badLine == 0 {
				s.badLine, s.badByte = line, b
			}
			run, runIsBad = run+1, true
			s.foreign = s.foreign || charmap.Windows1252.DecodeByte(b) == utf8.RuneError
		}
		s.foreign = s.foreign || runIsBad && run >= foreignRun
		previous = c
	}
}
