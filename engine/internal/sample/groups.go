package sample

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
)

// Centres returns the weighted mean of the rows with each of k labels, and their weight.
func Centres(x dense.Matrix, weight []float64, label []int32, k int) (centres dense.Matrix, mass []float64) {
	centres, mass = dense.New(k, x.Cols), make([]float64, k)
	add := dense.Scatter{To: label, Scale: weight, Keep: 1, Step: 1}
	add.Apply(centres, x, 0, x.Rows)
	for i, a := range label {
		mass[a] += weight[i]
	}
	for a, m := range mass {
		if m > 0 {
			floats.Scale(1/m, centres.Row(a))
		}
	}
	return centres, mass
}

// scratch keeps the working memory of [Squares], which a small table calls hundreds of times.
var scratch = sync.Pool{New: func() any { return new([]float64) }}

// Squares calls use with the squared distances from each row of x to every centre.
func Squares(x, centres dense.Matrix, use func(i int, squares []float64)) {
	k, width, memory := centres.Rows, (centres.Rows+3)&^3, scratch.Get().(*[]float64)
	defer scratch.Put(memory)
	*memory = append((*memory)[:0], make([]float64, (1+x.Cols+dense.Panel)*width)...)
	all := dense.Wrap(*memory, 1+x.Cols+dense.Panel, width)
	lengths, columns, panel := all.Row(0)[:k], all.Slice(1, 1+x.Cols), all.Slice(1+x.Cols, all.Rows)
	for a := range k {
		lengths[a] = floats.Dot(centres.Row(a), centres.Row(a))
		for c, v := range centres.Row(a) {
			columns.Row(c)[a] = -2 * v
		}
	}
	for lo := 0; lo < x.Rows; lo += dense.Panel {
		rows := min(dense.Panel, x.Rows-lo)
		for r := range rows {
			own, row := floats.Dot(x.Row(lo+r), x.Row(lo+r)), panel.Row(r)[:k]
			for a, length := range lengths {
				row[a] = own + length
			}
		}
		dense.MulAdd(panel.Slice(0, rows), x.Slice(lo, lo+rows), columns)
		for r := range rows {
			use(lo+r, panel.Row(r)[:k])
		}
	}
}

// Round moves a covariance that rests on so many rows towards a sphere of the
// same size, as if that had been seen in one row for each dimension.
func Round(covariance dense.Matrix, rows float64) {
	// The least share keeps a column that depends on others from being blown up.
	const least = 1e-3
	d, trace := float64(covariance.Rows), 0.0
	for a := range covariance.Rows {
		trace += covariance.Row(a)[a]
	}
	share := max(least, d/(d+max(rows, 0)))
	floats.Scale(1-share, covariance.Data)
	for a := range covariance.Rows {
		covariance.Row(a)[a] += share*trace/d + 1e-14 // the coordinates are about 1 in size
	}
}

// Whitening returns the W for which rows of a positive covariance, times W, have
// the identity for theirs, and the logarithm of its determinant. It overwrites
// the covariance.
func Whitening(covariance dense.Matrix) (w dense.Matrix, logDet float64) {
	d := covariance.Rows
	u, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: d, Stride: d, Data: covariance.Data})
	if !ok || !lapack64.Trtri(u) {
		panic("a rounded covariance is not positive")
	}
	for a := range d {
		clear(covariance.Row(a)[:a])
		logDet += math.Log(covariance.Row(a)[a])
	}
	return covariance, logDet
}
