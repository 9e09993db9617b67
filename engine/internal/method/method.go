// Package method lists the clustering methods, of which none knows another. Package
// radius has no word of its own, as radius= selects it.
package method

import (
	"fmt"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/method/background"
	"github.com/sqlcluster/sqlcluster/engine/internal/method/macrostate"
	"github.com/sqlcluster/sqlcluster/engine/internal/method/radius"
	"github.com/sqlcluster/sqlcluster/engine/internal/method/sizes"
	"github.com/sqlcluster/sqlcluster/engine/internal/papers/lsd"
	"github.com/sqlcluster/sqlcluster/engine/internal/papers/margin"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Method is one way of clustering.
type Method interface {
	// Fit gets at least two nodes, and a K that is 0 or from 2 to their number.
	Fit(p *problem.Problem) (*problem.Solution, error)
}

// Methods has each value of the method option, the default first.
var Methods = problem.Choices[Method]{
	{Name: "macrostate", Value: macrostate.Method{}},
	{Name: "lsd", Value: lsd.Method{}},
	{Name: "margin", Value: margin.Method{}},
}

// Solve runs the method. Any tokens gather into clusters once they are embedded,
// so those that go together only by chance are one cluster unless more are asked for.
func Solve(in *input.Prepared) (*problem.Solution, error) {
	const reason = "the words or features go together no more than by chance"
	o := in.Opts
	if !in.Random || o.K == 1 {
		return checked(in)
	}
	whole := o.K == 0 && o.MinK <= 1 && o.MaxSize == 0 && o.MaxShare == 0
	if whole {
		in.Opts.MaxK = 1
	}
	s, err := checked(in)
	switch in.Opts = o; {
	case err != nil:
	case whole:
		s.Warnings.Add(problem.OneCluster(reason))
	default:
		s.Warnings.Add(reason + ", so the clusters may mean nothing")
	}
	return s, err
}

// checked answers what needs no method, and hands the rest to one.
func checked(in *input.Prepared) (*problem.Solution, error) {
	k, items := in.Opts.K, len(in.Node)
	switch {
	case items == 0:
		return problem.Uniform(0), nil
	case k > 0 && in.N == 0:
		return nil, problem.Unmetf(0, "k=%d cannot be met, as all %d items are missing a value", k, items)
	case k > in.N:
		return nil, problem.Unmetf(in.N, "k=%d is more than the number of distinct items, %d", k, in.N)
	case in.Opts.MinK > max(in.N, 1):
		return nil, problem.Unmetf(in.N, "min_k=%d is more than the number of distinct items, %d", in.Opts.MinK, in.N)
	case in.N == 0:
		return problem.Uniform(0, "every item is missing a value, so there are no clusters"), nil
	}
	p := *in.Problem
	p.Bounds = problem.BoundsOf(&p)
	if err := sizes.Check(&p); err != nil {
		return nil, err
	}
	if p.Opts.Radius > 0 {
		return radius.Fit(&p)
	}
	// What no method can do without, so that a hopeless fit is refused before
	// it starts. Each stage asks again for what it really needs.
	if err := in.Env.Fits("the result", in.ResultBytes(max(k, 1), 0)); err != nil {
		return nil, err
	}
	if p.Opts.Outliers == "background" {
		return withoutBackground(p)
	}
	return solve(&p)
}

func solve(p *problem.Problem) (*problem.Solution, error) {
	switch {
	case p.Opts.K == 1 || p.Opts.MaxK == 1:
		return single(*p)
	case p.N == 1:
		return problem.Uniform(1, problem.OneCluster("there is only one distinct item")), nil
	}
	return Methods.Named(p.Opts.Method).Fit(p)
}

// withoutBackground sets the scatter aside, and clusters the rest as outliers=auto does.
func withoutBackground(p problem.Problem) (*problem.Solution, error) {
	found, err := background.Find(&p)
	if err != nil {
		return nil, err
	}
	if p.Opts.Outliers = "auto"; found.Nodes == nil {
		return solve(&p)
	}
	held := p.Bytes()
	p.Env.Held += held
	defer func() { p.Env.Held -= held }()
	if err := p.Env.Fits("the rows that are not background", 0); err != nil {
		return nil, err
	}
	rest := p.Subset(found.Nodes)
	if wanted := max(p.Opts.K, p.Opts.MinK); wanted > rest.N {
		return nil, problem.Unmetf(rest.N, "%d clusters cannot be found among the %d distinct items that are not background", wanted, rest.N)
	}
	if err := sizes.Check(rest); err != nil {
		return nil, fmt.Errorf("without the background, %w", err)
	}
	s, err := solve(rest)
	if err != nil {
		return nil, err
	}
	s = s.AmongOutliers(found.Nodes, p.N)
	s.Reach, s.Rank = found.Reach, found.Rank
	return s, nil
}

// single is the one cluster that k=1 asks for, with the levels below it if the default method is asked for its tree.
func single(p problem.Problem) (*problem.Solution, error) {
	s := problem.Uniform(p.N)
	if p.Opts.Select != "auto" || p.Opts.Depth > 1 {
		return s, nil
	}
	if s.Stability = []float64{1}; !p.Opts.Tree || p.N < 2 {
		return s, nil
	}
	p.Opts.K, p.Opts.MaxK, p.Opts.Outliers = 1, 0, "keep"
	whole, err := macrostate.Method{}.Fit(&p)
	if err == nil {
		s.Finer = whole.Finer
	}
	return s, err
}
