package consensus

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/surrogate"
	"github.com/sqlcluster/sqlcluster/engine/internal/tree"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
)

// prune undoes a level's splits of each basin that is one cloud. It also returns the
// best evidence that any basin is more than that, which is 1 at the bar.
func (e *ensemble) prune(t *grown, l level) (pruned level, evidence float64, err error) {
	test, err := e.cloudTest(t, l)
	if err != nil {
		return l, 0, err
	}
	sets, basins := graph.NewSets(l.k), graph.Group(e.rows(e.basins.label), e.basins.k)
	for basin := range e.basins.k {
		rows := basins.Of(basin)
		if !slices.ContainsFunc(rows, func(i int32) bool { return l.cut[i] != l.cut[rows[0]] }) {
			continue
		}
		own, err := test(rows)
		if err != nil {
			return l, 0, err
		}
		evidence = max(evidence, min(own, overwhelming))
		for at := 0; own < 1 && at < len(rows); at++ {
			sets.Join(l.cut[rows[0]], l.cut[rows[at]])
		}
	}
	cluster, k := sets.Labels()
	return level{k: k, cut: graph.Gather(cluster, l.cut)}, evidence, nil
}

// cloudTest returns the test of whether some rows of the sample, which the level splits, are more than one cloud.
func (e *ensemble) cloudTest(t *grown, l level) (func(rows []int32) (evidence float64, err error), error) {
	env := e.ground.Problem.Env
	if e.basins.kind == table {
		bar := float64(tuning.Sigmas)
		if e.basins.k > 1 {
			bar = tuning.BasinSigmas
		}
		return func(rows []int32) (float64, error) {
			// Categories have no order along which one cloud could stretch, so those that go with other columns are groups.
			evidence := float64(e.ground.Problem.Kindred)
			if evidence = max(evidence, surrogate.Skew(e.sample.Blurred, rows, e.sample.Measurements())/bar); evidence >= convincing {
				return evidence, nil
			}
			sigmas, err := surrogate.Sigmas(env, e.sample.Blurred, rows)
			return max(evidence, sigmas/bar), err
		}, nil
	}
	strengths := sync.OnceValues(func() ([]float64, error) { return e.valleys(l) })
	around := func(rows []int32) ([]float64, error) {
		all, err := strengths()
		return graph.Gather(all, slices.Compact(slices.Sorted(slices.Values(graph.Gather(l.cut, rows))))), err
	}
	if e.basins.kind == shape {
		return func(rows []int32) (float64, error) {
			own, err := around(rows)
			if err != nil {
				return 0, err
			}
			// A thin curve has chance gaps all along it, so there even the weakest valley must be deep.
			if isHollow(e.ground, graph.Gather(e.sample.Node, rows)) {
				return floats.Min(own) / valley.Bar(len(own)), nil
			}
			return order.Median(own) / valley.Bar(len(own)), nil
		}, nil
	}
	return func(rows []int32) (float64, error) {
		g := e.sample.Graph
		if len(rows) < g.N {
			g = g.Subgraph(rows)
		}
		evidence, err := e.saving(g, rows, l)
		if evidence < 1 || err != nil || e.ground.Voids == nil && !isEven(g) {
			return evidence, err
		}
		// The neighbours within one cloud are far from random too. But its communities
		// could as well lie elsewhere, and no valley parts them.
		stability := graph.Gather(t.stability(l.cut, l.k), graph.Gather(l.cut, rows))
		if stat.Mean(stability, nil) >= tuning.Stability || e.basins.slow != nil && e.basins.slow.K > e.basins.k {
			return evidence, nil
		}
		own, err := around(rows)
		if err != nil {
			return 0, err
		}
		return min(evidence, floats.Max(own)/tuning.Valley), nil
	}, nil
}

// valleys returns the strength of the weakest valley around each cluster of a level.
func (e *ensemble) valleys(l level) ([]float64, error) {
	strengths := make([]float64, l.k)
	label, _, err := e.extend(e.basins.label, nil, l.cut, l.k)
	if err != nil {
		return strengths, err
	}
	boundaries, err := valley.NewPartition(e.ground.Problem.Env, e.ground.Terrain, label, l.k).Boundaries()
	for _, b := range boundaries {
		strengths[b.From] = b.Strength
	}
	return strengths, err
}

// saving is the evidence that a graph on some rows is not a random one, by the best of the level and the ensemble.
// Weights may be what shows the communities or what hides them, so the bare edges are tried too.
func (e *ensemble) saving(g *graph.Graph, rows []int32, l level) (float64, error) {
	graphs := []*graph.Graph{g}
	if len(g.W) > 0 && floats.Min(g.W) < floats.Max(g.W) {
		graphs = append(graphs, &graph.Graph{N: g.N, Start: g.Start, To: g.To, W: slices.Repeat([]float64{1}, len(g.W))})
	}
	partitions := append(tree.Ensemble{{Label: l.cut}}, e.Scales...)
	savings := make([]float64, len(partitions))
	err := e.ground.Problem.Env.For(len(partitions), 1, func(at, _, _ int) {
		label := graph.Gather(partitions[at].Label, rows)
		if k := graph.Renumber(label); k > 1 {
			for _, g := range graphs {
				savings[at] = max(savings[at], sample.Saving(g, label, k))
			}
		}
	})
	return floats.Max(savings) / tuning.Saving, err
}

// isEven says that few nodes have under half of the mean number of edges, as in a graph that was made from distances.
func isEven(g *graph.Graph) bool {
	poor := 0
	for i := range g.N {
		if to, _ := g.Row(i); 2*len(to)*g.N < len(g.To) {
			poor++
		}
	}
	return 10*poor < g.N
}
