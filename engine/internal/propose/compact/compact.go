// Package compact proposes round clusters, by k-means. It sees past small tight
// pockets, as they hold little of the variance. gonum has no k-means.
package compact

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	mostSteps = 25
	// settled is the share of rows that may still be moving at the end.
	settled = 0.005
)

// Fit puts the rows of x into k clusters. It returns their labels, of which some may be
// unused, their centres, and the sum of squares within them. It runs on the calling goroutine.
func Fit(env *work.Env, rng *rand.Rand, x dense.Matrix, weight []float64, k int) (label []int32, centres dense.Matrix, cost float64) {
	label, centres = slices.Repeat([]int32{-1}, x.Rows), seed(rng, x, weight, k)
	for step := 1; ; step++ {
		var moved int
		moved, cost = Assign(x, weight, centres, label)
		if step == mostSteps || float64(moved) <= settled*float64(x.Rows) || env.Err() != nil {
			return label, centres, cost
		}
		centres, _ = sample.Centres(x, weight, label, k)
	}
}

// Assign labels each row by its nearest centre. It returns how many labels changed, and the sum of squares.
func Assign(x dense.Matrix, weight []float64, centres dense.Matrix, label []int32) (moved int, cost float64) {
	sample.Squares(x, centres, func(i int, squares []float64) {
		best, least := int32(0), squares[0]
		for a, square := range squares {
			if square < least {
				best, least = int32(a), square
			}
		}
		if cost += weight[i] * least; label[i] != best {
			label[i] = best
			moved++
		}
	})
	return moved, cost
}

// Directions returns the first m columns of x, with each row scaled to unit length.
func Directions(x dense.Matrix, m int) dense.Matrix {
	units := dense.New(x.Rows, (m+3)&^3)
	for i := range x.Rows {
		row := x.Row(i)[:m]
		floats.ScaleTo(units.Row(i)[:m], 1/(math.Sqrt(floats.Dot(row, row))+1e-12), row)
	}
	return units
}

// seed is greedy k-means++ (Arthur and Vassilvitskii 2007): each centre is the
// best of a few rows, drawn by their squared distance from the centres so far.
func seed(rng *rand.Rand, x dense.Matrix, weight []float64, k int) dense.Matrix {
	const draws = 4
	centres, drawn := dense.New(k, x.Cols), dense.New(draws, x.Cols)
	cost, costs := slices.Repeat([]float64{math.Inf(1)}, x.Rows), dense.New(draws, x.Rows)
	for a, odds := 0, weight; a < k; a, odds = a+1, cost {
		for d := range draws {
			copy(drawn.Row(d), x.Row(dense.Draw(rng, odds)))
		}
		var totals [draws]float64
		sample.Squares(x, drawn, func(i int, squares []float64) {
			for d, square := range squares {
				v := cost[i]
				if nearer := weight[i] * square; nearer < v {
					v = math.Abs(nearer)
				}
				costs.Data[d*x.Rows+i] = v
				totals[d] += v
			}
		})
		best := floats.MinIdx(totals[:])
		copy(centres.Row(a), drawn.Row(best))
		copy(cost, costs.Row(best))
	}
	return centres
}
