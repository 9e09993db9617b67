// Package tall holds the operations on weighted rows that left-stochastic
// decomposition and margin-based rounding have in common. A row of weight w
// counts as w identical rows.
package tall

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Grain is the number of rows in one piece of parallel work.
const Grain = 16 * dense.Panel

// Each calls body on every row number below n, in parallel.
func Each(env *work.Env, n int, body func(i int)) error {
	return env.For(n, Grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			body(i)
		}
	})
}

// Total adds up term over the row numbers below n, in parallel and in a fixed order.
func Total(env *work.Env, n int, term func(i int) float64) (float64, error) {
	parts := make([]float64, work.Chunks(n, Grain))
	err := env.For(n, Grain, func(lo, hi, _ int) {
		sum := 0.0
		for i := lo; i < hi; i++ {
			sum += term(i)
		}
		parts[lo/Grain] = sum
	})
	return floats.Sum(parts), err
}

// Cross returns aᵀ·diag(weight)·b.
func Cross(env *work.Env, a, b dense.Matrix, weight []float64) (dense.Matrix, error) {
	scratch := make([]dense.Matrix, env.Threads)
	return dense.Sum(env, a.Rows, a.Cols, b.Cols, func(sum dense.Matrix, lo, hi, worker int) {
		if scratch[worker].Data == nil {
			scratch[worker] = dense.New(dense.Panel, a.Cols)
		}
		weighted := scratch[worker].Slice(0, hi-lo)
		for i := lo; i < hi; i++ {
			floats.ScaleTo(weighted.Row(i-lo), weight[i], a.Row(i))
		}
		dense.TMulAdd(sum, weighted, b.Slice(lo, hi))
	})
}

// Times returns a·b for a tall a.
func Times(env *work.Env, a, b dense.Matrix) (dense.Matrix, error) {
	c := dense.New(a.Rows, b.Cols)
	return c, dense.Mul(env, c, a, b)
}

// Scaled returns diag(scale)·x.
func Scaled(env *work.Env, x dense.Matrix, scale []float64) (dense.Matrix, error) {
	y := dense.New(x.Rows, x.Cols)
	return y, Each(env, x.Rows, func(i int) { floats.ScaleTo(y.Row(i), scale[i], x.Row(i)) })
}

// Normalize scales each row of x that is not zero to unit length.
func Normalize(env *work.Env, x dense.Matrix) error {
	return Each(env, x.Rows, func(i int) {
		if length := floats.Norm(x.Row(i), 2); length > 0 {
			floats.Scale(1/length, x.Row(i))
		}
	})
}

// Center subtracts the weighted mean from each column of x.
func Center(env *work.Env, x dense.Matrix, weight []float64) error {
	mean, err := dense.Gram(env, dense.Wrap(weight, x.Rows, 1), x)
	if err != nil {
		return err
	}
	floats.Scale(1/floats.Sum(weight), mean.Data)
	return Each(env, x.Rows, func(i int) { floats.Sub(x.Row(i), mean.Data) })
}

// Polar returns the orthogonal matrix R that maximizes tr(Rᵀt): UVᵀ, for
// t = UΣVᵀ. With t = xᵀy this solves the Procrustes problem min ‖xR − y‖.
func Polar(t dense.Matrix) (dense.Matrix, error) {
	k := t.Rows
	var svd mat.SVD
	if sum := floats.Sum(t.Data); math.IsNaN(sum) || math.IsInf(sum, 0) || !svd.Factorize(mat.NewDense(k, k, t.Data), mat.SVDFull) {
		return t, errors.New("the rotation broke down; the similarities may span too many orders of magnitude")
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	r := dense.New(k, k)
	mat.NewDense(k, k, r.Data).Mul(&u, v.T())
	return r, nil
}

// Identity returns the k×k identity matrix.
func Identity(k int) dense.Matrix {
	m := dense.New(k, k)
	for i := range k {
		m.Row(i)[i] = 1
	}
	return m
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
func Pivots(env *work.Env, x dense.Matrix, first int) (dense.Matrix, error) {
	k := x.Cols
	picked, basis := dense.New(k, k), dense.New(k, k)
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
