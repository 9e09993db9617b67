package engine

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/method/lsd"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
)

// fitLSD is method=lsd. An item of prior weight w counts as w items.
func fitLSD(p *problem) (*solution, error) { return fitSimilarities(p, true, decompose) }

func decompose(g *groundwork, k int) (*solution, error) {
	kernel, err := g.matrix(k, g.mass)
	if err != nil {
		return nil, err
	}
	d, err := solveLSD(g, kernel, k)
	if err != nil {
		return nil, err
	}
	if d.Raised > 0 {
		kernel = kernel.Raised(d.Raised)
		g.warn("no plane away from the origin fits the similarities, as when rows are centred, so %.6g was added to each; the objective includes it", d.Raised/g.valueUnit())
	}
	g.warnForced(d.Forced, k)
	if d.Unseen > 0 && kernel.Pairs != nil {
		g.warn("%d distinct items are like none of the %d clusters, so their weights say little; try a larger k or kernel=adaptive", d.Unseen, k)
	}
	quality, err := lsd.Measure(g.env, kernel, d.P)
	if err != nil {
		return nil, err
	}
	unit, weight := g.valueUnit(), g.meanWeight
	s := &solution{
		k: k, weights: d.P.Data, paths: d.Paths, embedding: d.Z.Data, axes: d.Z.Cols, converged: d.Converged,
		objective: quality.Objective * (weight / unit) * (weight / unit),
		facts: []Fact{
			{"relative_error", math.Sqrt(quality.Objective / quality.Norm)},
			{"lsd_scale", quality.Scale * unit},
			{"within_similarity", (quality.Within - d.Raised) / unit},
		},
	}
	if d.Paths != nil {
		return s, nil
	}
	overlap, err := dense.Cross(g.env, d.P, d.P, g.mass)
	s.certainty = make([]float64, k)
	for a := range k {
		total := 0.0 // ⟨1|w⟩, as each node's weights sum to 1
		for _, v := range overlap.Row(a) {
			total += v
		}
		s.certainty[a] = overlap.Row(a)[a] / total
	}
	return s, err
}

// solveLSD runs the chosen solver. The paper first sets negative eigenvalues to
// zero (Section 4.1); the rotation uses only the top k, and so needs no help.
func solveLSD(g *groundwork, kernel *affinity.Matrix, k int) (*lsd.Decomposition, error) {
	if g.opts.Solver == "rotation" {
		return lsd.Rotate(g.env, kernel, k)
	}
	// A list may be anything. The Gaussian of a Euclidean distance, and a product
	// of factors, have no negative eigenvalue.
	if kernel.Pairs != nil && (g.points == nil || g.points.Manhattan) {
		clipped, count, err := kernel.Clip(g.env)
		if err != nil {
			return nil, err
		}
		kernel, g.facts = clipped, append(g.facts, Fact{"clipped_eigenvalues", int64(count)})
		if g.n > affinity.ExactClip && count == affinity.PartialClip {
			g.warn("the similarities are indefinite, and above %d items only their %d most negative eigenvalues are set to zero", affinity.ExactClip, count)
		}
	}
	if g.opts.Solver == "multiplicative" {
		return lsd.Multiply(g.env, kernel, k)
	}
	return lsd.Hierarchical(g.env, kernel, k)
}
