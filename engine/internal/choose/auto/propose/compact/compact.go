// Package compact proposes round clusters, by k-means. It sees past small tight
// pockets, as they hold little of the variance. gonum has no k-means.
package compact

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cloud"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	mostSteps = 25
	// settled is the share of rows that may still be moving at the end.
	settled = 0.005
)

// Partition returns the best of some tries at putting the rows of x into k
// clusters. A label may be left unused. It runs on the calling goroutine.
func Partition(env *work.Env, x dense.Matrix, weight []float64, k, tries int) (best []int32) {
	rng, least := rand.New(rand.NewPCG(env.Seed, uint64(k))), math.Inf(1)
	for range tries {
		if label, cost := settle(env, x, weight, seed(rng, x, weight, k)); cost < least {
			best, least = label, cost
		}
	}
	return best
}

// ByDirection is [Partition] on the directions of the rows in their first m columns.
func ByDirection(env *work.Env, x dense.Matrix, m int, weight []float64, k, tries int) []int32 {
	units := dense.New(x.Rows, (m+3)&^3)
	for i := range x.Rows {
		row := x.Row(i)[:m]
		floats.ScaleTo(units.Row(i)[:m], 1/(math.Sqrt(floats.Dot(row, row))+1e-12), row)
	}
	return Partition(env, units, weight, k, tries)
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
		cloud.Squares(x, drawn, func(i int, squares []float64) {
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

// settle is Lloyd's iteration.
func settle(env *work.Env, x dense.Matrix, weight []float64, centres dense.Matrix) (label []int32, cost float64) {
	label = slices.Repeat([]int32{-1}, x.Rows)
	for step := 1; ; step++ {
		moved := 0
		cost = 0
		cloud.Squares(x, centres, func(i int, squares []float64) {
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
		if step == mostSteps || float64(moved) <= settled*float64(x.Rows) || env.Err() != nil {
			return label, cost
		}
		centres, _ = cloud.Centres(x, weight, label, centres.Rows)
	}
}
