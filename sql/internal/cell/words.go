package cell

import (
	"errors"
	"math"
	"strings"
	"time"
)

// Spelling is how a value gave its number.
type Spelling uint8

// The spellings.
const (
	Digits Spelling = iota
	Date            // ISO 8601, as seconds
	Truth           // true, false, yes or no, as 1 or 0
)

// Measurement is [Value.Number], but also reads dates and times, and words of truth.
func (v Value) Measurement() (float64, Spelling, error) {
	x, err := v.Number()
	if v.Type != Text || !errors.Is(err, ErrNotNumber) {
		return x, Digits, err
	}
	text := strings.TrimSpace(view(v.Bytes))
	for i, word := range [...]string{"false", "true", "no", "yes"} {
		if strings.EqualFold(text, word) {
			return float64(i % 2), Truth, nil
		}
	}
	if x, ok := parseTime(text); ok {
		return x, Date, nil
	}
	return 0, Digits, err
}

// parseTime reads YYYY-MM or YYYY-MM-DD, which T or a space and a time may follow,
// as seconds from 1970 in UTC, or a time alone as seconds from midnight. Package
// time is not used to parse, as it needs a layout for each form and allocates its errors.
func parseTime(text string) (seconds float64, ok bool) {
	s := scanner{text: text, ok: true}
	if len(text) > 2 && text[2] == ':' {
		return s.clock(), s.ok && s.text == ""
	}
	year, day := s.digits(4, 9999), 1
	// Without dashes it is a number, unless a time follows.
	dashed := s.skip("-")
	month := s.digits(2, 12)
	if s.text != "" || !dashed {
		s.ok = s.ok && s.skip("-") == dashed
		day = s.digits(2, 31)
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if seconds = float64(date.Unix()); s.skip("Tt") || dashed && s.skip(" ") {
		seconds += s.clock()
	}
	return seconds, s.ok && s.text == "" && month > 0 && date.Day() == day
}

// scanner takes fields from the front of some text. ok is false once one is not there.
type scanner struct {
	text string
	ok   bool
}

// skip takes one of some characters, if it is next.
func (s *scanner) skip(characters string) bool {
	found := s.text != "" && strings.IndexByte(characters, s.text[0]) >= 0
	if found {
		s.text = s.text[1:]
	}
	return found
}

func (s *scanner) atDigit() bool { return s.text != "" && '0' <= s.text[0] && s.text[0] <= '9' }

func (s *scanner) digits(count, most int) (n int) {
	for range count {
		if !s.atDigit() {
			s.ok = false
			return 0
		}
		n, s.text = 10*n+int(s.text[0]-'0'), s.text[1:]
	}
	s.ok = s.ok && n <= most
	return n
}

// clock reads HH:MM, with any seconds, fraction and zone.
func (s *scanner) clock() float64 {
	hours := s.digits(2, 24)
	s.skip(":")
	seconds := float64(60 * s.digits(2, 59))
	if s.skip(":") || s.atDigit() {
		if seconds += float64(s.digits(2, 60)); s.skip(".,") {
			s.ok = s.ok && s.atDigit()
			for place := 1; s.atDigit(); place++ {
				seconds += float64(s.digits(1, 9)) / math.Pow10(place)
			}
		}
	}
	s.ok = s.ok && (hours < 24 || seconds == 0)
	seconds += float64(3600 * hours)
	s.skip(" ")
	if s.skip("Zz") || s.text == "" {
		return seconds
	}
	ahead := s.skip("+")
	s.ok = s.ok && (ahead || s.skip("-"))
	offset := 3600 * s.digits(2, 23)
	if s.skip(":") || s.atDigit() {
		offset += 60 * s.digits(2, 59)
	}
	if ahead {
		offset = -offset
	}
	return seconds + float64(offset)
}
