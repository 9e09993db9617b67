package adaptive

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// A stray's reach is at least leastExcess times its neighbours', and on a
// logarithmic scale at least spreads times the usual difference between
// neighbours. The tail of a Gaussian passes neither.
const leastExcess, spreads = 4, 8

// findStrays marks the nodes that must reach much farther than their
// neighbours do to gather the smallest group that can be a cluster.
func findStrays(env *work.Env, in Input, s *scales) ([]bool, error) {
	l := in.Lists
	others := valley.Smallest(l.N) - 1
	reach, excess := s.group, make([]float64, l.N)
	err := env.For(l.N, grain, func(lo, hi, _ int) {
		var around []float64
		for i := lo; i < hi; i++ {
			to, _ := row(l, i)
			around = around[:0]
			longer := 0
			for _, j := range to {
				if around = append(around, reach[j]); reach[j]*leastExcess > reach[i] {
					longer++
				}
			}
			if 2*longer < len(to) && in.Count[i] <= others { // otherwise it cannot be a stray
				excess[i] = reach[i] / order.Median(around)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	// Spacing varies more in few dimensions, so the bar is set by how much it varies here.
	spread := order.Median(sample(l.N, func(i int) float64 {
		to, _ := row(l, i)
		if len(to) == 0 {
			return 0
		}
		return math.Abs(math.Log(reach[i] / reach[to[len(to)-1]]))
	}))
	bar := max(leastExcess, math.Exp(spreads*spread))
	// Beside a pocket of near-duplicates, even an ordinary row reaches far.
	ordinary := order.Median(sample(l.N, func(i int) float64 { return reach[i] }))
	stray := make([]bool, l.N)
	for i, e := range excess {
		stray[i] = e > bar && reach[i] > 2*ordinary
	}
	if !slices.Contains(stray, true) {
		return nil, nil
	}
	return stray, nil
}
