package dense

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Polar returns the orthogonal matrix R that maximizes tr(Rᵀt): UVᵀ, for
// t = UΣVᵀ. With t = xᵀy this solves the Procrustes problem min ‖xR − y‖.
func Polar(t Matrix) (Matrix, error) {
	k := t.Rows
	var svd mat.SVD
	if sum := floats.Sum(t.Data); math.IsNaN(sum) || math.IsInf(sum, 0) || !svd.Factorize(mat.NewDense(k, k, t.Data), mat.SVDFull) {
		return t, errors.New("the rotation broke down; the similarities may span too many orders of magnitude")
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	r := New(k, k)
	mat.NewDense(k, k, r.Data).Mul(&u, v.T())
	return r, nil
}

// Draw picks a row with a probability in proportion to its weight.
func Draw(rng *rand.Rand, weight []float64) int {
	left := rng.Float64() * floats.Sum(weight)
	for i, w := range weight {
		if left -= w; left < 0 {
			return i
		}
	}
	return len(weight) - 1
}

// Pivots picks as many rows of x as it has columns, starting with first, each
// the farthest from the span of those before it, and returns them as columns.
// If the rows lie in a simplex and reach its corners, it finds the corners.
func Pivots(env *work.Env, x Matrix, first int) (Matrix, error) {
	k := x.Cols
	picked, basis := New(k, k), New(k, k)
	outside := make([]float64, x.Rows) // squared distance from the span
	err := Each(env, x.Rows, func(i int) { outside[i] = floats.Dot(x.Row(i), x.Row(i)) })
	for a, pivot := 0, first; a < k && err == nil; a, pivot = a+1, floats.MaxIdx(outside) {
		direction := basis.Row(a)
		for c, v := range x.Row(pivot) {
			picked.Row(c)[a], direction[c] = v, v
		}
		for b := range a {
			floats.AddScaled(direction, -floats.Dot(direction, basis.Row(b)), basis.Row(b))
		}
		if length := floats.Norm(direction, 2); length > 0 {
			floats.Scale(1/length, direction)
		}
		outside[pivot] = math.Inf(-1)
		err = Each(env, x.Rows, func(i int) {
			along := floats.Dot(x.Row(i), direction)
			outside[i] -= along * along
		})
	}
	return picked, err
}

// Starts returns how many seeded starts a search over n rows and k clusters
// can afford. A step costs about n·k² operations, and the starts share a fixed
// budget of them; beyond ten starts the best one rarely changes.
func Starts(n, k int) int {
	const budget, most = 2e7, 10
	return int(max(1, min(most, budget/(float64(n)*float64(k*k)))))
}
