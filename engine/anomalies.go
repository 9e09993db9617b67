package engine

import (
	"context"
	"errors"

	"github.com/sqlcluster/sqlcluster/engine/internal/anomaly"
	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/model"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Anomalies says how unusual each item is among its neighbours, by the local
// outlier factor: about 1 for an ordinary item, whatever the density of its group,
// and larger the more it stands alone. It is NaN for an item that is [Missing], and the
// highest of all for text or counts that share no token with any other.
//
// It takes a table or a list of distances, and the options of [Fit]. It measures
// distances as Fit does, but does not cluster.
func Anomalies(ctx context.Context, data Data, options Options) ([]float64, error) {
	return alone(ctx, forAnomalies(data), options, scoreItems)
}

// scored is text or counts, which are given coordinates even under a radius.
type scored struct{ Data }

func forAnomalies(data Data) Data {
	if hasTokens(data) {
		return scored{data}
	}
	return data
}

func (s scored) prepare(env *work.Env, opts problem.Settings) (*input.Prepared, error) {
	opts.Radius = 0
	return s.Data.prepare(env, opts)
}

func scoreItems(in *input.Prepared) ([]float64, error) {
	if in.ListsSimilarities() {
		return nil, errors.New("anomaly scores compare distances, and input=similarity has none; accepted: features, distance")
	}
	scorer, err := anomaly.New(in.Env, in.Count, in.Opts.Neighbors, func(k int) (*neighbors.Lists, error) { return kernel.NeighborLists(in.Problem, k) })
	if err != nil {
		return nil, err
	}
	return model.ScoresOf(scorer, in.Node), nil
}

// Anomalies scores new rows as [Anomalies] does, among the rows of the fit. It
// takes a table and threads as [Model.Predict] does. A row of the fit gets the
// score that it has there. The first call searches all of those.
func (m *Model) Anomalies(ctx context.Context, t *Table, threads int) (scores []float64, err error) {
	defer recoverAs(&err)
	table, err := m.take(t)
	if err != nil {
		return nil, err
	}
	return m.fitted.Anomalies(scoring(ctx, threads), table)
}

// FitAnomalies returns what [Anomalies] gives for the table of the fit, without that table.
func (m *Model) FitAnomalies(ctx context.Context, threads int) (scores []float64, err error) {
	defer recoverAs(&err)
	if m.empty() {
		return nil, errEmptyModel
	}
	scorer, err := m.fitted.Scorer(scoring(ctx, threads))
	if err != nil {
		return nil, err
	}
	return model.ScoresOf(scorer, m.fitted.Node), nil
}
