package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
)

// Skew returns by how many standard deviations the given rows of x are more lopsided than one cloud can be.
//
// Groups that overlap may show no dip at all, and yet differ in size, spread or tilt.
// Each column is first replaced by the normal scores of its ranks, which makes one cloud
// symmetric however skewed its columns are. What is left is Mardia's (1970) skewness.
func Skew(x dense.Matrix, rows []int32, columns []int) float64 {
	// Along a direction with under the share thin of the widest one's variance, the ranks are mostly noise.
	const mostAxes, rowsPerAxis, thin = 10, 10, 0.02
	rows = evenly(rows)
	n, axes := len(rows), min(len(columns), mostAxes, len(rows)/rowsPerAxis)
	if axes < 2 {
		return 0
	}
	z := normalScores(dense.Pick(x, rows), columns)
	principal, squares := dense.Principal(z)
	z = dense.Product(z, principal.Columns(0, axes))
	for i := range n {
		for a, square := range squares[:axes] {
			z.Row(i)[a] *= math.Sqrt(float64(n) / max(square, thin*squares[0]))
		}
	}
	sixth, moments := 0.0, make([]float64, axes*axes*axes)
	for i := range n {
		row := z.Row(i)
		sixth += math.Pow(floats.Dot(row, row), 3) / float64(n)
		for at := range axes * axes {
			floats.AddScaled(moments[at*axes:][:axes], row[at/axes]*row[at%axes], row)
		}
	}
	// Heavy tails make the moments vary more, by about the sixth moment over that of a Gaussian.
	sum := floats.Dot(moments, moments) / float64(6*n) / max(1, sixth/float64(axes*(axes+2)*(axes+4)))
	// Under symmetry that is about χ², whose cube root is nearly normal (Wilson and Hilferty 1931).
	freedom := float64(axes * (axes + 1) * (axes + 2) / 6)
	variance := 2 / (9 * freedom)
	return (math.Cbrt(sum/freedom) - 1 + variance) / math.Sqrt(variance)
}

// normalScores returns some columns with each value replaced by the normal quantile of its rank. Equal values share the mean.
func normalScores(x dense.Matrix, columns []int) dense.Matrix {
	z, order, values := dense.New(x.Rows, len(columns)), make([]int, x.Rows), dense.Transpose(x)
	for at, a := range columns {
		sorted := values.Row(a)
		floats.Argsort(sorted, order)
		for lo, hi := 0, 0; lo < x.Rows; lo = hi {
			for hi < x.Rows && sorted[hi] == sorted[lo] {
				hi++
			}
			score := distuv.UnitNormal.Quantile(float64(lo+hi) / 2 / float64(x.Rows))
			for _, i := range order[lo:hi] {
				z.Row(i)[at] = score
			}
		}
	}
	return dense.Centred(z)
}
