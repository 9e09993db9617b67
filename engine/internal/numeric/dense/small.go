package dense

import "gonum.org/v1/gonum/floats"

// Product returns a·b, on the calling goroutine.
func Product(a, b Matrix) Matrix {
	c := New(a.Rows, b.Cols)
	MulAdd(c, a, b)
	return c
}

// Transpose returns aᵀ.
func Transpose(a Matrix) Matrix {
	t := New(a.Cols, a.Rows)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			t.Data[j*a.Rows+i] = v
		}
	}
	return t
}

// ExtendBasis makes the rows of v from first on orthonormal to all rows before
// them, by Gram–Schmidt done twice. A row that depends on them becomes zero.
func ExtendBasis(v Matrix, first int) {
	for j := first; j < v.Rows; j++ {
		row := v.Row(j)
		before := floats.Norm(row, 2)
		for range 2 {
			for i := range j {
				floats.AddScaled(row, -floats.Dot(row, v.Row(i)), v.Row(i))
			}
		}
		if after := floats.Norm(row, 2); after > 1e-8*before && after > 1e-150 {
			floats.Scale(1/after, row)
		} else {
			clear(row)
		}
	}
}
