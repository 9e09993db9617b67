package engine

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/method/margin"
)

// fitMargin is method=margin. Prior weights are the paper's π: they penalize
// the cut, and leave the similarities as they are.
func fitMargin(p *problem) (*solution, error) {
	q := *p
	q.mass, q.weighted = p.count, false
	if p.opts.Kernel == "linear" {
		q.opts.Cut = cmp.Or(q.opts.Cut, "variance")
	}
	q.opts.Cut = cmp.Or(q.opts.Cut, "ncut")
	s, err := fitSimilarities(&q, q.opts.Cut == "variance", func(g *groundwork, k int) (*solution, error) {
		var prior []float64
		if p.weighted {
			if prior = p.mass; g.kept != nil {
				prior = gather(prior, g.kept)
			}
		}
		return partition(g, prior, k)
	})
	if err == nil {
		s.facts = append(s.facts, Fact{"cut", q.opts.Cut})
	}
	return s, err
}

func partition(g *groundwork, prior []float64, k int) (*solution, error) {
	criterion, unit, err := criterionOf(g, prior, k)
	if err != nil {
		return nil, err
	}
	relaxed, err := criterion.Relax(g.env, k)
	if err != nil {
		return nil, err
	}
	rounded, err := margin.Round(g.env, criterion, relaxed, g.count, margin.Options{Rounding: g.opts.Rounding, Init: g.opts.Init})
	if err != nil {
		return nil, err
	}
	g.warnForced(rounded.Forced, k)
	s := &solution{
		k: k, weights: make([]float64, g.n*k), embedding: relaxed.Y.Data, axes: k - 1,
		objective: rounded.Value / unit, converged: relaxed.Converged && rounded.Converged,
		facts: []Fact{{"cut_value", rounded.Value / unit}, {"relaxed_value", relaxed.Value / unit}},
	}
	for i, a := range rounded.Label {
		s.weights[i*k+int(a)] = 1
	}
	// Each axis gets a mean square of 1, as those of the other methods have.
	floats.Scale(math.Sqrt(floats.Sum(relaxed.Pi)), s.embedding)
	return s, nil
}

// criterionOf returns the chosen cut, with π given by prior if that is not nil,
// and what to divide its value by for the user's units.
func criterionOf(g *groundwork, prior []float64, k int) (c margin.Criterion, unit float64, err error) {
	pi := prior
	if pi == nil {
		pi = g.count
	}
	if g.opts.Cut == "variance" {
		kernel, err := g.matrix(k, pi)
		return &margin.Variance{Kernel: kernel}, g.valueUnit(), err
	}
	net, err := g.network(k)
	switch {
	case err != nil:
		return nil, 0, err
	case g.opts.Cut == "autoregressive":
		degree := net.graph.Degrees()
		for i, own := range net.pi { // which includes the similarity among a node's own items
			degree[i] = max(degree[i], own)
		}
		return &margin.Autoregression{Graph: net.graph, Degree: degree, Count: g.count, Pi: pi, Tol: modeTol}, g.meanWeight, nil
	case g.opts.Cut == "ncut" && prior == nil:
		return &margin.Cut{Graph: net.graph, Pi: net.pi, Tol: modeTol}, 1, nil
	}
	return &margin.Cut{Graph: net.graph, Pi: pi, Tol: modeTol}, g.valueUnit() * g.meanWeight, nil
}
