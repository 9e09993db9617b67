// Package dense multiplies tall, narrow blocks of vectors, stored row-major,
// and has the operations on their rows that the methods share. Where rows have
// weights, a row of weight w counts as w identical rows.
//
// gonum's BLAS has no AVX2 or NEON matrix product and schedules its own
// goroutines, and these products are most of the eigensolver's time. So the
// kernels are written here, for amd64 and arm64, each beside a pure Go twin that
// tests it and serves other processors. They work on four columns at a time, so
// widths are best made multiples of 4.
package dense

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

// Matrix is a row-major matrix, or a window on one.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns a matrix of zeros.
func New(rows, cols int) Matrix { return Wrap(large.Make[float64](rows*cols), rows, cols) }

// Wrap views data as a matrix with no gap between rows.
func Wrap(data []float64, rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

// Identity returns the k×k identity matrix.
func Identity(k int) Matrix {
	m := New(k, k)
	for i := range k {
		m.Row(i)[i] = 1
	}
	return m
}

// Row returns row i.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride : i*m.Stride+m.Cols] }

// Slice returns a window on rows [lo, hi).
func (m Matrix) Slice(lo, hi int) Matrix {
	if lo == hi {
		return Matrix{Cols: m.Cols, Stride: m.Stride}
	}
	return Matrix{Rows: hi - lo, Cols: m.Cols, Stride: m.Stride, Data: m.Data[lo*m.Stride:]}
}

// Columns returns a window on columns [lo, hi).
func (m Matrix) Columns(lo, hi int) Matrix {
	return Matrix{Rows: m.Rows, Cols: hi - lo, Stride: m.Stride, Data: m.Data[lo:]}
}

// Zero clears m.
func (m Matrix) Zero() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// Copy sets m to src.
func (m Matrix) Copy(src Matrix) {
	for i := range m.Rows {
		copy(m.Row(i), src.Row(i))
	}
}

// MulAdd adds a·b to c, on the calling goroutine.
func MulAdd(c, a, b Matrix) {
	if c.Rows != a.Rows || a.Cols != b.Rows || c.Cols != b.Cols {
		panic("dense: shapes do not match")
	}
	product(c, a.Data, a.Stride, 1, b)
}

// TMulAdd adds aᵀ·b to c, on the calling goroutine.
func TMulAdd(c, a, b Matrix) {
	if c.Rows != a.Cols || a.Rows != b.Rows || c.Cols != b.Cols {
		panic("dense: shapes do not match")
	}
	product(c, a.Data, 1, a.Stride, b)
}

// Panel is the number of rows to work on at once, so that they stay in cache.
const Panel = 64

// Mul sets c to a·b, for a tall a, in parallel.
func Mul(env *work.Env, c, a, b Matrix) error {
	return env.For(c.Rows, Grain, func(lo, hi, _ int) {
		for ; lo < hi; lo += Panel {
			end := min(hi, lo+Panel)
			c.Slice(lo, end).Zero()
			MulAdd(c.Slice(lo, end), a.Slice(lo, end), b)
		}
	})
}

// Times returns a·b for a tall a.
func Times(env *work.Env, a, b Matrix) (Matrix, error) {
	c := New(a.Rows, b.Cols)
	return c, Mul(env, c, a, b)
}

// Cross returns aᵀ·diag(weight)·b.
func Cross(env *work.Env, a, b Matrix, weight []float64) (Matrix, error) {
	scratch := make([]Matrix, env.Threads)
	return Sum(env, a.Rows, a.Cols, b.Cols, func(sum Matrix, lo, hi, worker int) {
		if scratch[worker].Data == nil {
			scratch[worker] = New(Panel, a.Cols)
		}
		weighted := scratch[worker].Slice(0, hi-lo)
		for i := lo; i < hi; i++ {
			floats.ScaleTo(weighted.Row(i-lo), weight[i], a.Row(i))
		}
		TMulAdd(sum, weighted, b.Slice(lo, hi))
	})
}

// Gram returns aᵀ·b, for tall a and b, in parallel.
func Gram(env *work.Env, a, b Matrix) (Matrix, error) {
	return Sum(env, a.Rows, a.Cols, b.Cols, func(sum Matrix, lo, hi, _ int) {
		TMulAdd(sum, a.Slice(lo, hi), b.Slice(lo, hi))
	})
}

// Sum calls add on each panel of n rows, in parallel, and returns the total of
// what it adds to a rows×cols matrix. The order of the additions does not
// depend on the number of threads.
func Sum(env *work.Env, n, rows, cols int, add func(sum Matrix, lo, hi, worker int)) (Matrix, error) {
	const pieces = 64 // enough to share among cores, few enough to add up quickly
	grain := max(8*Panel, work.Chunks(n, pieces))
	parts := make([]Matrix, work.Chunks(n, grain))
	err := env.For(n, grain, func(lo, hi, worker int) {
		part := New(rows, cols)
		parts[lo/grain] = part
		for ; lo < hi; lo += Panel {
			add(part, lo, min(hi, lo+Panel), worker)
		}
	})
	total := New(rows, cols)
	if err != nil {
		return total, err
	}
	for _, part := range parts {
		for i, v := range part.Data {
			total.Data[i] += v
		}
	}
	return total, nil
}
