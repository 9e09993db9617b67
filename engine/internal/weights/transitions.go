package weights

import (
	"math"
	"math/bits"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Describe fills in the certainties, the objective and the transitions of a solution on a network.
func Describe(env *work.Env, net *kernel.Network, s *problem.Solution) (err error) {
	if s.Sparse != nil {
		return describeSparse(env, net, s.Sparse, s)
	}
	if s.Transitions, err = Transitions(env, net, s); err != nil || s.K == 1 {
		return err
	}
	// An overlap is ⟨w_β|w_α⟩, and the weights of a node sum to 1.
	s.Certainty, s.Objective = make([]float64, s.K), 0
	for a := range s.K {
		row, mass := s.Transitions[a*s.K:][:s.K], 0.0
		for _, t := range row {
			mass += t.Overlap
		}
		s.Certainty[a] = min(1, row[a].Overlap/mass)
		s.Objective -= math.Log(s.Certainty[a])
	}
	return nil
}

// Transitions returns ⟨w_β|Γ|w_α⟩ and ⟨w_β|w_α⟩ for every pair of clusters,
// leaving out the outliers. Γ has the sign of Korenblum and Shalloway's Eq. 13,
// dp/dt = Γp: a cluster's own rate is minus the sum of its rates to the others.
func Transitions(env *work.Env, net *kernel.Network, s *problem.Solution) ([]problem.Transition, error) {
	k, width := s.K, (s.K+3)&^3
	// Beside each other for a panel of nodes: Σⱼ Sᵢⱼ(wⱼ − wᵢ), and πᵢwᵢ.
	panels, marks := make([]dense.Matrix, env.Threads), make([]uint64, net.Graph.N)
	if err := dense.Each(env, net.Graph.N, func(i int) { marks[i] = mark(s.Weights[i*k:][:k]) }); err != nil {
		return nil, err
	}
	sums, err := dense.Sum(env, net.Graph.N, width, 2*width, func(sum dense.Matrix, lo, hi, worker int) {
		if panels[worker].Data == nil {
			panels[worker] = dense.New(dense.Panel, 3*width)
		}
		panel := panels[worker].Slice(0, hi-lo)
		panel.Zero()
		for i := lo; i < hi; i++ {
			if s.IsOutlier(i) {
				continue
			}
			row, own := panel.Row(i-lo), s.Weights[i*k:(i+1)*k]
			addFlow(row[:k], net, s, marks, i)
			for c, w := range own {
				row[width+c], row[2*width+c] = net.Pi[i]*w, w
			}
		}
		dense.TMulAdd(sum, panel.Columns(2*width, 3*width), panel.Columns(0, 2*width))
	})
	if err != nil {
		return nil, err
	}
	total := 0.0
	for i, pi := range net.Pi {
		if !s.IsOutlier(i) {
			total += pi
		}
	}
	list := make([]problem.Transition, 0, k*k)
	for a := range k {
		for b := range k {
			// Both are symmetric; taking one triangle makes them exactly so.
			row, c := sums.Row(min(a, b)), max(a, b)
			list = append(list, problem.Transition{Source: a, Target: b, Rate: row[c] / total, Overlap: math.Abs(row[width+c]) / total})
		}
	}
	return list, nil
}

// addFlow adds Σⱼ Sᵢⱼ(wⱼ − wᵢ) to flow. Subtracting first keeps the digits of the
// tiny rates between well-separated clusters.
func addFlow(flow []float64, net *kernel.Network, s *problem.Solution, marks []uint64, i int) {
	own := s.Weights[i*s.K:][:len(flow)]
	to, strength := net.Graph.Row(i)
	for e, j := range to {
		if marks[j] == marks[i] || s.IsOutlier(int(j)) {
			continue
		}
		other, rate := s.Weights[int(j)*s.K:][:len(flow)], strength[e]
		for c := range flow {
			flow[c] += rate * (other[c] - own[c])
		}
	}
}

// mark is a hash of a node's weights. Most edges join two nodes of one core, which
// have the same weights and exchange nothing.
func mark(weights []float64) (hash uint64) {
	for _, w := range weights {
		hi, lo := bits.Mul64(hash^math.Float64bits(w)^0xa0761d6478bd642f, 0x9e3779b97f4a7c15)
		hash = hi ^ lo
	}
	return hash
}
