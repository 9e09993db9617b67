package eigen

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
)

var errBreakdown = errors.New("the eigensolver broke down; the similarities may span too many orders of magnitude")

// symmetricEigen returns the rising eigenvalues of a, which it symmetrizes in
// place, and their vectors as columns.
func symmetricEigen(a dense.Matrix) ([]float64, dense.Matrix, error) {
	n := a.Rows
	for i := range n {
		for j := i; j < n; j++ {
			v := (a.Data[i*n+j] + a.Data[j*n+i]) / 2
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return nil, dense.Matrix{}, errBreakdown
			}
			a.Data[i*n+j], a.Data[j*n+i] = v, v
		}
	}
	var solver mat.EigenSym
	if !solver.Factorize(mat.NewSymDense(n, a.Data), true) {
		return nil, dense.Matrix{}, errBreakdown
	}
	vectors := dense.New(n, n)
	solver.VectorsTo(mat.NewDense(n, n, vectors.Data))
	return solver.Values(nil), vectors, nil
}

// dependent is the share of a vector's squared length that must lie outside
// the span of the earlier ones. Below it, normalizing would magnify round-off
// past 1e-8.
const dependent = 1e-8

// orthonormalize takes the Gram matrix of some vectors and returns, as rows,
// the combinations of them that are orthonormal, in order, leaving out vectors
// that depend on earlier ones. This is Cholesky's factorization, inverted.
func orthonormalize(gram dense.Matrix) dense.Matrix {
	n := gram.Rows
	basis := dense.New(n, n)
	kept := 0
	for j := range n {
		g, row := gram.Row(j), basis.Row(kept)
		clear(row)
		row[j] = 1
		left := g[j]
		for i := range kept {
			earlier := basis.Row(i)[:j]
			along := floats.Dot(earlier, g[:j])
			floats.AddScaled(row[:j], -along, earlier)
			left -= along * along
		}
		if left > dependent*g[j] && left > 1e-290 {
			floats.Scale(1/math.Sqrt(left), row[:j+1])
			kept++
		}
	}
	return basis.Slice(0, kept)
}
