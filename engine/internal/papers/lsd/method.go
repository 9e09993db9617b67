package lsd

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/papers/similarity"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Method is method=lsd. An item of prior weight w counts as w items.
type Method struct{}

// Fit implements method.Method.
func (Method) Fit(p *problem.Problem) (*problem.Solution, error) {
	return similarity.Fit(p, true, decompose)
}

func decompose(g *similarity.Groundwork, k int) (*problem.Solution, error) {
	kernel, err := g.Matrix(k, g.Mass)
	if err != nil {
		return nil, err
	}
	d, err := runSolver(g, kernel, k)
	if err != nil {
		return nil, err
	}
	if d.Raised > 0 {
		kernel = kernel.Raised(d.Raised)
		g.Warnings.Addf("no plane away from the origin fits the similarities, as when rows are centred, so %.6g was added to each; the objective includes it", d.Raised/g.ValueUnit())
	}
	g.WarnForced(d.Forced, k)
	if d.Unseen > 0 && kernel.Pairs != nil {
		g.Warnings.Addf("%d distinct items are like none of the %d clusters, so their weights say little; try a larger k or kernel=adaptive", d.Unseen, k)
	}
	quality, err := Measure(g.Env, kernel, d.P)
	if err != nil {
		return nil, err
	}
	unit, weight := g.ValueUnit(), g.MeanWeight
	s := &problem.Solution{
		K: k, Weights: d.P.Data, Paths: d.Paths, Embedding: d.Z.Data, Axes: d.Z.Cols, Converged: d.Converged,
		Objective: quality.Objective * (weight / unit) * (weight / unit),
		Facts: []problem.Fact{
			{Name: "relative_error", Value: math.Sqrt(quality.Objective / quality.Norm)},
			{Name: "lsd_scale", Value: quality.Scale * unit},
			{Name: "within_similarity", Value: (quality.Within - d.Raised) / unit},
		},
	}
	if d.Paths != nil {
		return s, nil
	}
	overlap, err := dense.Cross(g.Env, d.P, d.P, g.Mass)
	s.Certainty = make([]float64, k)
	for a := range k {
		total := 0.0 // ⟨1|w⟩, as each node's weights sum to 1
		for _, v := range overlap.Row(a) {
			total += v
		}
		s.Certainty[a] = overlap.Row(a)[a] / total
	}
	return s, err
}

// runSolver runs the chosen solver. The paper first sets negative eigenvalues to
// zero (Section 4.1); the rotation uses only the top k, and so needs no help.
func runSolver(g *similarity.Groundwork, kernel *affinity.Matrix, k int) (*Decomposition, error) {
	if g.Opts.Solver == "rotation" {
		return Rotate(g.Env, kernel, k)
	}
	// A list may be anything. The Gaussian of a Euclidean distance, and a product
	// of factors, have no negative eigenvalue.
	if kernel.Pairs != nil && (g.Points == nil || g.Points.Manhattan) {
		clipped, count, err := kernel.Clip(g.Env)
		if err != nil {
			return nil, err
		}
		kernel, g.Facts = clipped, append(g.Facts, problem.Fact{Name: "clipped_eigenvalues", Value: int64(count)})
		if g.N > affinity.ExactClip && count == affinity.PartialClip {
			g.Warnings.Addf("the similarities are indefinite, and above %d items only their %d most negative eigenvalues are set to zero", affinity.ExactClip, count)
		}
	}
	if g.Opts.Solver == "multiplicative" {
		return Multiply(g.Env, kernel, k)
	}
	return Hierarchical(g.Env, kernel, k)
}
