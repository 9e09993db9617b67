package engine

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/profile"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Centroids returns the mean of a column of vectors in each cluster: K vectors, end
// to end. The table is that of the fit. An item counts by its weight in the cluster
// and by its prior weight, and a missing vector not at all. The mean of none is NaN.
func (r *Result) Centroids(ctx context.Context, t *Table, column int) (means []float32, err error) {
	defer recoverAs(&err)
	table, err := r.fitted(t)
	switch {
	case err != nil:
		return nil, err
	case column < 0 || column >= len(t.Columns) || t.Columns[column].Width == 0:
		return nil, fmt.Errorf("column %d of the table does not hold vectors", column)
	}
	width, vectors, weights := t.Columns[column].Width, t.Columns[column].Vectors, r.matrix()
	shares := sharesOf(table.Rows, t.Weights, func(i int) bool {
		return r.Labels[i] >= 0 && !slices.ContainsFunc(vectors[i*width:][:width], func(x float32) bool { return math.IsNaN(float64(x)) })
	})
	mass := make([]float64, r.K)
	for i, share := range shares {
		if share > 0 {
			weights.AddTo(mass, i, share)
		}
	}
	// A pass over a cache line of each vector keeps the sums small, however many the clusters.
	const span = 16
	means, sums := make([]float32, r.K*width), make([][span]float64, r.K)
	for first := 0; first < width; first += span {
		clear(sums)
		count := min(span, width-first)
		for i, share := range shares {
			if i%problem.Grain == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			clusters, row := weights.Row(i)
			for e, w := range row {
				if w *= share; w > 0 {
					sum := &sums[clusters[e]]
					for a, x := range vectors[i*width+first:][:count] {
						sum[a] += w * float64(x)
					}
				}
			}
		}
		for c := range sums {
			for a, sum := range sums[c][:count] {
				means[c*width+first+a] = float32(sum / mass[c])
			}
		}
	}
	if r.places && width == 2 {
		fit := profile.Fit{Weights: weights, Labels: r.Labels, Shares: shares}
		for c, f := range fit.Longitudes(&work.Env{Ctx: ctx}, "", func(i int) float64 { return float64(vectors[2*i+1]) }) {
			means[2*c+1] = float32(f.Mean)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return means, nil
}
