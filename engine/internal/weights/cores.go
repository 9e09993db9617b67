package weights

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// rim is the share of a cluster's nodes that stays outside its core. It gave
	// the weights closest to the posteriors of Gaussian mixtures.
	rim = 0.25
	// wideRim is that share where every node has a posterior to hold it in place.
	wideRim = 0.9
	// A node whose margin is above sure is in the core in any case.
	sure = 0.98
	// walk is the number of steps for which a walk must stay in a cluster, where that is the margin.
	walk = 6
)

// cores returns the label of each node that is deep in its cluster, and −1 for the rest.
func cores(env *work.Env, p Partition) (core []int32, err error) {
	margin, rim, sure := p.Margin, rim, sure
	if p.Posterior != nil {
		margin, rim, sure = make([]float64, len(p.Label)), wideRim, 1
		for v, c := range p.Label {
			margin[v] = p.Posterior.At(v, c)
		}
	} else if margin == nil {
		if margin, err = staying(env, p.Graph, p.Label, walk); err != nil {
			return nil, err
		}
	}
	core, groups := slices.Clone(p.Label), graph.Group(p.Label, p.K)
	for c := range p.K {
		margins := graph.Gather(margin, groups.Of(c))
		bar := min(sure, order.Nth(margins, int(rim*float64(len(margins)))))
		for _, v := range groups.Of(c) {
			if margin[v] < bar {
				core[v] = -1
			}
		}
	}
	// A walk in a component that has no core would never end.
	component, count := p.Graph.Components()
	reached := make([]bool, count)
	for v, c := range core {
		reached[component[v]] = reached[component[v]] || c >= 0
	}
	for v, a := range component {
		if !reached[a] {
			core[v] = p.Label[v]
		}
	}
	return core, nil
}

// staying returns the chance that a walk of so many steps from each node stays in its cluster.
func staying(env *work.Env, g *graph.Graph, label []int32, steps int) ([]float64, error) {
	stays, next := slices.Repeat([]float64{1}, g.N), make([]float64, g.N)
	for range steps {
		err := env.For(g.N, grain, func(lo, hi, _ int) {
			for v := lo; v < hi; v++ {
				all, own := math.SmallestNonzeroFloat64, math.SmallestNonzeroFloat64
				to, w := g.Row(v)
				for e, j := range to {
					if all += w[e]; label[j] == label[v] {
						own += w[e] * stays[j]
					}
				}
				next[v] = own / all
			}
		})
		if err != nil {
			return nil, err
		}
		stays, next = next, stays
	}
	return stays, nil
}
