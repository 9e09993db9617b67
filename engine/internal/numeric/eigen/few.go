package eigen

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
)

// lowestEigen is [symmetricEigen] of at least the m lowest pairs. If they are few it
// finds only those, in a quarter of the time, which is much of a fit of a hundred rows.
func lowestEigen(a dense.Matrix, m int, o Options) ([]float64, dense.Matrix, error) {
	if !o.LAPACK && 2*m <= a.Rows {
		if values, vectors, ok := fewEigen(a, m); ok {
			return values, vectors, nil
		}
	}
	return symmetricEigen(a)
}

// fewEigen reduces a symmetric matrix to a tridiagonal one, takes that one's lowest
// vectors by inverse iteration, and carries them back. It gives up unless every residual is round-off.
func fewEigen(a dense.Matrix, m int) (values []float64, vectors dense.Matrix, ok bool) {
	n, largest := a.Rows, 0.0
	for _, v := range a.Data {
		largest = max(largest, math.Abs(v))
	}
	if !(1e-280 < largest && largest < 1e280) {
		return nil, vectors, false
	}
	// Row i of reflectors has, beyond the diagonal, the vector of the i-th reflection.
	reflectors, tau := dense.Wrap(floats.ScaleTo(make([]float64, n*n), 1/largest, a.Data), n, n), make([]float64, n)
	t := tridiagonal{make([]float64, n), make([]float64, n)}
	t.reduce(reflectors, tau)
	values = append([]float64(nil), t.diagonal...)
	if !(gonum.Implementation{}).Dsterf(n, values, append([]float64(nil), t.beside...)) {
		return nil, vectors, false
	}
	z, factors := dense.New(m, n), make([]factor, n)
	for j := range m {
		if !t.invert(z, j, values[j], max(-values[0], values[n-1]), factors) {
			return nil, vectors, false
		}
	}
	for i := n - 2; i >= 0; i-- {
		v := reflectors.Row(i)[i+1:]
		for j := range m {
			tail := z.Row(j)[i+1:]
			floats.AddScaled(tail, -tau[i]*floats.Dot(v, tail), v)
		}
	}
	floats.Scale(largest, values)
	return values[:m], dense.Transpose(z), true
}

// tridiagonal is a symmetric matrix by its diagonal and the one beside it, whose last place is 0.
type tridiagonal struct{ diagonal, beside []float64 }

// reduce is Householder's reduction of the upper triangle of a. LAPACK's Dsytrd would
// do, but gonum's takes its products a number at a time.
func (t tridiagonal) reduce(a dense.Matrix, tau []float64) {
	n := a.Rows
	scratch := make([]float64, n)
	for i := range n - 1 {
		v, w := a.Row(i)[i+1:], scratch[i+1:]
		t.diagonal[i] = a.Row(i)[i]
		t.beside[i], tau[i] = gonum.Implementation{}.Dlarfg(len(v), v[0], v[1:], 1)
		v[0] = 1
		clear(w)
		for r := range v {
			row := a.Row(i + 1 + r)[i+1+r:]
			w[r] += floats.Dot(row, v[r:])
			floats.AddScaled(w[r+1:], v[r], row[1:])
		}
		floats.Scale(tau[i], w)
		floats.AddScaled(w, -tau[i]/2*floats.Dot(w, v), v)
		for r := range v {
			row := a.Row(i + 1 + r)[i+1+r:]
			floats.AddScaled(row, -v[r], w[r:])
			floats.AddScaled(row, -w[r], v[r:])
		}
	}
	t.diagonal[n-1] = a.Row(n - 1)[n-1]
}

// factor is one step of Gaussian elimination with exchanges of rows: a row of the
// upper triangle, and the multiple of it that was taken from the next.
type factor struct {
	pivot, second, third, multiple float64
	exchanged                      bool
}

// invert makes row j of z the unit vector of an eigenvalue that is orthogonal to the rows before.
func (t tridiagonal) invert(z dense.Matrix, j int, value, norm float64, factors []factor) bool {
	x, n, tiny := z.Row(j), z.Cols, 0x1p-52*norm
	first, second := t.diagonal[0]-value, t.beside[0]
	for i := range n {
		f := factor{pivot: first, second: second}
		var next [3]float64
		if i+1 < n {
			next = [3]float64{t.beside[i], t.diagonal[i+1] - value, t.beside[i+1]}
		}
		if math.Abs(next[0]) > math.Abs(first) {
			f, next = factor{pivot: next[0], second: next[1], third: next[2], exchanged: true}, [3]float64{first, second, 0}
		}
		f.pivot = math.Copysign(max(math.Abs(f.pivot), tiny), f.pivot)
		f.multiple = next[0] / f.pivot
		factors[i], first, second = f, next[1]-f.multiple*f.second, next[2]-f.multiple*f.third
		_, x[i] = math.Modf(float64((i+1)*(i+j+2)) * math.Phi) // any start that is not special
	}
	const steps = 3
	for range steps {
		for i, f := range factors[:n-1] {
			if f.exchanged {
				x[i], x[i+1] = x[i+1], x[i]
			}
			x[i+1] -= f.multiple * x[i]
		}
		for i, after, beyond := n-1, 0.0, 0.0; i >= 0; i-- {
			f := &factors[i]
			x[i] = (x[i] - f.second*after - f.third*beyond) / f.pivot
			after, beyond = x[i], after
		}
		dense.ExtendBasis(z.Slice(0, j+1), j)
	}
	residual, before := 0.0, 0.0
	for i := range n {
		r := before + (t.diagonal[i]-value)*x[i] + t.beside[i]*x[min(i+1, n-1)]
		residual, before = residual+r*r, t.beside[i]*x[i]
	}
	return math.Sqrt(residual) <= 1e-13*norm && floats.Dot(x, x) > 0.5
}
