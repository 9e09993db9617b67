package cell

import (
	"bytes"
	"slices"
	"strings"
)

// Codes are values that stand for a missing one. A number matches however it is
// stored, and text in any case and with any space around it. Nil has none.
type Codes struct {
	numbers []float64
	words   []string
}

// NewCodes returns the codes that some texts spell.
func NewCodes(texts []string) *Codes {
	if len(texts) == 0 {
		return nil
	}
	c := &Codes{}
	for _, text := range texts {
		if x, ok := parseNumber([]byte(text)); ok {
			c.numbers = append(c.numbers, x)
		} else {
			c.words = append(c.words, text)
		}
	}
	return c
}

// Has reports whether v is one of the codes.
func (c *Codes) Has(v Value) bool {
	if c == nil {
		return false
	}
	if v.Type != Text {
		return v.IsNumber() && slices.Contains(c.numbers, v.Float())
	}
	text := bytes.TrimSpace(v.Bytes)
	if x, ok := parseNumber(text); ok {
		return slices.Contains(c.numbers, x)
	}
	return slices.ContainsFunc(c.words, func(word string) bool { return strings.EqualFold(word, view(text)) })
}
