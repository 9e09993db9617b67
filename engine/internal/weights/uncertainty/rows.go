package uncertainty

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// rows is the first k columns of a row-major matrix.
type rows struct {
	data         []float64
	n, stride, k int
}

func (r rows) row(i int) []float64 { return r.data[i*r.stride : i*r.stride+r.k] }

// grain is the rows in one parallel piece: some milliseconds of work at most,
// and enough that merging k² results for each piece costs little.
func (r rows) grain() int { return min(1<<14, max(2048, r.n/16)) }

// passCost is the charge for the weights of every row. A dense product does
// several multiplications in the time that a pivot takes for one.
func (r rows) passCost() int64 { return int64(r.n) * int64(r.k) * int64(r.k/4+4) }

// operand returns the transpose of the k×k matrix m, padded with zeros to a
// width that the vector instructions take whole.
func operand(m []float64, k int) dense.Matrix {
	t := dense.New(k, (k+3)&^3)
	for i := range k {
		for j, v := range m[i*k : (i+1)*k] {
			t.Data[j*t.Stride+i] = v
		}
	}
	return t
}

// visit calls f with m·ψ(i) for each row i from lo to hi, where mt is the [operand] of m.
func (r rows) visit(lo, hi int, mt dense.Matrix, f func(i int, w []float64)) {
	all := dense.Matrix{Rows: r.n, Cols: r.k, Stride: r.stride, Data: r.data}
	buffer := dense.New(min(dense.Panel, hi-lo), mt.Cols)
	for ; lo < hi; lo += dense.Panel {
		end := min(hi, lo+dense.Panel)
		clear(buffer.Data)
		dense.MulAdd(buffer.Slice(0, end-lo), all.Slice(lo, end), mt)
		for i, w := lo, buffer.Data; i < end; i, w = i+1, w[mt.Cols:] {
			f(i, w[:r.k])
		}
	}
}

// image returns m·ψ(i).
func (r rows) image(m []float64, i int) []float64 {
	w := make([]float64, r.k)
	for a := range w {
		w[a] = floats.Dot(m[a*r.k:(a+1)*r.k], r.row(i))
	}
	return w
}

// argmax returns the row with the highest score, the first of equals.
func (r rows) argmax(env *work.Env, score func(i int) float64) (int, float64, error) {
	type best struct {
		row   int
		score float64
	}
	parts := make([]best, work.Chunks(r.n, r.grain()))
	err := env.For(r.n, r.grain(), func(lo, hi, _ int) {
		b := best{lo, math.Inf(-1)}
		for i := lo; i < hi; i++ {
			if s := score(i); s > b.score {
				b = best{i, s}
			}
		}
		parts[lo/r.grain()] = b
	})
	b := parts[0]
	for _, p := range parts {
		if p.score > b.score {
			b = p
		}
	}
	return b.row, b.score, err
}

// product multiplies two k×k matrices.
func product(a, b []float64, k int) []float64 {
	p := make([]float64, k*k)
	dense.MulAdd(dense.Wrap(p, k, k), dense.Wrap(a, k, k), dense.Wrap(b, k, k))
	return p
}

func transpose(m []float64, k int) []float64 {
	t := make([]float64, k*k)
	for i := range k {
		for j := range k {
			t[j*k+i] = m[i*k+j]
		}
	}
	return t
}
