package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// rowGrain is the number of nodes or items in a piece of parallel work.
const rowGrain = 8192

// resultBytes is the memory of the weights and embedding, by node and by item.
func (in *prepared) resultBytes(k, axes int) int64 {
	return int64(in.n)*int64(8*k+8*axes+4) + int64(len(in.node))*int64(8*k+4*axes+5)
}

// assemble checks a solution, numbers its clusters, and returns to the items.
// It takes over the solution's weights.
func (in *prepared) assemble(s *solution) (*Result, error) {
	in.env.Report("result", 0)
	if err := in.checkShape(s); err != nil {
		return nil, err
	}
	if err := in.env.Fits("the result", in.resultBytes(s.k, s.axes)); err != nil {
		return nil, err
	}
	label, err := settle(in.env, s, in.n)
	if err != nil {
		return nil, err
	}
	order, err := in.bySize(s, label)
	if err != nil {
		return nil, err
	}
	r := &Result{K: s.k, Spectrum: s.spectrum, Axes: s.axes, Transitions: renumbered(s.transitions, order)}
	if err := reorder(in.env, s.weights, label, order); err != nil {
		return nil, err
	}
	if err := in.expand(r, s, label); err != nil {
		return nil, err
	}
	if err := in.describe(r, s, label, order); err != nil {
		return nil, err
	}
	if in.table != nil {
		if r.Profile, err = in.profile(r); err != nil {
			return nil, err
		}
		r.Model = &Model{transform: in.transform, points: in.points, k: s.k, weights: s.weights, hard: s.certainty == nil && countFractions(s.weights) == 0}
	}
	in.summarize(r, s)
	in.env.Report("result", 1)
	return r, nil
}

func (in *prepared) checkShape(s *solution) error {
	switch {
	case s.k < min(in.n, 1) || len(s.weights) != in.n*s.k || len(s.embedding) != in.n*s.axes:
		return fmt.Errorf("internal error: method=%s gave %d weights for %d items in %d clusters", in.opts.Method, len(s.weights), in.n, s.k)
	case in.opts.K > 0 && in.n > 0 && s.k != in.opts.K:
		return fmt.Errorf("k=%d cannot be met: method=%s found %d clusters", in.opts.K, in.opts.Method, s.k)
	}
	return nil
}

// roundOff is how far a method's weights may be from probabilities: far above
// any solver's tolerance, and far below what a reader would notice.
const roundOff = 1e-4

// settle makes each node's weights a probability vector with a single largest
// entry, and returns the places of those. An outlier gets NaNs and −1.
func settle(env *work.Env, s *solution, n int) ([]int32, error) {
	const broken = -2
	label := make([]int32, n)
	err := env.For(n, rowGrain, func(lo, hi, _ int) {
		for v := lo; v < hi; v++ {
			w := s.weights[v*s.k:][:s.k]
			switch {
			case s.outlier != nil && s.outlier[v]:
				label[v] = -1
				fillNaN(w)
			case normalize(w):
				label[v] = int32(breakTie(w))
			default:
				label[v] = broken
			}
		}
	})
	if v := slices.Index(label, broken); v >= 0 && err == nil {
		err = fmt.Errorf("internal error: the weights %.4g are not probabilities", s.weights[v*s.k:][:s.k])
	}
	return label, err
}

// normalize removes round-off from a probability vector, and reports whether
// that is all that was wrong with it.
func normalize(w []float64) bool {
	sum := 0.0
	for c, x := range w {
		if !(x >= -roundOff) {
			return false
		}
		if x <= 0 {
			w[c] = 0
		}
		sum += w[c]
	}
	if math.Abs(sum-1) > roundOff {
		return false
	}
	for c := range w {
		w[c] /= sum
	}
	return true
}

// breakTie returns the place of the largest weight. If several are equal it
// raises the first by one bit, so that every reader finds the same strongest
// cluster, however the clusters are numbered or sorted.
func breakTie(w []float64) (best int) {
	tied := false
	for c := 1; c < len(w); c++ {
		if w[c] >= w[best] {
			if tied = w[c] == w[best]; !tied {
				best = c
			}
		}
	}
	if tied {
		w[best] = math.Nextafter(w[best], 1)
	}
	return best
}

func fillNaN[T float32 | float64](values []T) {
	for i := range values {
		values[i] = T(math.NaN())
	}
}

// expand gives each item the weights and coordinates of its node.
func (in *prepared) expand(r *Result, s *solution, label []int32) error {
	items, k, axes := len(in.node), s.k, s.axes
	r.Weights, r.Labels, r.Status = make([]float64, items*k), make([]int32, items), make([]Status, items)
	r.Embedding = make([]float32, items*axes)
	return in.env.For(items, rowGrain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			v, weights, embedding := int(in.node[i]), r.Weights[i*k:][:k], r.Embedding[i*axes:][:axes]
			if v >= 0 && label[v] >= 0 {
				r.Labels[i] = label[v]
				copy(weights, s.weights[v*k:])
				for a, x := range s.embedding[v*axes:][:axes] {
					embedding[a] = float32(x)
				}
				continue
			}
			if r.Labels[i], r.Status[i] = -1, Outlier; v < 0 {
				r.Status[i] = Missing
			}
			fillNaN(weights)
			fillNaN(embedding)
		}
	})
}

// describe fills in the clusters. The weights and labels are in their final
// order, and the rest of the solution is not.
func (in *prepared) describe(r *Result, s *solution, label []int32, order []int) error {
	typical, err := in.typicalNodes(s.weights, label, s.k)
	if err != nil {
		return err
	}
	r.Clusters = make([]Cluster, s.k)
	for item, c := range slices.Backward(r.Labels) {
		if c < 0 {
			continue
		}
		if r.Clusters[c].Size++; int(in.node[item]) == typical[c] {
			r.Clusters[c].Representative = item
		}
	}
	for v, c := range label {
		if c >= 0 {
			for c, w := range s.weights[v*s.k:][:s.k] {
				r.Clusters[c].Mass += in.count[v] * w
			}
		}
	}
	paths := make([][]int, s.k)
	for c, was := range order {
		r.Clusters[c].Certainty, paths[c] = math.NaN(), []int{c}
		if s.certainty != nil {
			r.Clusters[c].Certainty = s.certainty[was]
		}
		if s.paths != nil {
			paths[c] = s.paths[was]
		}
	}
	namePaths(r.Clusters, paths)
	return nil
}
