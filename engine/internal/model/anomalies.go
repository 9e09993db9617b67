package model

import (
	"errors"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/anomaly"
	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Scorer returns the anomaly scores of the model's points, which the first call finds.
func (m *Model) Scorer(env *work.Env) (*anomaly.Scorer, error) {
	if m.exact() {
		return nil, errExact
	}
	if m.Node == nil {
		return nil, errors.New("the model is older than anomaly scores, and does not say how often each row was repeated; rebuild it")
	}
	m.scoring.Lock()
	defer m.scoring.Unlock()
	if m.scorer == nil {
		count := make([]float64, m.Points.N)
		for _, v := range m.Node {
			if v >= 0 {
				count[v]++
			}
		}
		scorer, err := anomaly.New(env, count, m.Neighbors, func(k int) (*neighbors.Lists, error) { return neighbors.Find(env, m.Points, k) })
		if err != nil {
			return nil, err
		}
		m.scorer = scorer
	}
	return m.scorer, nil
}

// ScoresOf returns the score of each item, given its node.
func ScoresOf(scorer *anomaly.Scorer, node []int32) []float64 {
	scores, stray := scorer.OfItems(node), strayScore(scorer)
	for item, v := range node {
		if v == input.Stray {
			scores[item] = stray
		}
	}
	return scores
}

// strayScore is that of an item that shares no token with the others: just above all of theirs.
func strayScore(scorer *anomaly.Scorer) float64 {
	return math.Nextafter(slices.Max(append([]float64{1}, scorer.Scores...)), math.Inf(1))
}

// Anomalies scores each row of a table, or gives NaN for one that has no place.
func (m *Model) Anomalies(env *work.Env, table *features.Table) ([]float64, error) {
	scorer, err := m.Scorer(env)
	if err != nil {
		return nil, err
	}
	points, placed, encoded, err := m.locate(env, table)
	if err != nil {
		return nil, err
	}
	index, err := m.indexed(env)
	if err != nil {
		return nil, err
	}
	scores, stray := make([]float64, points.N), 0.0
	if encoded.Strays != nil {
		stray = strayScore(scorer)
	}
	return scores, env.For(points.N, pieceOf(points), func(lo, hi, _ int) {
		var near []neighbors.Neighbor
		for i := lo; i < hi; i++ {
			if scores[i] = math.NaN(); placed[i] && m.Points.N > 0 {
				near = index.Nearest(points.Row(i), scorer.K, near)
				scores[i] = scorer.Score(near)
			} else if encoded.Strays != nil && encoded.Strays[i] {
				scores[i] = stray
			}
		}
	})
}
