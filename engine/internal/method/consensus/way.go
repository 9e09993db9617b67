package consensus

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/jitter"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/spectral"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights"
)

// way leads from the nodes of a ground back to those of the problem.
type way struct {
	p    *problem.Problem
	kept []int32
	// sources lists the nodes of the ground behind each of the problem's. It is nil unless those are copies.
	sources [][]int32
}

func wayBack(p *problem.Problem, f *fuzzy, copies *jitter.Copies) (w *way, err error) {
	w = &way{p: p, kept: f.ground.Kept}
	if copies != nil {
		w.sources, err = copies.Sources(w.kept, f.k)
	}
	return w, err
}

// carry returns weights on the problem's nodes. An outlier has none.
func (w *way) carry(m *membership.Matrix) (membership.Matrix, error) {
	switch {
	case w.sources != nil:
		return membership.Build(w.p.Env, m.K, w.p.N, func(v int, sum *membership.Sum) {
			for _, from := range w.sources[v] {
				sum.AddRow(m, int(from), 1)
			}
		})
	case w.kept != nil:
		return m.Pick(graph.Places(w.kept, w.p.N)), nil
	}
	return *m, nil
}

// solution carries the weights and the embedding. A cluster that exists only among the
// copies is dropped, so it also returns the new number of each cluster, or −1.
func (w *way) solution(f *fuzzy) (s *problem.Solution, number []int32, err error) {
	p := w.p
	s, number = &problem.Solution{Converged: f.converged, Objective: math.NaN(), Certainty: []float64{1}}, graph.Nodes(f.k)
	m, err := w.carry(&f.weights)
	if err != nil {
		return nil, nil, err
	}
	f.weights = membership.Matrix{}
	if s.Adopt(m, p.N); w.sources != nil {
		k := 0
		for c, size := range s.Sizes(p) {
			if number[c] = -1; size > 0 {
				number[c], k = int32(k), k+1
			}
		}
		if k < max(p.Opts.K, p.Opts.MinK, 1) || k < f.k && f.basins.kind != numerous {
			return nil, nil, errLost
		}
		if k < f.k {
			if m, err = weights.Regroup(p.Env, &m, p.N, number, k); err != nil {
				return nil, nil, err
			}
			s.Sparse = nil
			s.Adopt(m, p.N)
		}
	}
	for c, stability := range f.stability {
		if number[c] >= 0 {
			s.Stability = append(s.Stability, stability)
		}
	}
	return s, number, w.embed(s, f.basins.slow)
}

// embed gives each node its place along the slowest eigenvectors, if there are any.
func (w *way) embed(s *problem.Solution, slow *spectral.Search) error {
	if slow == nil {
		return nil
	}
	s.Axes = max(1, s.K-1)
	if err := w.p.Env.Fits("the embedding", 8*int64(w.p.N)*int64(s.K+s.Axes)); err != nil {
		return err
	}
	s.Embedding = make([]float64, w.p.N*s.Axes)
	pairs := slow.Pairs
	var place []int32
	if w.sources == nil {
		place = graph.Places(w.kept, w.p.N)
	}
	return dense.Each(w.p.Env, w.p.N, func(v int) {
		var from []int32
		if w.sources != nil {
			from = w.sources[v]
		} else if place[v] >= 0 {
			from = place[v : v+1]
		}
		for _, i := range from {
			vector := pairs.Vectors[slow.Node(int(i))*pairs.M:][1:pairs.M]
			for a, x := range vector[:min(s.Axes, len(vector))] {
				s.Embedding[v*s.Axes+a] += x / float64(len(from))
			}
		}
	})
}
