package margin

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Autoregression is the penalized cut (Eq. 2) with L = (I − D⁻¹W)ᵀ(I − D⁻¹W)
// (Eq. 18): the cost of y is its squared error as the mean of its neighbours.
type Autoregression struct {
	// Graph holds the total similarity between the items of two nodes.
	Graph *graph.Graph
	// Degree is the positive total at each node, with that among its own items.
	Degree    []float64
	Count, Pi []float64
	// Tol is the accuracy of the Laplacian's eigenvectors, as in [eigen.Options].
	Tol float64
}

// stiff is the share of the largest eigenvalue of L below which its lowest are
// out of reach of an iteration, which takes about 1/√share steps for each digit.
const stiff = 1e-3

// Relax follows Theorem 1. The eigenvalues of L are about the squares of a
// Laplacian's, so on a large graph in few dimensions they are too close for an
// iteration to part them. There the answer is sought among the slow modes of the
// Laplacian, which then are nearly those of L.
func (a *Autoregression) Relax(env *work.Env, k int) (*Relaxation, error) {
	ceiling, err := a.ceiling(env)
	if err != nil {
		return nil, err
	}
	n := a.Graph.N
	// The error of the slow modes falls as the square of γ(k)/γ(modes). A graph
	// with few more nodes than that is solved densely.
	if modes := 2*k + 16; n > max(100, 2*modes) {
		if r, last, err := a.amongSlowModes(env, k, modes); err != nil || last < stiff*ceiling {
			return r, err
		}
	}
	first, second := a.laplacian(1), a.laplacian(-1)
	for i := range n {
		first.Scale[i] *= a.Count[i] / a.Degree[i]
		second.Scale[i] = 1 / a.Pi[i]
	}
	var residual dense.Matrix
	top, err := affinity.Largest(env, a.Pi, affinity.Centered(env, a.Pi, func(dst, src dense.Matrix) error {
		if residual.Cols != src.Cols {
			residual = dense.New(src.Rows, src.Cols)
		}
		if err := affinity.Sweep(env, first, residual, src); err != nil {
			return err
		}
		if err := affinity.Sweep(env, second, dst, residual); err != nil {
			return err
		}
		floats.AddScaled(dst.Data, ceiling, src.Data)
		return nil
	}), k-1, affinity.Tol)
	if err != nil {
		return nil, err
	}
	value := max(0, float64(k-1)*ceiling-floats.Sum(top.Values))
	return &Relaxation{Y: top.Vectors, Pi: a.Pi, Value: value, Converged: top.Converged}, nil
}

// laplacian returns the product with factor·(I − D⁻¹W).
func (a *Autoregression) laplacian(factor float64) dense.Sweep {
	s := dense.Sweep{Graph: a.Graph, Diagonal: a.Graph.Degrees(), Scale: make([]float64, a.Graph.N), Step: -factor}
	for i, d := range a.Degree {
		s.Scale[i] = 1 / d
	}
	return s
}

// ceiling is above every eigenvalue of Π⁻¹L: a row of |I − D⁻¹W| sums to at most
// 2, so this bounds the row sums of |Π⁻¹L|.
func (a *Autoregression) ceiling(env *work.Env) (float64, error) {
	sums := slices.Clone(a.Count)
	err := affinity.EachRow(env, a.Graph, func(i int, to []int32, w []float64) {
		for e, j := range to {
			sums[i] += a.Count[j] * w[e] / a.Degree[j]
		}
		sums[i] *= 2 / a.Pi[i]
	})
	return 1.1 * floats.Max(sums), err // strictly above, to keep clear of the constant's zero
}

// amongSlowModes is the Rayleigh–Ritz solution, with its highest eigenvalue.
// The modes are those of (D − W)ψ = γ·D²ψ, as L is diagonal in them.
func (a *Autoregression) amongSlowModes(env *work.Env, k, modes int) (*Relaxation, float64, error) {
	n := a.Graph.N
	mass, scale := make([]float64, n), floats.Max(a.Degree)
	for i, d := range a.Degree {
		// The floor keeps the rates of nearly isolated items within the solver's range.
		mass[i] = max(d/scale*d/scale/a.Count[i], 1e-4*d/scale)
	}
	pairs, err := eigen.Smallest(env, a.Graph, mass, modes, eigen.Options{Tol: a.Tol, LAPACK: true})
	if err != nil {
		return nil, 0, err
	}
	basis, err := whiten(env, dense.Wrap(pairs.Vectors, n, modes).Columns(1, modes), a.Pi)
	if err != nil {
		return nil, 0, err
	}
	if basis.Cols < k-1 {
		return nil, 0, &affinity.RankError{Wanted: k, Possible: basis.Cols + 1}
	}
	residual := dense.New(n, basis.Cols)
	if err := affinity.Sweep(env, a.laplacian(1), residual, basis); err != nil {
		return nil, 0, err
	}
	energy, err := dense.Cross(env, residual, residual, a.Count)
	if err != nil {
		return nil, 0, err
	}
	floats.Scale(-1, energy.Data) // so that the lowest come first
	values, vectors, err := affinity.Solve(env, energy)
	if err != nil {
		return nil, 0, err
	}
	r := &Relaxation{Pi: a.Pi, Value: max(0, -floats.Sum(values[:k-1])), Approximate: true, Converged: pairs.Converged}
	r.Y, err = dense.Times(env, basis, vectors.Columns(0, k-1))
	return r, -values[k-2], err
}

// Value sums, over the clusters, the cost of the cluster's indicator over its share of π.
func (a *Autoregression) Value(env *work.Env, label []int32, k int) (float64, error) {
	size, cost := sizes(label, a.Pi, k), make([]float64, len(label))
	err := affinity.EachRow(env, a.Graph, func(i int, to []int32, w []float64) {
		var residual []float64 // of each indicator; all zero away from the boundaries
		for e, j := range to {
			if label[j] == label[i] {
				continue
			}
			if residual == nil {
				residual = make([]float64, k)
			}
			residual[label[i]] += w[e] / a.Degree[i]
			residual[label[j]] -= w[e] / a.Degree[i]
		}
		for c, v := range residual {
			cost[i] += a.Count[i] * v * v / size[c]
		}
	})
	return floats.Sum(cost), err
}
