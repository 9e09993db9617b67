package judge

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cloud"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/mixture"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// blendRows is enough rows to show a blend that is worth reporting.
	blendRows = 1500
	// folds is the number of parts that are each predicted from the others.
	folds = 3
	// blendGain is the least gain, in nats a row. One skewed or flat cloud gives a mixture less.
	blendGain = 0.4
	// blendSigmas is the least gain on the ranks, in standard errors.
	blendSigmas = 1.5
	// A covariance is fitted in at most blendAxes directions, and needs rowsPerAxis for each.
	blendAxes, rowsPerAxis = 20, 12
)

// Blend is the evidence that the rows are groups which overlap with no dip
// between them, but differ in shape: that a mixture started from one of the
// partitions predicts unseen rows better than any one elliptical cloud.
//
// It must do so on the ranks of the columns too, which are elliptical for one
// cloud however skewed, flat or rounded each column is. The evidence is 1 at the bar.
func Blend(env *work.Env, c *cloud.Cloud, partitions [][]int32) (float64, error) {
	var rows []int
	for i := 0; i < c.X.Rows; i += 1 + (c.X.Rows-1)/blendRows {
		rows = append(rows, i)
	}
	starts := [][]int32{make([]int32, len(rows))}
	for _, label := range partitions {
		start := make([]int32, len(rows))
		for at, i := range rows {
			start[at] = label[i]
		}
		starts = append(starts, start)
	}
	values, ranks := standardize(c.Lead(max(3, min(blendAxes, len(rows)/rowsPerAxis))).Blurred, rows)
	gain, _, err := mixtureGain(env, values, starts)
	if err != nil || gain < blendGain/2 {
		return max(0, gain/blendGain), err
	}
	_, sigmas, err := mixtureGain(env, ranks, starts)
	return max(0, min(gain/blendGain, sigmas/blendSigmas)), err
}

// standardize returns the z-scores and the normal scores of some rows.
func standardize(x dense.Matrix, rows []int) (values, ranks dense.Matrix) {
	n := len(rows)
	values, ranks = dense.New(n, x.Cols), dense.New(n, x.Cols)
	column, order, score := make([]float64, n), make([]int, n), make([]float64, n)
	for rank := range score {
		score[rank] = distuv.UnitNormal.Quantile((float64(rank) + 0.5) / float64(n))
	}
	for a := range x.Cols {
		for at, i := range rows {
			column[at] = x.Row(i)[a]
		}
		mean, deviation := stat.MeanStdDev(column, nil)
		floats.ArgsortStable(column, order)
		for rank := 0; rank < n && deviation > 0; rank++ {
			values.Row(order[rank])[a], ranks.Row(order[rank])[a] = (column[rank]-mean)/deviation, score[rank]
		}
	}
	return values, ranks
}

// mixtureGain returns how much better the best mixture scores an unseen row than
// the best single cloud, in nats and in standard errors. starts[0] is all zeros.
func mixtureGain(env *work.Env, x dense.Matrix, starts [][]int32) (gain, sigmas float64, err error) {
	type trial struct {
		start  int
		tails  float64
		scores []float64
	}
	trials := []trial{{tails: 4}, {tails: 12}, {}}
	single := len(trials)
	for start := 1; start < len(starts); start++ {
		trials = append(trials, trial{start: start, tails: 12})
	}
	err = env.For(len(trials), 1, func(at, _, _ int) {
		t := &trials[at]
		t.scores = heldOut(env, x, starts[t.start], t.tails)
	})
	if err != nil || len(trials) == single {
		return 0, 0, err
	}
	best := func(trials []trial) []float64 {
		return slices.MaxFunc(trials, func(a, b trial) int {
			return int(math.Copysign(1, floats.Sum(a.scores)-floats.Sum(b.scores)))
		}).scores
	}
	gains := best(trials[single:])
	floats.Sub(gains, best(trials[:single]))
	gain, deviation := stat.MeanStdDev(gains, nil)
	return gain, gain / (stat.StdErr(deviation, float64(len(gains))) + 1e-12), nil
}

// heldOut scores each row by a mixture of the rows in other folds.
func heldOut(env *work.Env, x dense.Matrix, start []int32, tails float64) (scores []float64) {
	const steps = 7
	for fold := range folds {
		var seen, unseen []float64
		var label []int32
		for i, a := range start {
			if i%folds == fold {
				unseen = append(unseen, x.Row(i)...)
			} else {
				seen, label = append(seen, x.Row(i)...), append(label, a)
			}
		}
		data := mixture.Data{X: dense.Wrap(seen, len(label), x.Cols), Weight: slices.Repeat([]float64{1}, len(label)), Tails: tails, Rounding: 0.2}
		k := graph.Renumber(label)
		scores = append(scores, mixture.Fit(env, data, label, k, steps).Scores(dense.Wrap(unseen, x.Rows-len(label), x.Cols))...)
	}
	return scores
}
