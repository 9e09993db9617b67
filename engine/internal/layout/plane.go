package layout

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// principalPlane projects points on roughly their first two principal components.
// It only says which groups lie on which side, so a few rounds of orthogonal
// iteration on a sample are enough.
func principalPlane(env *work.Env, pts *space.Points) ([]Place, error) {
	const sample, rounds = 1000, 12
	stride := 1 + pts.N/sample
	mean, row := make([]float64, pts.Dim), make([]float64, pts.Dim)
	for i := 0; i < pts.N; i += stride {
		floats.AddScaled(mean, 1/float64(work.Chunks(pts.N, stride)), centred(row, pts.Row(i), nil))
	}
	u, v := make([]float64, pts.Dim), make([]float64, pts.Dim)
	random := newStream(env.Seed, 0, 2)
	for d := range u {
		u[d], v[d] = float64(random.signed()), float64(random.signed())
	}
	for round := 0; round < rounds && env.Err() == nil; round++ {
		nextU, nextV := make([]float64, pts.Dim), make([]float64, pts.Dim)
		for i := 0; i < pts.N; i += stride {
			centred(row, pts.Row(i), mean)
			floats.AddScaled(nextU, floats.Dot(row, u), row)
			floats.AddScaled(nextV, floats.Dot(row, v), row)
		}
		u = unit(nextU)
		floats.AddScaled(nextV, -floats.Dot(nextV, u), u)
		v = unit(nextV)
	}
	places := make([]Place, pts.N)
	return places, env.For(pts.N, 1+problem.Grain/(1+pts.Dim/64), func(lo, hi, _ int) {
		row := make([]float64, pts.Dim)
		for i := lo; i < hi; i++ {
			centred(row, pts.Row(i), mean)
			places[i] = Place{float32(floats.Dot(row, u)), float32(floats.Dot(row, v))}
		}
	})
}

// centred writes x − mean to row. A nil mean is the origin.
func centred(row []float64, x []float32, mean []float64) []float64 {
	for d, value := range x {
		row[d] = float64(value)
	}
	if mean != nil {
		floats.Sub(row, mean)
	}
	return row
}

func unit(x []float64) []float64 {
	if norm := floats.Norm(x, 2); norm > 1e-150 {
		floats.Scale(1/norm, x)
	}
	return x
}
