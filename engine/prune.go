package engine

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// maxPrunings bounds the rounds of outliers=prune. Each is a whole analysis, and
// under a heavy tail every round that narrows the kernel exposes new outliers.
const maxPrunings = 50

// analysePruning is the loop of Korenblum and Shalloway's Section II B: an item
// that is a cluster by itself is removed, and the rest are analysed afresh, from
// the kernel on.
func analysePruning(p *problem) (*analysis, error) {
	kept := make([]int32, p.n)
	for v := range kept {
		kept[v] = int32(v)
	}
	rest, warning := p, ""
	for round := 1; ; round++ {
		a, lone, err := analyseOnce(rest)
		if err != nil {
			return nil, err
		}
		if a != nil {
			if a.kept = kept; warning != "" {
				a.warnings = append(a.warnings, warning)
			}
			return a, nil
		}
		switch {
		case len(kept)-len(lone) < max(2, p.opts.K):
			warning = "pruning stopped because too few items would be left, so a cluster may be a single item"
		case round > maxPrunings:
			warning = fmt.Sprintf("pruning stopped after %d rounds that each found new outliers, so a cluster may be a single item", maxPrunings)
		default:
			for _, v := range lone {
				kept[v] = -1
			}
			kept = slices.DeleteFunc(kept, func(v int32) bool { return v < 0 })
		}
		if rest = p.subset(kept); warning != "" {
			rest.opts.Outliers = "keep"
		}
	}
}

// solveAutoPruning is select=auto as a round of outliers=prune.
func solveAutoPruning(p *problem, net *network) (*solution, []int32, error) {
	if _, isolated := partsOf(p, net).withoutIsolated(); isolated != nil {
		return nil, isolated, nil
	}
	keeping := *p
	keeping.opts.Outliers = "keep"
	s, err := solveAuto(&keeping, net)
	if err != nil {
		return nil, nil, err
	}
	return s, loneNodes(p, s), nil
}

// loneNodes returns the nodes that are the only item of their strongest cluster.
func loneNodes(p *problem, s *solution) (lone []int32) {
	items, last := make([]float64, s.k), make([]int32, s.k)
	for v := range p.n {
		c := floats.MaxIdx(s.weights[v*s.k : (v+1)*s.k])
		items[c] += p.count[v]
		last[c] = int32(v)
	}
	for c, v := range last {
		if items[c] == 1 {
			lone = append(lone, v)
		}
	}
	return lone
}
