package macrostate

import (
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// maxPrunings bounds the rounds of outliers=prune. Each is a whole analysis, and
// under a heavy tail every round that narrows the kernel exposes new outliers.
const maxPrunings = 50

// analysePruning is the loop of Korenblum and Shalloway's Section II B: an item
// that is a cluster by itself is removed, and the rest are analysed afresh, from
// the kernel on.
func analysePruning(p *problem.Problem) (*analysis, error) {
	kept := graph.Nodes(p.N)
	rest, warning := p, ""
	for round := 1; ; round++ {
		a, lone, err := Rules.Named(p.Opts.Select)(rest)
		if err != nil {
			return nil, err
		}
		if a != nil {
			if a.kept = kept; warning != "" {
				a.Warnings = append(a.Warnings, warning)
			}
			return a, nil
		}
		switch {
		case len(kept)-len(lone) < max(2, p.Opts.K, p.Opts.MinK):
			warning = "pruning stopped because too few items would be left, so a cluster may be a single item"
		case round > maxPrunings:
			warning = fmt.Sprintf("pruning stopped after %d rounds that each found new outliers, so a cluster may be a single item", maxPrunings)
		default:
			for _, v := range lone {
				kept[v] = -1
			}
			kept = slices.DeleteFunc(kept, func(v int32) bool { return v < 0 })
		}
		if rest = p.Subset(kept); warning != "" {
			rest.Opts.Outliers = "keep"
		}
	}
}
