// Package uncertainty turns slow eigenvectors into fuzzy clusters by uncertainty
// minimization (Korenblum and Shalloway 2003; White and Shalloway 2009, whose
// equation numbers are cited here).
//
// The weights of node i are w(i) = M·ψ(i). M minimizes Φ = −Σ log(certainty)
// subject to w ≥ 0 and Σw = 1 at every node. The search is over X, the weights
// at k representative nodes (Eq. 17, M = X·M⁰), because its entries lie in
// [0, 1] however unequal the clusters are, and that bounds every linear program.
package uncertainty

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Clustering is a set of fuzzy clusters. Each is the strongest at some node.
type Clustering struct {
	K         int
	M         []float64 // K×K, a row for each cluster
	Weights   []float64 // n×K; each row is a probability distribution
	Certainty []float64 // ⟨w|w⟩/⟨1|w⟩, Eq. 7
	Phi       float64   // −Σ log(certainty), Eq. 9
	// Converged is false if the weights are only feasible: refinement was
	// not asked for, ran out of its budget, or was defeated by round-off.
	Converged bool
	// Representatives holds the node from which each cluster started.
	Representatives []int
}

// Start returns the clustering that the representatives give (Eq. 19b), widened
// just enough that no weight is negative. psi has n rows of stride entries. Its
// first k columns are used, and must be orthonormal under pi/Σpi with column 0
// all ones. A nil pi is uniform.
func Start(env *work.Env, psi []float64, n, stride, k int, pi []float64) (*Clustering, error) {
	s, err := newSimplex(env, rows{psi, n, stride, k})
	if err != nil {
		return nil, err
	}
	return s.clustering(s.start, pi, s.exact)
}

// Minimize is [Start] followed by refinement, which never raises Φ. The minimum
// is a local one.
func Minimize(env *work.Env, psi []float64, n, stride, k int, pi []float64) (*Clustering, error) {
	return minimize(env, rows{psi, n, stride, k}, pi, budget(n, k))
}

func minimize(env *work.Env, psi rows, pi []float64, operations int64) (*Clustering, error) {
	s, err := newSimplex(env, psi)
	if err != nil {
		return nil, err
	}
	if s.exact {
		return s.clustering(s.start, pi, true)
	}
	x, converged, err := newRefiner(s, operations).run()
	if err != nil {
		return nil, err
	}
	return s.clustering(x, pi, converged)
}

// clustering evaluates the feasible point x at every node.
func (s *simplex) clustering(x, pi []float64, converged bool) (*Clustering, error) {
	n, k := s.psi.n, s.k
	c := &Clustering{K: k, M: s.transform(x), Weights: make([]float64, n*k), Converged: converged, Representatives: s.corners}
	mt := operand(c.M, k)
	err := s.env.For(n, s.psi.grain(), func(lo, hi, _ int) {
		s.psi.visit(lo, hi, mt, func(i int, w []float64) {
			// x is feasible, so this removes nothing but round-off.
			sum := 0.0
			for _, v := range w {
				sum += v + math.Abs(v)
			}
			out := c.Weights[i*k : (i+1)*k]
			for a, v := range w {
				out[a] = (v + math.Abs(v)) / sum
			}
		})
	})
	if err != nil {
		return nil, err
	}
	if c.Certainty, c.Phi, err = Certainties(s.env, c.Weights, k, pi); err != nil {
		return nil, err
	}
	if math.IsNaN(c.Phi) {
		return nil, dependentError(k)
	}
	return c, nil
}

// Certainties returns the certainty of each of k clusters (Eq. 7) and Φ (Eq. 9),
// for any weights. A nil pi is uniform.
func Certainties(env *work.Env, weights []float64, k int, pi []float64) ([]float64, float64, error) {
	n := len(weights) / k
	grain := rows{n: n, k: k}.grain()
	parts := make([][]float64, work.Chunks(n, grain))
	err := env.For(n, grain, func(lo, hi, _ int) {
		sums := make([]float64, 2*k)
		mass, square := sums[:k], sums[k:]
		for i := lo; i < hi; i++ {
			p := 1.0
			if pi != nil {
				p = pi[i]
			}
			for a, w := range weights[i*k : (i+1)*k] {
				mass[a] += p * w
				square[a] += p * w * w
			}
		}
		parts[lo/grain] = sums
	})
	if err != nil {
		return nil, 0, err
	}
	sums := make([]float64, 2*k)
	for _, part := range parts {
		floats.Add(sums, part)
	}
	certainty, phi := make([]float64, k), 0.0
	for a := range certainty {
		certainty[a] = min(1, sums[k+a]/sums[a])
		phi -= math.Log(certainty[a])
	}
	return certainty, phi, nil
}
