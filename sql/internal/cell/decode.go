package cell

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/sqlcluster/sqlcluster/internal/vector"
)

// MaxWidth is the most values in a vector, which is also the engine's limit.
const MaxWidth = 65536

// Why a value cannot be used. Each completes the sentence "the value ...".
var (
	ErrNotNumber = errors.New("is not a number")
	ErrInfinite  = vector.ErrInfinite
	errNotVector = errors.New("is not a vector; accepted: a BLOB or a JSON array of numbers")
	errTooLong   = fmt.Errorf("has more than %d values, the limit for a vector", MaxWidth)
)

// missingWords are what CSV files hold in place of a value.
var missingWords = []string{"", "NA", "N/A", "NaN", "null", "?"}

// view reads bytes as a string, for the length of a call that does not keep it.
func view(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// Missing reports whether v stands for no value.
func (v Value) Missing() bool {
	if v.Type != Text {
		return v.Type == Null || v.Type == Blob && len(v.Bytes) == 0
	}
	text := strings.TrimSpace(view(v.Bytes))
	return len(text) <= len("null") &&
		slices.ContainsFunc(missingWords, func(word string) bool { return strings.EqualFold(text, word) })
}

// Number returns v as a finite number, or NaN if it is missing.
func (v Value) Number() (float64, error) {
	x, ok := v.Float(), v.IsNumber()
	if v.Type == Text {
		x, ok = parseNumber(bytes.TrimSpace(v.Bytes))
	}
	switch {
	case math.IsInf(x, 0):
		return 0, ErrInfinite
	case ok:
		return x + 0, nil // −0 + 0 is 0
	case v.Missing():
		return math.NaN(), nil
	}
	return 0, ErrNotNumber
}

// parseNumber reads a decimal number or an infinity.
func parseNumber(text []byte) (float64, bool) {
	if len(text) == 0 {
		return 0, false
	}
	// Most words are turned away here, as ParseFloat allocates its errors.
	if c := text[0]; c > '9' && c != 'i' && c != 'I' {
		return 0, false
	}
	// Go also reads hexadecimal and 1_000, which SQL does not.
	for _, c := range text {
		if c == 'x' || c == 'X' || c == '_' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(view(text), 64)
	return x, err == nil || math.IsInf(x, 0)
}

// IsVector reports whether v is meant as a vector, well formed or not.
func (v Value) IsVector() bool {
	return v.Type == Blob && len(v.Bytes) > 0 ||
		v.Type == Text && bytes.HasPrefix(bytes.TrimSpace(v.Bytes), []byte("["))
}

// AppendVector appends the values of a vector, at least one, to dst. A BLOB holds
// elements of the given type. A NaN in it and a null in JSON become NaN.
func (v Value) AppendVector(dst []float32, elements vector.Type) ([]float32, error) {
	if v.Type == Text {
		return appendJSON(dst, v.Bytes)
	}
	switch width := elements.Length(len(v.Bytes)); {
	case v.Type != Blob:
		return dst, errNotVector
	case width == 0:
		return dst, fmt.Errorf("is not a vector, as %d bytes are no whole number of %s values", len(v.Bytes), elements)
	case width > MaxWidth:
		return dst, errTooLong
	}
	return elements.Append(dst, v.Bytes)
}

func appendJSON(dst []float32, text []byte) ([]float32, error) {
	text, opened := bytes.CutPrefix(bytes.TrimSpace(text), []byte("["))
	text, closed := bytes.CutSuffix(text, []byte("]"))
	if !opened || !closed {
		return dst, errNotVector
	}
	grown := dst
	for field := range bytes.SplitSeq(text, []byte(",")) {
		field = bytes.TrimSpace(field)
		x, ok := parseNumber(field)
		if s := view(field); s == "null" || s == "NaN" {
			x, ok = math.NaN(), true
		}
		switch {
		case !ok:
			return dst, errNotVector
		case math.IsInf(float64(float32(x)), 0):
			return dst, ErrInfinite
		case len(grown)-len(dst) == MaxWidth:
			return dst, errTooLong
		}
		grown = append(grown, float32(x))
	}
	return grown, nil
}

// AppendCategory appends the name of v's category to dst, or nothing if v is
// missing. The number 1, the real 1.0 and the text '1' are one category.
func (v Value) AppendCategory(dst []byte) []byte {
	switch v = v.Whole(); {
	case v.Missing():
		return dst
	case v.Type == Integer:
		return strconv.AppendInt(dst, v.Word, 10)
	case v.Type == Real:
		return append(dst, v.Text()...)
	case v.Type == Blob:
		return fmt.Appendf(dst, "x'%x'", v.Bytes)
	}
	return append(dst, v.Bytes...)
}
