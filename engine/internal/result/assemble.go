package result

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/model"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// assembly is the input that a result is being made for.
type assembly struct {
	*input.Prepared
	// bytes is the memory of level 0.
	bytes int64
}

// Assemble checks a solution, numbers its clusters, and returns to the items.
// It takes over the solution's weights, and the options, which go into the summary.
func Assemble(prepared *input.Prepared, s *problem.Solution, options []problem.Fact) (*Result, error) {
	in := assembly{prepared, prepared.ResultBytes(s.K, 0)}
	in.Env.Report("result", 0)
	if err := in.checkShape(s); err != nil {
		return nil, err
	}
	if err := in.Env.Fits("the result", in.ResultBytes(s.K, s.Axes)); err != nil {
		return nil, err
	}
	label, err := settle(in.Env, s, in.N)
	if err != nil {
		return nil, err
	}
	r := &Result{K: s.K, Spectrum: s.Spectrum, Axes: s.Axes}
	if r.Tree, err = model.NewTree(in.Env, s, label, in.Node); err != nil {
		return nil, err
	}
	if r.Level, err = in.level(r.Tree, 0, s, label); err != nil {
		return nil, err
	}
	if r.Others, err = in.otherLevels(r.Tree, s); err != nil {
		return nil, err
	}
	if err := in.expand(r, s, label); err != nil {
		return nil, err
	}
	if in.Table != nil {
		r.Model = model.New(prepared, r.Tree, s)
	}
	in.summarize(r, s, options)
	if in.Table != nil && in.Opts.Radius == 0 {
		if warning := in.decidingColumns(label, s.K); warning != "" {
			r.Warnings = append(r.Warnings, warning)
		}
	}
	in.Env.Report("result", 1)
	return r, nil
}

func (in assembly) checkShape(s *problem.Solution) error {
	switch {
	case !s.Matrix().Holds(in.N) || len(s.Embedding) != in.N*s.Axes:
		return fmt.Errorf("internal error: method=%s gave %d weights for %d items in %d clusters", in.Opts.Method, len(s.Weights), in.N, s.K)
	case in.Opts.K > 0 && in.N > 0 && s.K != in.Opts.K:
		return problem.Unmetf(min(s.K, in.Opts.K-1), "k=%d cannot be met: method=%s found %d clusters", in.Opts.K, in.Opts.Method, s.K)
	}
	return nil
}

// roundOff is how far a method's weights may be from probabilities: far above
// any solver's tolerance, and far below what a reader would notice.
const roundOff = 1e-4

// settle makes each node's weights a probability vector with a single largest
// entry, and returns the places of those. An outlier gets NaNs and −1.
func settle(env *work.Env, s *problem.Solution, n int) ([]int32, error) {
	const broken = -2
	label, m := make([]int32, n), s.Matrix()
	err := env.For(n, problem.Grain, func(lo, hi, _ int) {
		for v := lo; v < hi; v++ {
			clusters, w := m.Slots(v)
			switch {
			case s.IsOutlier(v):
				label[v] = -1
				problem.FillNaN(w)
			case normalize(w):
				label[v] = clusters[problem.BreakTie(w)]
			default:
				label[v] = broken
			}
		}
	})
	if v := slices.Index(label, broken); v >= 0 && err == nil {
		_, w := m.Slots(v)
		err = fmt.Errorf("internal error: the weights %.4g are not probabilities", w)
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

// expand gives each item the weights and coordinates of its node.
func (in assembly) expand(r *Result, s *problem.Solution, label []int32) error {
	items, k, axes := len(in.Node), s.K, s.Axes
	r.Labels, r.Status, r.Embedding = make([]int32, items), make([]Status, items), make([]float32, items*axes)
	if s.Sparse != nil {
		r.Weights, k = s.Sparse.Pick(in.Node), 0 // which leaves none to copy below
	} else {
		r.Weights = membership.Matrix{K: k, Values: make([]float64, items*k)}
	}
	return in.Env.For(items, problem.Grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			v, weights, embedding := int(in.Node[i]), r.Weights.Values[i*k:][:k], r.Embedding[i*axes:][:axes]
			if r.Labels[i], r.Status[i] = labelOf(in.Node[i], label); r.Status[i] == Assigned {
				copy(weights, s.Weights[v*k:])
				for a, x := range s.Embedding[v*axes:][:axes] {
					embedding[a] = float32(x)
				}
				continue
			}
			problem.FillNaN(weights)
			problem.FillNaN(embedding)
		}
	})
}

// describe returns the clusters of a level. The weights and labels are in their
// final order, and the rest of the solution is not.
func (in assembly) describe(s *problem.Solution, weights *membership.Matrix, label []int32, order []int) ([]Cluster, error) {
	typical, err := in.typicalNodes(weights, label)
	if err != nil {
		return nil, err
	}
	described := make([]Cluster, s.K)
	for item, v := range slices.Backward(in.Node) {
		c, status := labelOf(v, label)
		if status != Assigned {
			continue
		}
		if described[c].Size++; int(v) == typical[c] {
			described[c].Representative = item
		}
	}
	for v := range in.N {
		clusters, row := weights.Row(v)
		for e, w := range row {
			described[clusters[e]].Mass += in.Count[v] * w
		}
	}
	for c, was := range order {
		described[c].Certainty, described[c].Path = math.NaN(), strconv.Itoa(c+1)
		if s.Certainty != nil {
			described[c].Certainty = s.Certainty[was]
		}
	}
	namePaths(described, InOrder(s.Paths, order))
	return described, nil
}
