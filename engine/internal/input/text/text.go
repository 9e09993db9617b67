// Package text splits text in any script into tokens: its words, the triples of
// letters in them, or the strings of a JSON array.
//
// Words are those of Unicode's annex 29, after compatibility normalization and case
// folding. There is no list of stop words and no stemming, so no language is favoured.
package text

import (
	"bytes"
	"encoding/json"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/clipperhouse/uax29/v2/words"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

const (
	// MaxBytes is the limit on the length of a text.
	MaxBytes = 4 << 20
	// Number is the token that stands for every number and code.
	Number = "#"
	// longestWord is how many bytes of a word count.
	longestWord = 64
)

// Splitter has the scratch space of one goroutine.
type Splitter struct {
	// Letters asks for triples of letters, and not for words.
	Letters bool

	emit           func(token []byte)
	folder         *cases.Caser
	folded, padded []byte
	// compound has the words since the last space or delimiter, and digits counts their runs of digits.
	compound [][]byte
	digits   int
}

// Split passes on each token of a text. A token is valid until the next. Bytes that are
// not UTF-8, and NULs, part words as spaces do. Only a blank text or array has no token.
func (s *Splitter) Split(text string, emit func(token []byte)) {
	s.emit = emit
	tags, isArray := tagsOf(text)
	if !isArray {
		s.split(s.fold(text))
	}
	for _, tag := range tags {
		if folded := s.fold(tag); s.Letters {
			s.split(folded)
		} else if len(folded) > 0 {
			emit(folded)
		}
	}
}

// tagsOf returns the elements of a JSON array of strings and numbers.
func tagsOf(text string) (tags []string, isArray bool) {
	text = strings.TrimSpace(text)
	var elements []json.RawMessage
	if !strings.HasPrefix(text, "[") || !strings.HasSuffix(text, "]") || json.Unmarshal([]byte(text), &elements) != nil {
		return nil, false
	}
	tags = make([]string, len(elements))
	for i, element := range elements {
		if element[0] == '[' || element[0] == '{' {
			return nil, false
		}
		if json.Unmarshal(element, &tags[i]) != nil {
			tags[i] = string(element)
		}
	}
	return tags, true
}

// fold returns a text in the form in which it is compared, without the space around it.
func (s *Splitter) fold(text string) []byte {
	s.folded = append(s.folded[:0], text...)
	ascii := true
	for i, c := range s.folded {
		switch {
		case c >= utf8.RuneSelf:
			ascii = false
		case 'A' <= c && c <= 'Z':
			s.folded[i] += 'a' - 'A'
		case c < ' ':
			s.folded[i] = ' '
		}
	}
	if ascii {
		return bytes.TrimSpace(s.folded)
	}
	if s.folder == nil {
		s.folder = new(cases.Fold())
	}
	folded := s.folder.Bytes(norm.NFKD.Bytes(bytes.ToValidUTF8(s.folded, []byte(" "))))
	return bytes.TrimSpace(norm.NFKC.Bytes(bytes.Map(s.plain, folded)))
}

// plain drops what is not seen, and from spellings the accents of Latin, Greek and Cyrillic.
func (s *Splitter) plain(r rune) rune {
	const zeroWidthSpace, firstAccent, lastAccent = '\u200b', '\u0300', '\u036f'
	switch {
	case r < utf8.RuneSelf:
	case r == '’':
		return '\''
	case r == zeroWidthSpace:
		return ' '
	case s.Letters && firstAccent <= r && r <= lastAccent, unicode.Is(unicode.Cf, r), unicode.Is(unicode.Variation_Selector, r):
		return -1
	}
	return r
}

// unspaced lists the scripts whose words no rule can find. Annex 29 gives their characters one by one.
var unspaced = []*unicode.RangeTable{unicode.Han, unicode.Hiragana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar}

// joiners hold the parts of a path, an address or an id together.
const joiners = `-/\._+@#$%&*~^?`

// split gives each character of an unspaced script, and each pair of them. A text with no word is its own token.
func (s *Splitter) split(text []byte) {
	pair, found := -1, false
	for segments := words.FromBytes(text); segments.Next(); {
		segment, before := segments.Value(), pair
		first, _ := utf8.DecodeRune(segment)
		switch pair = -1; {
		case first == ' ':
			s.flush()
		case first >= utf8.RuneSelf && unicode.IsLetter(first) && unicode.In(first, unspaced...):
			s.flush()
			s.emit(cut(segment))
			if pair, found = segments.Start(), true; before >= 0 {
				s.emit(cut(text[before:segments.End()]))
			}
		case isWord(first) || bytes.ContainsFunc(segment, isWord):
			s.compound, s.digits, found = append(s.compound, segment), s.digits+runsOfDigits(segment), true
		case !strings.ContainsRune(joiners, first):
			s.flush()
		}
	}
	if s.flush(); !found && len(text) > 0 {
		s.emit(cut(text))
	}
}

// isWord is true of emoji too.
func isWord(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || r >= utf8.RuneSelf && unicode.Is(unicode.So, r)
}

func runsOfDigits(word []byte) (runs int) {
	within := false
	for _, r := range string(word) {
		digit := unicode.IsDigit(r)
		if digit && !within {
			runs++
		}
		within = digit
	}
	return runs
}

// flush gives the tokens of the compound. One with several runs of digits is a
// date, an address or an id, and all of it stands for a number.
func (s *Splitter) flush() {
	for _, word := range s.compound {
		switch {
		case s.Letters:
			s.spell(word)
		case s.digits > 1:
		case s.digits == 1 && runsOfDigits(word) == 1:
			s.emit(number)
		default:
			s.emit(cut(word))
		}
	}
	if !s.Letters && s.digits > 1 {
		s.emit(number)
	}
	s.compound, s.digits = s.compound[:0], 0
}

var number = []byte(Number)

// spell gives the triples of a word's letters and digits, with a space at each end.
func (s *Splitter) spell(word []byte) {
	s.padded = append(s.padded[:0], ' ')
	for _, r := range string(word) {
		if !unicode.IsPunct(r) {
			s.padded = utf8.AppendRune(s.padded, r)
		}
	}
	s.padded = append(s.padded, ' ')
	first, second := -1, -1
	for at, r := range string(s.padded) {
		if first >= 0 {
			s.emit(s.padded[first : at+utf8.RuneLen(r)])
		}
		first, second = second, at
	}
}

// cut shortens a word to the characters that count.
func cut(word []byte) []byte {
	if len(word) <= longestWord {
		return word
	}
	end := longestWord
	for !utf8.RuneStart(word[end]) {
		end--
	}
	return word[:end]
}
