package engine

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// analysis is one level of macrostate clustering.
type analysis struct {
	*solution
	// The solution and the network are on the nodes of p, which is what pruning
	// left. kept has their numbers in the original problem, or is nil if it left all.
	p    *problem
	net  *network
	kept []int32
}

// fitMacrostate is method=macrostate.
func fitMacrostate(p *problem) (*solution, error) {
	a, err := analyse(p)
	if err != nil {
		return nil, err
	}
	if p.opts.Depth > 1 && a.k > 1 {
		if err := a.deepen(); err != nil {
			return nil, err
		}
	}
	if a.transitions, err = transitions(p.env, a.net, a.solution); err != nil {
		return nil, err
	}
	return a.amongOutliers(a.kept, p.n), nil
}

// analyse builds the network that the options ask for, and clusters it.
func analyse(p *problem) (*analysis, error) {
	if p.opts.Outliers == "prune" {
		return analysePruning(p)
	}
	a, _, err := analyseOnce(p)
	return a, err
}

// analyseOnce is one round of [analyse]. With outliers=prune, it returns the
// nodes to prune in place of an analysis, if there are any.
func analyseOnce(p *problem) (a *analysis, lone []int32, err error) {
	net, err := networkOf(p)
	if err != nil {
		return nil, nil, err
	}
	var s *solution
	switch {
	case p.opts.Select != "auto":
		s, lone, err = solveGap(p, net)
	case p.opts.Outliers == "prune":
		s, lone, err = solveAutoPruning(p, net)
	default:
		s, err = solveAuto(p, net)
	}
	if err != nil || lone != nil {
		return nil, lone, err
	}
	s.components = net.components
	s.facts = slices.Concat(net.facts, s.facts)
	for _, warning := range net.warnings {
		if !slices.Contains(s.warnings, warning) {
			s.warnings = append(s.warnings, warning)
		}
	}
	return &analysis{solution: s, p: p, net: net}, nil, nil
}

func (s *solution) isOutlier(node int) bool { return s.outlier != nil && s.outlier[node] }

// amongOutliers places a solution on the given nodes among n, and makes
// outliers of the rest. A nil list is all the nodes.
func (s *solution) amongOutliers(nodes []int32, n int) *solution {
	if nodes == nil || len(nodes) == n {
		return s
	}
	wide := *s
	wide.weights, wide.embedding = make([]float64, n*s.k), make([]float64, n*s.axes)
	wide.outlier = slices.Repeat([]bool{true}, n)
	for i, v := range nodes {
		wide.outlier[v] = s.isOutlier(i)
		copy(wide.weights[int(v)*s.k:], s.weights[i*s.k:(i+1)*s.k])
		copy(wide.embedding[int(v)*s.axes:], s.embedding[i*s.axes:(i+1)*s.axes])
	}
	return &wide
}

// transitions returns ⟨w_β|Γ|w_α⟩ and ⟨w_β|w_α⟩ for every pair of clusters,
// leaving out the outliers. Γ has the sign of Korenblum and Shalloway's Eq. 13,
// dp/dt = Γp: a cluster's own rate is minus the sum of its rates to the others.
func transitions(env *work.Env, net *network, s *solution) ([]Transition, error) {
	k, width := s.k, (s.k+3)&^3
	// Beside each other for a panel of nodes: Σⱼ Sᵢⱼ(wⱼ − wᵢ), and πᵢwᵢ.
	panels := make([]dense.Matrix, env.Threads)
	sums, err := dense.Sum(env, net.graph.N, width, 2*width, func(sum dense.Matrix, lo, hi, worker int) {
		if panels[worker].Data == nil {
			panels[worker] = dense.New(dense.Panel, 3*width)
		}
		panel := panels[worker].Slice(0, hi-lo)
		panel.Zero()
		for i := lo; i < hi; i++ {
			if s.isOutlier(i) {
				continue
			}
			row, own := panel.Row(i-lo), s.weights[i*k:(i+1)*k]
			net.addFlow(row[:k], s, i)
			for c, w := range own {
				row[width+c], row[2*width+c] = net.pi[i]*w, w
			}
		}
		dense.TMulAdd(sum, panel.Columns(2*width, 3*width), panel.Columns(0, 2*width))
	})
	if err != nil {
		return nil, err
	}
	total := 0.0
	for i, pi := range net.pi {
		if !s.isOutlier(i) {
			total += pi
		}
	}
	list := make([]Transition, 0, k*k)
	for a := range k {
		for b := range k {
			// Both are symmetric; taking one triangle makes them exactly so.
			row, c := sums.Row(min(a, b)), max(a, b)
			list = append(list, Transition{Source: a, Target: b, Rate: row[c] / total, Overlap: math.Abs(row[width+c]) / total})
		}
	}
	return list, nil
}

// addFlow adds Σⱼ Sᵢⱼ(wⱼ − wᵢ) to flow. Subtracting first keeps the digits of the
// tiny rates between well-separated clusters.
func (net *network) addFlow(flow []float64, s *solution, i int) {
	own := s.weights[i*s.k:][:len(flow)]
	to, strength := net.graph.Row(i)
	for e, j := range to {
		if s.isOutlier(int(j)) {
			continue
		}
		other, rate := s.weights[int(j)*s.k:][:len(flow)], strength[e]
		for c := range flow {
			flow[c] += rate * (other[c] - own[c])
		}
	}
}
