package dense

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Grain is the number of rows in one piece of parallel work.
const Grain = 16 * Panel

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

// Scaled returns diag(scale)·x.
func Scaled(env *work.Env, x Matrix, scale []float64) (Matrix, error) {
	y := New(x.Rows, x.Cols)
	return y, Each(env, x.Rows, func(i int) { floats.ScaleTo(y.Row(i), scale[i], x.Row(i)) })
}

// Normalize scales each row of x that is not zero to unit length.
func Normalize(env *work.Env, x Matrix) error {
	return Each(env, x.Rows, func(i int) {
		if length := floats.Norm(x.Row(i), 2); length > 0 {
			floats.Scale(1/length, x.Row(i))
		}
	})
}

// Center subtracts the weighted mean from each column of x.
func Center(env *work.Env, x Matrix, weight []float64) error {
	mean, err := Gram(env, Wrap(weight, x.Rows, 1), x)
	if err != nil {
		return err
	}
	floats.Scale(1/floats.Sum(weight), mean.Data)
	return Each(env, x.Rows, func(i int) { floats.Sub(x.Row(i), mean.Data) })
}
