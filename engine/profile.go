package engine

import (
	"context"
	"fmt"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/profile"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// ProfileOf returns the Profile that a fit with SkipProfile left out. The table and
// the options are those of the fit.
func (r *Result) ProfileOf(ctx context.Context, t *Table, options Options) (lines []Feature, err error) {
	defer recoverAs(&err)
	table, err := r.fitted(t)
	if err != nil {
		return nil, err
	}
	opts, err := options.resolve(t.input())
	if err != nil {
		return nil, err
	}
	env := opts.env(ctx)
	env.Held = t.bytes()
	if table, err = table.Declare(env, opts.MissingValues, opts.Period); err != nil {
		return nil, err
	}
	return r.profile(env, table, t.Weights)
}

func (r *Result) profile(env *work.Env, table *features.Table, prior []float64) ([]Feature, error) {
	fit := profile.Fit{
		Table: table, Weights: r.matrix(), Labels: r.Labels, Places: r.places,
		Shares:  sharesOf(table.Rows, prior, func(item int) bool { return r.Labels[item] >= 0 }),
		Typical: convert(r.Clusters, func(c Cluster) int { return c.Representative }),
	}
	for item, status := range r.Status {
		if status != Missing {
			fit.Present = append(fit.Present, int32(item))
		}
	}
	lines, err := fit.Features(env)
	return convert(lines, func(f profile.Feature) Feature { return Feature(f) }), err
}

// fitted checks that a table could be the one that gave the result.
func (r *Result) fitted(t *Table) (*features.Table, error) {
	table, err := t.checked()
	if err == nil && (table.Rows != len(r.Labels) || t.Weights != nil && len(t.Weights) != table.Rows) {
		return nil, fmt.Errorf("the table is not that of the fit, which had %d rows", len(r.Labels))
	}
	return table, err
}

// sharesOf returns the prior weight of each item that counts, over the largest, and 0 for the others.
func sharesOf(items int, prior []float64, counts func(item int) bool) []float64 {
	shares, heaviest := make([]float64, items), 0.0
	for item := range shares {
		if counts(item) {
			if shares[item] = 1; prior != nil {
				shares[item] = prior[item]
			}
			heaviest = max(heaviest, shares[item])
		}
	}
	for item, share := range shares {
		if share > 0 {
			shares[item] /= heaviest
		}
	}
	return shares
}
