// Package regularized proposes clusters of a sparse network. Its slowest modes
// sit on dangling trees and small cliques. Adding the mean degree to every degree
// before normalizing (Qin and Rohe 2013) moves them to the large communities.
package regularized

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// tolerance suits vectors that are only rounded.
const tolerance = 0.01

// Embed returns the leading m eigenvectors of (D+τ)^−½ S (D+τ)^−½, with τ the given share of the mean degree.
func Embed(env *work.Env, g *graph.Graph, m int, share float64) (dense.Matrix, error) {
	scale := g.Degrees()
	mean := floats.Sum(scale) / float64(g.N)
	for i, degree := range scale {
		scale[i] = 1 / math.Sqrt(degree+share*mean)
	}
	product := dense.Sweep{Graph: g.Scaled(scale), Diagonal: make([]float64, g.N), Step: 1}
	pairs, err := eigen.Largest(env, g.N, func(dst, src []float64, cols int) error {
		out, x := dense.Wrap(dst, g.N, cols), dense.Wrap(src, g.N, cols)
		return env.For(g.N, dense.Grain, func(lo, hi, _ int) { product.Apply(out, x, x, lo, hi) })
	}, m, eigen.Options{Tol: tolerance})
	if err != nil {
		return dense.Matrix{}, err
	}
	return dense.Wrap(pairs.Vectors, g.N, m), nil
}
