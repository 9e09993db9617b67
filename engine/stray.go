package engine

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

// minorShare is how many times smaller than an average cluster a minor component is.
const minorShare = 10

// bridged says that the adaptive graph was built on points. It has then counted
// its components without the strays, and may have joined them.
func bridged(p *problem, net *network) bool { return net.adaptive != nil && p.points != nil }

// strayNodes marks what outliers=auto sets aside, or returns nil if that is
// nothing: nodes far from all but a few others, and components too small to be
// clusters. There are none if they would leave too few nodes for the k asked for.
func strayNodes(p *problem, net *network) []bool {
	if p.opts.Outliers != "auto" {
		return nil
	}
	stray := make([]bool, p.n)
	if net.adaptive != nil {
		copy(stray, net.adaptive.Stray)
	}
	if net.components > 1 && !bridged(p, net) {
		label, count := net.graph.Components()
		rows := graph.Group(label, count).Sum(p.count)
		least := valley.Smallest(p.n)
		if k := cmp.Or(p.opts.K, p.opts.MaxK); count > k {
			// They cannot all be clusters, and nothing says which belong together.
			least = max(least, min(floats.Max(rows), floats.Sum(rows)/float64(k))/minorShare)
		}
		for i, c := range label {
			stray[i] = stray[i] || rows[c] < least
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
