package dense

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Pick returns a copy of the given rows.
func Pick(x Matrix, rows []int32) Matrix {
	picked := New(len(rows), x.Cols)
	for at, i := range rows {
		copy(picked.Row(at), x.Row(int(i)))
	}
	return picked
}

// Centred returns a copy of x with the mean of each column subtracted.
func Centred(x Matrix) Matrix {
	mean, centred := make([]float64, x.Cols), New(x.Rows, x.Cols)
	for i := range x.Rows {
		floats.AddScaled(mean, 1/float64(x.Rows), x.Row(i))
	}
	for i := range x.Rows {
		floats.SubTo(centred.Row(i), x.Row(i), mean)
	}
	return centred
}

// Principal returns the principal directions of centred, finite rows as columns, the
// widest first, and the sum of squares along each.
func Principal(x Matrix) (axes Matrix, squares []float64) {
	axes = New(x.Cols, x.Cols)
	for lo := 0; lo < x.Rows; lo += Panel {
		panel := x.Slice(lo, min(x.Rows, lo+Panel))
		TMulAdd(axes, panel, panel)
	}
	var solver mat.EigenSym
	if !solver.Factorize(mat.NewSymDense(x.Cols, axes.Data), true) {
		panic("the principal directions of the rows could not be found")
	}
	solver.VectorsTo(mat.NewDense(x.Cols, x.Cols, axes.Data))
	for a := range x.Cols {
		slices.Reverse(axes.Row(a))
	}
	squares = solver.Values(nil)
	slices.Reverse(squares)
	return axes, squares
}
