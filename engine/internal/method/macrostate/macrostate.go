// Package macrostate is the default method (Korenblum and Shalloway 2003; White
// and Shalloway 2009). It has the rule that select= names find the clusters, and
// adds what every rule shares: pruning, sizes, recursion and the transition rates.
package macrostate

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/method/consensus"
	"github.com/sqlcluster/sqlcluster/engine/internal/method/sizes"
	"github.com/sqlcluster/sqlcluster/engine/internal/papers/gap"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights"
)

// analysis is one level of macrostate clustering.
type analysis struct {
	*problem.Solution
	// The solution and the network are on the nodes of p, which is what pruning
	// left. kept has their numbers in the original problem, or is nil if it left all.
	p    *problem.Problem
	net  *kernel.Network
	kept []int32
}

// rule chooses k, unless the problem gives it, and finds the weights. With outliers=prune it
// returns, in place of an analysis, any nodes that are a cluster by themselves.
type rule func(p *problem.Problem) (a *analysis, lone []int32, err error)

// Rules has each value of the select option, the default first.
var Rules = problem.Choices[rule]{
	{Name: "auto", Value: byConsensus},
	{Name: "first_gap", Value: byGap(gap.Rule{First: true})},
	{Name: "last_gap", Value: byGap(gap.Rule{})},
}

// Method is method=macrostate.
type Method struct{}

// Fit implements method.Method.
func (Method) Fit(p *problem.Problem) (*problem.Solution, error) {
	q := *p
	q.Opts.Tree = p.Opts.Tree && p.Opts.Depth <= 1
	a, err := analyse(&q)
	if err != nil {
		return nil, err
	}
	if a.Solution, err = sizes.Impose(a.p, a.net, a.Solution); err != nil {
		return nil, err
	}
	if p.Opts.Depth > 1 && a.K > 1 {
		if err := a.deepen(); err != nil {
			return nil, err
		}
	}
	if a.Transitions == nil {
		if a.Transitions, err = weights.Transitions(p.Env, a.net, a.Solution); err != nil {
			return nil, err
		}
	}
	return a.AmongOutliers(a.kept, p.N), nil
}

// analyse builds the network that the options ask for, and clusters it.
func analyse(p *problem.Problem) (*analysis, error) {
	if p.Opts.Outliers == "prune" {
		return analysePruning(p)
	}
	a, _, err := Rules.Named(p.Opts.Select)(p)
	return a, err
}

func byGap(r gap.Rule) rule {
	return func(p *problem.Problem) (*analysis, []int32, error) {
		net, err := kernel.Build(p)
		if err != nil {
			return nil, nil, err
		}
		s, lone, err := r.Solve(p, net)
		if err != nil || lone != nil {
			return nil, lone, err
		}
		s.Components, s.Facts = net.Components, slices.Concat(net.Facts, s.Facts)
		s.Warnings.Add(net.Warnings...)
		return &analysis{Solution: s, p: p, net: net}, nil, nil
	}
}

func byConsensus(p *problem.Problem) (a *analysis, lone []int32, err error) {
	a = &analysis{p: p}
	if p.Opts.Outliers != "prune" {
		a.Solution, a.net, err = consensus.Fit(p)
		return a, nil, err
	}
	if a.net, err = kernel.Build(p); err != nil {
		return nil, nil, err
	}
	if _, isolated := a.net.Isolated(p); isolated != nil {
		return nil, isolated, nil
	}
	keeping := *p
	keeping.Opts.Outliers = "keep"
	if a.Solution, err = consensus.Solve(&keeping, a.net); err != nil {
		return nil, nil, err
	}
	if lone = a.LoneNodes(p); lone != nil {
		return nil, lone, nil
	}
	return a, nil, nil
}
