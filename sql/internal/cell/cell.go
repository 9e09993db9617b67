// Package cell holds SQLite's values in flat arrays that C and Go both read,
// and says what a value means as a number, a vector or a category.
//
// The vector decoder is written here, not left to encoding/json, because it
// runs once per row and must not allocate.
package cell

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Type is a storage class. All but Null have SQLite's own codes.
type Type uint16

// The storage classes.
const (
	Null Type = iota
	Integer
	Real
	Text
	Blob
)

// Cell is one value of a [List]. Its layout is that of fc_cell in the shim.
type Cell struct {
	// Word is an integer, the bits of a real, or an offset into the list's bytes.
	Word int64
	Size uint32
	Type Type
	// Subtype is what the function or table that gave a blob said of it, or 0.
	Subtype uint16
}

// CellBytes is the size of a [Cell].
const CellBytes = 16

// List is a sequence of values.
type List struct {
	Cells []Cell
	Bytes []byte
}

// Value is one SQL value. The zero Value is NULL.
type Value struct {
	Type    Type
	Subtype uint16
	// Word is an integer or the bits of a real.
	Word int64
	// Bytes is text in UTF-8, or a blob.
	Bytes []byte
}

// Int returns an integer value.
func Int[T int | int32 | int64](n T) Value { return Value{Type: Integer, Word: int64(n)} }

// Float returns a real value, or NULL for NaN.
func Float(x float64) Value {
	if math.IsNaN(x) {
		return Value{}
	}
	return Value{Type: Real, Word: int64(math.Float64bits(x))}
}

// String returns a text value.
func String(s string) Value { return Value{Type: Text, Bytes: []byte(s)} }

// Bytes returns a blob value that shares b.
func Bytes(b []byte) Value { return Value{Type: Blob, Bytes: b} }

// Of converts nil, a bool, an integer, a float64, a string or a Value. Anything
// else becomes its printed form.
func Of(x any) Value {
	switch x := x.(type) {
	case nil:
		return Value{}
	case Value:
		return x
	case bool:
		if x {
			return Int(1)
		}
		return Int(0)
	case int:
		return Int(x)
	case int64:
		return Int(x)
	case float64:
		return Float(x)
	case string:
		return String(x)
	}
	return String(fmt.Sprint(x))
}

// Len returns the number of values.
func (l *List) Len() int { return len(l.Cells) }

// At returns the i-th value, which shares the list's bytes.
func (l *List) At(i int) Value {
	c := l.Cells[i]
	if c.Type >= Text {
		return Value{Type: c.Type, Subtype: c.Subtype, Bytes: l.Bytes[c.Word : c.Word+int64(c.Size)]}
	}
	return Value{Type: c.Type, Word: c.Word}
}

// Append copies values onto the end of the list.
func (l *List) Append(values ...Value) {
	for _, v := range values {
		c := Cell{Word: v.Word, Type: v.Type}
		if v.Type >= Text {
			c.Word, c.Size = int64(len(l.Bytes)), uint32(len(v.Bytes))
			l.Bytes = append(l.Bytes, v.Bytes...)
		}
		l.Cells = append(l.Cells, c)
	}
}

// Set replaces the i-th value with a copy of v.
func (l *List) Set(i int, v Value) {
	l.Append(v)
	l.Cells[i], l.Cells = l.Cells[len(l.Cells)-1], l.Cells[:len(l.Cells)-1]
}

// Add appends anything that [Of] converts.
func (l *List) Add(values ...any) {
	for _, x := range values {
		l.Append(Of(x))
	}
}

// Reset empties the list and keeps its memory.
func (l *List) Reset() { l.Cells, l.Bytes = l.Cells[:0], l.Bytes[:0] }

// Size returns the bytes of memory that the list holds.
func (l *List) Size() int64 { return int64(cap(l.Cells))*CellBytes + int64(cap(l.Bytes)) }

// Clone returns a value that shares nothing with v.
func (v Value) Clone() Value {
	v.Bytes = bytes.Clone(v.Bytes)
	return v
}

// IsNumber reports whether v is stored as an integer or a real.
func (v Value) IsNumber() bool { return v.Type == Integer || v.Type == Real }

// Float returns a stored number, and NaN for any other value.
func (v Value) Float() float64 {
	switch v.Type {
	case Integer:
		return float64(v.Word)
	case Real:
		return math.Float64frombits(uint64(v.Word))
	}
	return math.NaN()
}

// Whole returns a real that is a 64-bit integer as that integer, and any other
// value as it is. Values that SQL calls equal are then the same.
func (v Value) Whole() Value {
	if x := v.Float(); v.Type == Real && x == math.Trunc(x) && x >= -(1<<63) && x < 1<<63 {
		return Int(int64(x))
	}
	return v
}

// Key is a value in a form that a map can hold.
type Key struct {
	kind  Type
	word  int64
	bytes string
}

// Key returns the same key for any two values that SQL calls equal.
func (v Value) Key() Key {
	v = v.Whole()
	return Key{v.Type, v.Word, string(v.Bytes)}
}

// Text returns v as CAST(v AS TEXT) would, and "" for NULL.
func (v Value) Text() string {
	switch v.Type {
	case Integer:
		return strconv.FormatInt(v.Word, 10)
	case Real:
		return strconv.FormatFloat(v.Float(), 'g', -1, 64)
	}
	return string(v.Bytes)
}

// String returns v for a message: quoted, and cut short if it is long.
func (v Value) String() string {
	const most = 40
	switch v.Type {
	case Null:
		return "NULL"
	case Text:
		if len(v.Bytes) > most {
			return strconv.Quote(strings.ToValidUTF8(string(v.Bytes[:most]), "") + "...")
		}
		return strconv.Quote(string(v.Bytes))
	case Blob:
		if len(v.Bytes) > most/2 {
			return fmt.Sprintf("x'%x...'", v.Bytes[:most/2])
		}
		return fmt.Sprintf("x'%x'", v.Bytes)
	}
	return v.Text()
}

// Compare orders values as ORDER BY does in a UTF-8 database.
func Compare(a, b Value) int {
	switch {
	case a.Type == Integer && b.Type == Integer:
		return cmp.Compare(a.Word, b.Word)
	case a.Type == Real && b.Type == Integer:
		return -Compare(b, a)
	case a.Type == Integer && b.Type == Real:
		// Not every integer is a float64, so compare as integers where possible.
		if whole := b.Whole(); whole.Type == Integer {
			return cmp.Compare(a.Word, whole.Word)
		}
		if b.Float() >= 1<<63 || a.Float() < b.Float() {
			return -1
		}
		return 1
	case a.Type != b.Type:
		return cmp.Compare(a.Type, b.Type)
	case a.Type == Real:
		return cmp.Compare(a.Float(), b.Float())
	}
	return bytes.Compare(a.Bytes, b.Bytes)
}
