// Package wire writes and reads the fields of a stored model: little-endian
// numbers, and lists that start with their length as a varint. encoding/gob
// would tie the format to Go's types, and is not meant for untrusted input.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
)

// Writer appends fields to a buffer.
type Writer struct{ Data []byte }

// Int writes a number that is not negative.
func (w *Writer) Int(n int) { w.Data = binary.AppendUvarint(w.Data, uint64(n)) }

// Bool writes 1 or 0.
func (w *Writer) Bool(b bool) {
	if b {
		w.Int(1)
	} else {
		w.Int(0)
	}
}

// Text writes a list of bytes.
func (w *Writer) Text(s string) {
	w.Int(len(s))
	w.Data = append(w.Data, s...)
}

// Float64 writes one number.
func (w *Writer) Float64(x float64) {
	w.Data = binary.LittleEndian.AppendUint64(w.Data, math.Float64bits(x))
}

// Float32 writes one number.
func (w *Writer) Float32(x float32) {
	w.Data = binary.LittleEndian.AppendUint32(w.Data, math.Float32bits(x))
}

// Floats writes a list of numbers.
func (w *Writer) Floats(values []float64) {
	w.Int(len(values))
	for _, x := range values {
		w.Float64(x)
	}
}

// Reader takes fields from the front of a buffer. After its first error it
// returns zeros, so a caller need look at Err only before it trusts them.
type Reader struct {
	Data []byte
	Err  error
}

// Require fails the reader with the given complaint unless ok.
func (r *Reader) Require(ok bool, complaint string) {
	if !ok && r.Err == nil {
		r.Data, r.Err = nil, errors.New(complaint)
	}
}

const endsEarly = "it ends early"

// Int reads a number from 0 to most.
func (r *Reader) Int(most int) int {
	n, size := binary.Uvarint(r.Data)
	r.Require(size > 0, endsEarly)
	if r.Require(most >= 0 && n <= uint64(most), "a number is out of range"); r.Err != nil {
		return 0
	}
	r.Data = r.Data[size:]
	return int(n)
}

// Bool reads 1 or 0.
func (r *Reader) Bool() bool { return r.Int(1) == 1 }

// Count reads the length of a list whose elements take at least size bytes
// each. It refuses one that the rest of the data could not hold, which keeps
// every allocation in proportion to the input.
func (r *Reader) Count(size int) int {
	n := r.Int(math.MaxInt32)
	if r.Require(n <= len(r.Data)/size, endsEarly); r.Err != nil {
		return 0
	}
	return n
}

// Bytes returns the next n bytes, or nil.
func (r *Reader) Bytes(n int) (b []byte) {
	if r.Require(len(r.Data) >= n, endsEarly); r.Err == nil {
		b, r.Data = r.Data[:n], r.Data[n:]
	}
	return b
}

// Text reads a list of bytes.
func (r *Reader) Text() string { return string(r.Bytes(r.Count(1))) }

// Float64 reads one finite number.
func (r *Reader) Float64() float64 {
	if r.Require(len(r.Data) >= 8, endsEarly); r.Err != nil {
		return 0
	}
	x := math.Float64frombits(binary.LittleEndian.Uint64(r.Data))
	r.Data = r.Data[8:]
	r.Require(math.Abs(x) <= math.MaxFloat64, "a number is not finite")
	return x
}

// Float32 reads one number of at most the given magnitude.
func (r *Reader) Float32(most float32) float32 {
	if r.Require(len(r.Data) >= 4, endsEarly); r.Err != nil {
		return 0
	}
	x := math.Float32frombits(binary.LittleEndian.Uint32(r.Data))
	r.Data = r.Data[4:]
	r.Require(-most <= x && x <= most, "a coordinate is out of range")
	return x
}

// Floats reads a list of finite numbers. An empty one is nil.
func (r *Reader) Floats() (values []float64) {
	if n := r.Count(8); n > 0 {
		values = make([]float64, n)
	}
	for i := range values {
		values[i] = r.Float64()
	}
	return values
}
