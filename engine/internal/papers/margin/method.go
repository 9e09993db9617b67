package margin

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/papers/similarity"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Method is method=margin. Prior weights are the paper's π: they penalize
// the cut, and leave the similarities as they are.
type Method struct{}

// Fit implements method.Method.
func (Method) Fit(p *problem.Problem) (*problem.Solution, error) {
	q := *p
	q.Mass, q.Weighted = p.Count, false
	if p.Opts.Kernel == "linear" {
		q.Opts.Cut = cmp.Or(q.Opts.Cut, "variance")
	}
	q.Opts.Cut = cmp.Or(q.Opts.Cut, "ncut")
	s, err := similarity.Fit(&q, q.Opts.Cut == "variance", func(g *similarity.Groundwork, k int) (*problem.Solution, error) {
		var prior []float64
		if p.Weighted {
			if prior = p.Mass; g.Kept != nil {
				prior = graph.Gather(prior, g.Kept)
			}
		}
		return partition(g, prior, k)
	})
	if err == nil {
		s.Facts = append(s.Facts, problem.Fact{Name: "cut", Value: q.Opts.Cut})
	}
	return s, err
}

func partition(g *similarity.Groundwork, prior []float64, k int) (*problem.Solution, error) {
	criterion, unit, err := criterionOf(g, prior, k)
	if err != nil {
		return nil, err
	}
	relaxed, err := criterion.Relax(g.Env, k)
	if err != nil {
		return nil, err
	}
	rounded, err := Round(g.Env, criterion, relaxed, g.Count, Options{Rounding: g.Opts.Rounding, Init: g.Opts.Init})
	if err != nil {
		return nil, err
	}
	g.WarnForced(rounded.Forced, k)
	s := &problem.Solution{
		K: k, Weights: make([]float64, g.N*k), Embedding: relaxed.Y.Data, Axes: k - 1,
		Objective: rounded.Value / unit, Converged: relaxed.Converged && rounded.Converged,
		Facts: []problem.Fact{{Name: "cut_value", Value: rounded.Value / unit}, {Name: "relaxed_value", Value: relaxed.Value / unit}},
	}
	for i, a := range rounded.Label {
		s.Weights[i*k+int(a)] = 1
	}
	// Each axis gets a mean square of 1, as those of the other methods have.
	floats.Scale(math.Sqrt(floats.Sum(relaxed.Pi)), s.Embedding)
	return s, nil
}

// criterionOf returns the chosen cut, with π given by prior if that is not nil,
// and what to divide its value by for the user's units.
func criterionOf(g *similarity.Groundwork, prior []float64, k int) (c Criterion, unit float64, err error) {
	pi := prior
	if pi == nil {
		pi = g.Count
	}
	if g.Opts.Cut == "variance" {
		kernel, err := g.Matrix(k, pi)
		return &Variance{Kernel: kernel}, g.ValueUnit(), err
	}
	net, err := g.Network(k)
	switch {
	case err != nil:
		return nil, 0, err
	case g.Opts.Cut == "autoregressive":
		degree := net.Graph.Degrees()
		for i, own := range net.Pi { // which includes the similarity among a node's own items
			degree[i] = max(degree[i], own)
		}
		return &Autoregression{Graph: net.Graph, Degree: degree, Count: g.Count, Pi: pi, Tol: similarity.ModeTol}, g.MeanWeight, nil
	case g.Opts.Cut == "ncut" && prior == nil:
		return &Cut{Graph: net.Graph, Pi: net.Pi, Tol: similarity.ModeTol}, 1, nil
	}
	return &Cut{Graph: net.Graph, Pi: pi, Tol: similarity.ModeTol}, g.ValueUnit() * g.MeanWeight, nil
}
