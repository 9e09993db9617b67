package affinity

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/tall"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Linear returns the inner products of the points, whose coordinates are in
// the given unit, without forming them.
func Linear(env *work.Env, pts *space.Points, unit float64, weight []float64) (*Matrix, error) {
	if err := env.Fits("the linear kernel", 2*8*int64(len(pts.X))); err != nil {
		return nil, err
	}
	f := dense.New(pts.N, pts.Dim)
	return &Matrix{Weight: weight, Factor: f}, tall.Each(env, pts.N, func(i int) {
		for c, v := range pts.Row(i) {
			f.Row(i)[c] = unit * float64(v)
		}
	})
}

// Cosine returns the cosines between the rows of psi, which it takes over. If
// its k columns are the slow eigenvectors of a graph with k components, that
// is the ideal kernel of Arora et al., Section 1.1: 1 within a component and 0
// between two, whatever their shapes and sizes.
func Cosine(env *work.Env, psi dense.Matrix, weight []float64) (*Matrix, error) {
	return &Matrix{Weight: weight, Factor: psi}, tall.Normalize(env, psi)
}

// DenseLimit is the largest number of nodes of which every pair is stored. It
// takes 300 MB, and a product with it about a tenth of a second.
const DenseLimit = 5000

// AllDistances returns the complete graph of the distances between the points.
func AllDistances(env *work.Env, pts *space.Points) (*graph.Graph, error) {
	n := pts.N
	if n > DenseLimit {
		return nil, fmt.Errorf("every pair of rows would be stored, which is limited to %d distinct rows, and there are %d", DenseLimit, n)
	}
	// Distances, similarities and the eigensolver's coarser copies of them.
	if err := env.Fits("the similarities of all pairs", 32*int64(n)*int64(n)); err != nil {
		return nil, err
	}
	g := &graph.Graph{N: n, Start: make([]int, n+1), To: make([]int32, n*(n-1)), W: make([]float64, n*(n-1))}
	for i := range g.Start {
		g.Start[i] = i * (n - 1)
	}
	return g, EachRow(env, g, func(i int, to []int32, d []float64) {
		for e := range to {
			j := e
			if e >= i {
				j++
			}
			to[e], d[e] = int32(j), pts.Distance(min(i, j), max(i, j))
		}
	})
}

// Gaussian returns exp(−d²/2σ²) on the pairs that have a distance, and 1 on the diagonal.
func Gaussian(env *work.Env, distances *graph.Graph, sigma float64, weight []float64) (*Matrix, error) {
	g := &graph.Graph{N: distances.N, Start: distances.Start, To: distances.To, W: make([]float64, len(distances.W))}
	m := &Matrix{Weight: weight, Pairs: g, Self: slices.Repeat([]float64{1}, g.N)}
	return m, EachRow(env, distances, func(i int, _ []int32, d []float64) {
		_, w := g.Row(i)
		for e := range d {
			// Squares of anything smaller would underflow.
			if z := d[e] / sigma; z*z < 2*300 {
				w[e] = math.Exp(-z * z / 2)
			}
		}
	})
}

// Radius returns the distance within which the given share of all pairs of
// unequal items lie, to within 1%, but no more than the median of the listed
// distances. It is 1 if no distance is positive.
func Radius(env *work.Env, distances *graph.Graph, weight []float64, share float64) (float64, error) {
	// Positive floats sort as their bits do, so the leading bits are a bin.
	const dropped = 64 - 1 - 11 - 7
	bins := make([]float64, 1<<(63-dropped))
	for i := range distances.N {
		if err := env.Err(); err != nil {
			return 0, err
		}
		to, d := distances.Row(i)
		for e, j := range to {
			if d[e] > 0 {
				bins[math.Float64bits(d[e])>>dropped] += weight[i] * weight[j]
			}
		}
	}
	items := floats.Sum(weight)
	left := min(share*(items*items-floats.Dot(weight, weight)), floats.Sum(bins)/2)
	for b, pairs := range bins {
		if left -= pairs; left < 0 {
			return math.Float64frombits(uint64(b) << dropped), nil
		}
	}
	return 1, nil
}
