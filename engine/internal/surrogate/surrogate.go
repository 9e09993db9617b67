// Package surrogate tests whether some rows are one cloud.
//
// A surrogate is a single cloud that is otherwise like the rows: it has their covariance,
// and its columns and its distances from the centre have their distributions, with any dips filled in. It is drawn by
// imposing these in turn on Gaussian noise, as Schreiber and Schmitz (1996) do for time
// series. The rows are more than one cloud if k-means fits them better than it fits the
// surrogates, as in the gap statistic (Tibshirani, Walther and Hastie 2001). So skew, correlation,
// flat or heavy tails and rows of one length are no evidence, and the bar suits any number of rows.
package surrogate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/compact"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// On more than mostRows, differences too slight to matter would count as clusters.
	mostRows = 1000
	// A covariance fixes the shape of a few rows in many directions, so only the widest
	// are kept: mostAxes, or one for each rowsPerAxis.
	mostAxes, rowsPerAxis = 24, 4
	// Surrogates are drawn in batches, until the answer is plain or there are mostDraws.
	batch, mostDraws = 6, 24
	// fewestRows is the fewest that can show two clusters.
	fewestRows = 8
)

// Sigmas returns by how many standard deviations the given rows of x are more clustered than their surrogates.
func Sigmas(env *work.Env, x dense.Matrix, rows []int32) (float64, error) {
	if len(rows) < fewestRows {
		return 0, nil
	}
	x = dense.Centred(dense.Pick(x, evenly(rows)))
	if axes := min(mostAxes, x.Rows/rowsPerAxis); axes < x.Cols {
		principal, _ := dense.Principal(x)
		x = dense.Product(x, principal.Columns(0, axes))
	}
	model := modelOf(x)
	var own, others []float64
	for {
		// The rows are measured again with each batch, as k-means has a noise of its own.
		scores := make([]float64, batch+2)
		err := env.For(len(scores), 1, func(at, _, _ int) {
			rng, y := rand.New(rand.NewPCG(env.Seed, uint64(2*len(others)+at))), x
			if at < batch {
				y = model.draw(rng)
			}
			scores[at] = tightness(env, rng, y)
		})
		others, own = append(others, scores[:batch]...), append(own, scores[batch:]...)
		mean, deviation := stat.MeanStdDev(others, nil)
		sigmas := (stat.Mean(own, nil) - mean) / (deviation + 1e-9)
		if plain := sigmas < 0.5 || sigmas > 3*tuning.Sigmas; plain || len(others) >= mostDraws || err != nil {
			return sigmas, err
		}
	}
}

// evenly takes up to mostRows of some rows.
func evenly(rows []int32) []int32 {
	even := make([]int32, min(len(rows), mostRows))
	for at := range even {
		even[at] = rows[at*len(rows)/len(even)]
	}
	return even
}

// model is what surrogates share with the rows.
type model struct {
	columns [][]float64  // the sorted values of each
	radii   []float64    // the sorted lengths of the rows
	colour  dense.Matrix // the root of the scatter matrix
}

func modelOf(x dense.Matrix) *model {
	m, columns := &model{colour: power(x, 0.5), radii: unimodal(slices.Sorted(slices.Values(lengths(x))))}, dense.Transpose(x)
	for a := range x.Cols {
		slices.Sort(columns.Row(a))
		m.columns = append(m.columns, unimodal(columns.Row(a)))
	}
	return m
}

func lengths(x dense.Matrix) []float64 {
	lengths := make([]float64, x.Rows)
	for i := range lengths {
		lengths[i] = floats.Norm(x.Row(i), 2)
	}
	return lengths
}

// power returns a power of the scatter matrix of centred rows.
func power(x dense.Matrix, exponent float64) dense.Matrix {
	axes, squares := dense.Principal(x)
	scaled := dense.Transpose(axes)
	for a, square := range squares {
		floats.Scale(math.Pow(max(square, 1e-9*squares[0], 1e-200), exponent), scaled.Row(a))
	}
	return dense.Product(axes, scaled)
}

func (m *model) draw(rng *rand.Rand) dense.Matrix {
	const rounds = 2
	y := dense.New(len(m.columns[0]), len(m.columns))
	for i := range y.Data {
		y.Data[i] = rng.NormFloat64()
	}
	order := make([]int, y.Rows)
	for round := 0; ; round++ {
		y = dense.Centred(y)
		if y = dense.Product(y, dense.Product(power(y, -0.5), m.colour)); round == rounds {
			return y
		}
		columns := dense.Transpose(y)
		for a, values := range m.columns {
			floats.Argsort(columns.Row(a), order)
			for rank, i := range order {
				y.Row(i)[a] = values[rank]
			}
		}
		radii := lengths(y)
		floats.Argsort(radii, order)
		for rank, i := range order {
			floats.Scale(m.radii[rank]/(radii[rank]+1e-300), y.Row(i))
		}
	}
}

// tightness is minus the sum of the logarithms of the variance that k-means leaves of centred rows, with 2, 4, 8… clusters.
func tightness(env *work.Env, rng *rand.Rand, x dense.Matrix) (score float64) {
	const mostClusters, clusterRows, tries = 16, 4, 2
	ones, total := slices.Repeat([]float64{1}, x.Rows), floats.Dot(x.Data, x.Data)+1e-300
	for k := 2; k <= min(mostClusters, x.Rows/clusterRows); k *= 2 {
		least := total
		for range tries {
			_, _, cost := compact.Fit(env, rng, x, ones, k)
			least = min(least, cost)
		}
		score -= math.Log(max(least/total, 1e-12))
	}
	return score
}
