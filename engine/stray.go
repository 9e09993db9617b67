package engine

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/valley"
)

// strayNodes marks what outliers=auto sets aside, or returns nil if that is
// nothing: nodes far from all but a few others, and components too small to be
// clusters. Strays are a minority, and leave enough nodes for the k asked for.
func strayNodes(p *problem, net *network) []bool {
	if p.opts.Outliers != "auto" {
		return nil
	}
	stray := make([]bool, p.n)
	if net.adaptive != nil {
		copy(stray, net.adaptive.Stray)
	}
	if net.components > 1 && (net.adaptive == nil || p.points == nil) {
		label, count := net.graph.Components()
		rows := graph.Group(label, count).Sum(p.count)
		for i, c := range label {
			stray[i] = stray[i] || rows[c] < valley.Smallest(p.n)
		}
	}
	strays := 0
	for _, is := range stray {
		if is {
			strays++
		}
	}
	if strays == 0 || p.n-strays < max(2, p.opts.K) {
		return nil
	}
	return stray
}
