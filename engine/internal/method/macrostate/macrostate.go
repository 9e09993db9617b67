// Package macrostate is the default method (Korenblum and Shalloway 2003; White
// and Shalloway 2009). It makes the network and has a [choose.Rule] cluster it,
// and adds what every rule shares: pruning, recursion and the transition rates.
package macrostate

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/blur"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/view"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// analysis is one level of macrostate clustering.
type analysis struct {
	*problem.Solution
	// The solution and the network are on the nodes of p, which is what pruning
	// left. kept has their numbers in the original problem, or is nil if it left all.
	p    *problem.Problem
	net  *problem.Network
	kept []int32
}

// Method is method=macrostate.
type Method struct{}

// Fit implements method.Method.
func (Method) Fit(p *problem.Problem) (*problem.Solution, error) {
	a, err := analyseSized(p)
	if err != nil {
		return nil, err
	}
	if p.Opts.Depth > 1 && a.K > 1 {
		if err := a.deepen(); err != nil {
			return nil, err
		}
	}
	if a.Transitions, err = transitions(p.Env, a.net, a.Solution); err != nil {
		return nil, err
	}
	return a.AmongOutliers(a.kept, p.N), nil
}

// analyse builds the network that the options ask for, and clusters it.
func analyse(p *problem.Problem) (*analysis, error) {
	if p.Opts.Outliers == "prune" {
		return analysePruning(p)
	}
	a, _, err := analyseOnce(p)
	return a, err
}

// analyseOnce is one round of [analyse]. With outliers=prune, it returns the
// nodes to prune in place of an analysis, if there are any.
func analyseOnce(p *problem.Problem) (a *analysis, lone []int32, err error) {
	q, err := lightened(p)
	if err != nil {
		return nil, nil, err
	}
	s, net, err := solveBlurred(q)
	if s == nil && err == nil {
		s, net, lone, err = solve(q)
	}
	if err != nil || lone != nil {
		return nil, lone, err
	}
	s.Components = net.Components
	s.Facts = slices.Concat(net.Facts, s.Facts)
	if q.Points != p.Points {
		s.Facts = append(s.Facts, problem.Fact{Name: "searched_dimensions", Value: int64(q.Points.Dim)})
	}
	s.Warnings.Add(net.Warnings...)
	return &analysis{Solution: s, p: p, net: net}, nil, nil
}

func solve(p *problem.Problem) (s *problem.Solution, net *problem.Network, lone []int32, err error) {
	if net, err = kernel.Network(p); err != nil {
		return nil, nil, nil, err
	}
	s, lone, err = choose.Rules.Named(p.Opts.Select).Solve(p, net)
	return s, net, lone, err
}

// solveBlurred is [solve] on rows whose rounding and merging are undone. It gives
// no solution where that is not needed, or where the options follow the papers.
func solveBlurred(p *problem.Problem) (*problem.Solution, *problem.Network, error) {
	if followsPapers(p) {
		return nil, nil, nil
	}
	blurred, err := blur.Of(p)
	if blurred == nil || err != nil {
		return nil, nil, err
	}
	s, net, _, err := solve(blurred.Problem)
	if err != nil {
		return nil, nil, err
	}
	return blurred.Sharpen(s, net)
}

func followsPapers(p *problem.Problem) bool {
	return p.Opts.Select != "auto" || p.Opts.Kernel != "adaptive" || p.Opts.Outliers == "prune"
}

// lightened returns a large table in a form that is quicker to search, and any other problem as it is.
//
// Where every cut holds thousands of edges, near neighbours serve as well as the nearest.
// Of a long point, the principal directions decide which those are; the rest cost most of the time, and add noise.
func lightened(p *problem.Problem) (_ *problem.Problem, err error) {
	const fewRows, recall, dim = 20_000, 0.6, 64
	if followsPapers(p) || p.Points == nil || p.N <= fewRows {
		return p, nil
	}
	q := *p
	if q.Recall = recall; p.Points.Dim > 2*dim && !p.Points.Manhattan && p.Grain == nil {
		p.Env.Report("directions", 0)
		q.Points, err = view.Shadow(p.Env, p.Points, dim)
	}
	return &q, err
}
