package kernel

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// minorShare is how many times smaller than an average cluster a minor component is.
const minorShare = 10

// Kept lists the nodes that outliers=auto leaves, or returns nil if that is all. It sets
// aside nodes far from all but a few others, and components too small to be
// clusters, unless that would leave too few nodes for the k asked for.
func Kept(p *problem.Problem, net *Network) []int32 {
	if p.Opts.Outliers != "auto" {
		return nil
	}
	stray := make([]bool, p.N)
	if net.Adaptive != nil {
		copy(stray, net.Adaptive.Stray)
	}
	if net.Components > 1 && (net.Adaptive == nil || p.Points == nil) {
		label, rows := net.Parts(p)
		least := valley.Smallest(p.N)
		if k := cmp.Or(p.Opts.K, p.Opts.MaxK); len(rows) > k {
			// They cannot all be clusters, and nothing says which belong together.
			least = max(least, min(floats.Max(rows), floats.Sum(rows)/float64(k))/minorShare)
		}
		for i, c := range label {
			stray[i] = stray[i] || rows[c] < least
		}
	}
	if !slices.Contains(stray, true) {
		return nil
	}
	kept := slices.DeleteFunc(graph.Nodes(p.N), func(i int32) bool { return stray[i] })
	if len(kept) < max(2, p.Opts.K, p.Opts.MinK) {
		return nil
	}
	return kept
}
