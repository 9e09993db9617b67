package auto

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// minorShare is how many times smaller than an average cluster a minor component is.
const minorShare = 10

// bridged says that the adaptive graph was built on points. It has then counted
// its components without the strays, and may have joined them.
func bridged(p *problem.Problem, net *problem.Network) bool {
	return net.Adaptive != nil && p.Points != nil
}

// Strays marks what outliers=auto sets aside, or returns nil if that is
// nothing: nodes far from all but a few others, and components too small to be
// clusters. There are none if they would leave too few nodes for the k asked for.
func Strays(p *problem.Problem, net *problem.Network) []bool {
	if p.Opts.Outliers != "auto" {
		return nil
	}
	stray := make([]bool, p.N)
	if net.Adaptive != nil {
		copy(stray, net.Adaptive.Stray)
	}
	if net.Components > 1 && !bridged(p, net) {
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
	strays := 0
	for _, is := range stray {
		if is {
			strays++
		}
	}
	if strays == 0 || p.N-strays < max(2, p.Opts.K, p.Opts.MinK) {
		return nil
	}
	return stray
}
