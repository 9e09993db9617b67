// Package choose lists the ways of choosing the number of clusters. Each is a
// package beneath this one.
package choose

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/gap"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Rule is one way of choosing the number of clusters.
type Rule interface {
	// Solve chooses k for a network, unless the problem gives it, and finds the
	// weights. With outliers=prune it returns, in place of a solution, any nodes
	// that are a cluster by themselves. It may replace the network's graph and
	// release its terrain, so a network serves one call.
	Solve(p *problem.Problem, net *problem.Network) (s *problem.Solution, lone []int32, err error)
}

// Rules has each value of the select option, the default first.
var Rules = problem.Choices[Rule]{
	{Name: "auto", Value: auto.Rule{}},
	{Name: "first_gap", Value: gap.Rule{First: true}},
	{Name: "last_gap", Value: gap.Rule{}},
}
