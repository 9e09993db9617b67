// Package vector reads the BLOBs in which vectors are stored.
package vector

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// Type is the type of a BLOB's elements. All are little-endian, and bits run
// from the least significant of each byte, as in sqlite-vec.
type Type string

// The types, under the names that the option vector takes.
const (
	Float32 Type = "float32"
	Float64 Type = "float64"
	Float16 Type = "float16"
	Int8    Type = "int8"
	Bit     Type = "bit"
)

// Types lists them all.
var Types = []Type{Float32, Float64, Float16, Int8, Bit}

// ErrInfinite is the error of an element that is infinite, or would be as a float32.
var ErrInfinite = errors.New("is not finite")

// OfSubtype returns the type that sqlite-vec marks with a subtype, or "".
func OfSubtype(subtype uint16) Type {
	switch subtype {
	case 223:
		return Float32
	case 224:
		return Bit
	case 225:
		return Int8
	}
	return ""
}

// IsFloat reports whether the elements are real numbers, and not quantized.
func (t Type) IsFloat() bool { return t != Int8 && t != Bit }

// Length returns the number of elements in so many bytes, or 0 if that is not a whole number.
func (t Type) Length(bytes int) int {
	size := 4
	switch t {
	case Bit:
		return 8 * bytes
	case Int8:
		size = 1
	case Float16:
		size = 2
	case Float64:
		size = 8
	}
	if bytes%size != 0 {
		return 0
	}
	return bytes / size
}

// Append appends a BLOB's elements to dst. A bit becomes 0 or 1.
func (t Type) Append(dst []float32, blob []byte) ([]float32, error) {
	n := t.Length(len(blob))
	grown := slices.Grow(dst, n)[:len(dst)+n]
	switch out := grown[len(dst):]; t {
	case Bit:
		for i := range out {
			out[i] = float32(blob[i/8] >> (i % 8) & 1)
		}
	case Int8:
		for i := range out {
			out[i] = float32(int8(blob[i]))
		}
	case Float16:
		for i := range out {
			out[i] = fromHalf(binary.LittleEndian.Uint16(blob[2*i:]))
		}
	case Float64:
		for i := range out {
			out[i] = float32(math.Float64frombits(binary.LittleEndian.Uint64(blob[8*i:])))
		}
	default:
		for i := range out {
			out[i] = math.Float32frombits(binary.LittleEndian.Uint32(blob[4*i:]))
		}
	}
	const sign, infinity = 1 << 31, 0xff << 23
	for _, x := range grown[len(dst):] {
		if math.Float32bits(x)&^sign == infinity {
			return dst, ErrInfinite
		}
	}
	return grown, nil
}

// fromHalf widens IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
func fromHalf(half uint16) float32 {
	sign, rest := uint32(half&0x8000)<<16, uint32(half&0x7fff)<<13
	if half&0x7c00 == 0x7c00 {
		return math.Float32frombits(sign | 0xff<<23 | rest)
	}
	// The product moves the exponent's bias from 15 to 127, and serves subnormal values too.
	return math.Float32frombits(sign|rest) * 0x1p112
}
