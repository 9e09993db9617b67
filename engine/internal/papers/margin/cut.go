package margin

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Cut is the penalized cut (Eq. 1): the sum over the clusters of the similarity
// that leaves each, divided by its share of π. With the degrees for π it is the
// normalized cut, and with 1 for each item the ratio cut.
type Cut struct {
	// Graph holds the total similarity between the items of two nodes.
	Graph *graph.Graph
	Pi    []float64
	// Tol is the accuracy of the eigenvectors, as in [eigen.Options].
	Tol float64
}

// Relax follows Theorem 1.
func (c *Cut) Relax(env *work.Env, k int) (*Relaxation, error) {
	pairs, err := eigen.Smallest(env, c.Graph, c.Pi, k, eigen.Options{Tol: c.Tol, LAPACK: true})
	if err != nil {
		return nil, err
	}
	r := &Relaxation{Y: dense.New(pairs.N, k-1), Pi: c.Pi, Value: floats.Sum(pairs.Values), Converged: pairs.Converged}
	psi, scale := dense.Wrap(pairs.Vectors, pairs.N, k), 1/math.Sqrt(floats.Sum(c.Pi))
	return r, dense.Each(env, pairs.N, func(i int) { floats.ScaleTo(r.Y.Row(i), scale, psi.Row(i)[1:]) })
}

// Value returns the penalized cut.
func (c *Cut) Value(env *work.Env, label []int32, k int) (float64, error) {
	size, share := sizes(label, c.Pi, k), make([]float64, len(label))
	err := affinity.EachRow(env, c.Graph, func(i int, to []int32, w []float64) {
		for e, j := range to {
			if label[j] != label[i] {
				share[i] += w[e] / size[label[i]]
			}
		}
	})
	return floats.Sum(share), err
}
