// Package prose tells free text from names and from categories.
package prose

import (
	"strings"
	"unicode"
)

// Kind is what a column of text holds.
type Kind int

// The kinds of text.
const (
	// Categories are a few values that repeat, or codes.
	Categories Kind = iota
	// Names are a word or two, and mostly distinct.
	Names
	// Sentences are free text, or tags.
	Sentences
)

// KindOf judges some values of a column.
func KindOf(values []string) Kind {
	// Fewer distinct values than this may all be categories, however long they are.
	const many = 20
	distinct, words := map[string]bool{}, 0.0
	for _, value := range values {
		if !distinct[value] {
			distinct[value], words = true, words+wordsIn(value)
		}
	}
	switch n := len(distinct); {
	case n == 0:
	case words >= 3*float64(n) && (n > many || 2*n > len(values)):
		return Sentences
	case words >= 1.5*float64(n) && n > many && 2*n > len(values):
		return Names
	}
	return Categories
}

// IsTags reports whether a text starts as a JSON array of strings does.
func IsTags(text string) bool {
	rest, isArray := strings.CutPrefix(strings.TrimSpace(text), "[")
	return isArray && strings.HasPrefix(strings.TrimSpace(rest), `"`)
}

// wordsIn counts the words that have no digit, two characters of a script without spaces as one, and tags as a sentence.
func wordsIn(text string) (words float64) {
	if IsTags(text) {
		return 3
	}
	for field := range strings.FieldsSeq(text) {
		unspaced := 0.0
		for _, r := range field {
			if unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar) {
				unspaced++
			}
		}
		if unspaced > 0 {
			words += unspaced / 2
		} else if strings.ContainsFunc(field, unicode.IsLetter) && !strings.ContainsFunc(field, unicode.IsDigit) {
			words++
		}
	}
	return words
}
