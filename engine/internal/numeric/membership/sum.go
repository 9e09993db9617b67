package membership

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Sum is one sparse row that is being added up. Its clusters rise.
type Sum struct {
	Clusters []int32
	Weights  []float64
}

// Reset empties the sum, and keeps its memory.
func (s *Sum) Reset() { s.Clusters, s.Weights = s.Clusters[:0], s.Weights[:0] }

// Add adds to the weight in one cluster.
func (s *Sum) Add(cluster int32, weight float64) {
	at := len(s.Clusters)
	for at > 0 && s.Clusters[at-1] > cluster {
		at--
	}
	if at > 0 && s.Clusters[at-1] == cluster {
		s.Weights[at-1] += weight
		return
	}
	s.Clusters, s.Weights = slices.Insert(s.Clusters, at, cluster), slices.Insert(s.Weights, at, weight)
}

// AddRow adds a multiple of row i of a matrix.
func (s *Sum) AddRow(m *Matrix, i int, factor float64) {
	clusters, weights := m.Row(i)
	if len(s.Clusters) == 0 {
		s.Clusters, s.Weights = append(s.Clusters, clusters...), append(s.Weights, make([]float64, len(clusters))...)
	}
	if slices.Equal(clusters, s.Clusters) {
		floats.AddScaled(s.Weights, factor, weights)
		return
	}
	for e, c := range clusters {
		s.Add(c, factor*weights[e])
	}
}

// Normalize drops the weights that are zero or under a share of the total, but
// never the largest, and scales the rest to sum to 1.
func (s *Sum) Normalize(share float64) {
	total, most, left, kept := 0.0, 0.0, 0.0, 0
	for _, w := range s.Weights {
		total, most = total+w, max(most, w)
	}
	for e, w := range s.Weights {
		if w > 0 && (w/total >= share || w == most) {
			s.Clusters[kept], s.Weights[kept] = s.Clusters[e], w
			left, kept = left+w, kept+1
		}
	}
	s.Clusters, s.Weights = s.Clusters[:kept], s.Weights[:kept]
	for e := range s.Weights {
		s.Weights[e] /= left
	}
}

// Build makes a matrix of the form that suits k clusters. add is called in parallel on each of n rows,
// and what it adds up is scaled to sum to 1. A row to which it adds nothing has no weights.
func Build(env *work.Env, k, n int, add func(row int, sum *Sum)) (Matrix, error) {
	const grain = 4096
	if err := env.Fits("the weights", 2*RowBytes(k)*int64(n)); err != nil {
		return Matrix{}, err
	}
	least, parts := 0.0, make([]Matrix, work.Chunks(n, grain))
	if k > MostDense {
		least = Least
	}
	err := env.For(n, grain, func(lo, hi, _ int) {
		var sum Sum
		part := New(k, hi-lo)
		for row := lo; row < hi; row++ {
			sum.Reset()
			add(row, &sum)
			sum.Normalize(least)
			part.Append(sum.Clusters, sum.Weights)
		}
		parts[lo/grain] = part
	})
	if err != nil {
		return Matrix{}, err
	}
	return Concat(parts), nil
}
