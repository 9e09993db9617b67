package features

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// goTogether reports whether the entries of some rows, which list their columns, have more
// of a pattern than when they are dealt out again at random. Where they do not, the rows
// that happen to share a column would still make dozens of small clusters.
func goTogether(env *work.Env, rows [][]int32, columns int) (bool, error) {
	// margin is more than two deals differ by.
	const margin = 1.1
	slices.SortFunc(rows, slices.Compare)
	own, err := leadingInertia(env, rows, columns)
	if err != nil {
		return false, err
	}
	pool := slices.Concat(rows...)
	rand.New(rand.NewPCG(0, 0)).Shuffle(len(pool), func(a, b int) { pool[a], pool[b] = pool[b], pool[a] })
	for r, row := range rows {
		dealt := pool[:len(row)]
		slices.Sort(dealt)
		rows[r], pool = slices.Compact(dealt), pool[len(row):]
	}
	chance, err := leadingInertia(env, rows, columns)
	return own > margin*chance, err
}

// leadingInertia returns the first eigenvalue of a correspondence analysis, by power iteration.
// Each total is raised by the mean one, or the rarest rows and columns would decide it.
func leadingInertia(env *work.Env, rows [][]int32, columns int) (inertia float64, err error) {
	const rounds = 30
	totals, scale := make([]float64, columns), make([]float64, columns)
	for _, row := range rows {
		for _, a := range row {
			totals[a]++
		}
	}
	all := floats.Sum(totals)
	x, next, rng := make([]float64, columns), make([]float64, columns), rand.New(rand.NewPCG(0, 1))
	for a, total := range totals {
		x[a], scale[a] = rng.NormFloat64(), 1/math.Sqrt(total+all/float64(columns))
	}
	for round := 0; round < rounds && env.Err() == nil; round++ {
		floats.Mul(x, scale)
		floats.AddConst(-floats.Dot(x, totals)/all, x)
		clear(next)
		for _, row := range rows {
			sum := 0.0
			for _, a := range row {
				sum += x[a]
			}
			sum /= float64(len(row)) + all/float64(len(rows))
			for _, a := range row {
				next[a] += sum
			}
		}
		floats.AddScaled(next, -floats.Sum(next)/all, totals)
		floats.Mul(next, scale)
		inertia = floats.Norm(next, 2)
		floats.ScaleTo(x, 1/inertia, next)
	}
	return inertia, env.Err()
}
