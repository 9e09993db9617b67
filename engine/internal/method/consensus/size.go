package consensus

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/tree"
)

// sized is [search] and the weights, under min_size. An answer that meets the bound without being told of it stands.
func sized(ground *kernel.Ground, many bool) (*fuzzy, error) {
	opts := &ground.Problem.Opts
	items := floats.Sum(ground.Problem.Count)
	least, wanted := opts.LeastSize(items), max(opts.K, opts.MinK, 1)
	if least*float64(wanted) > items {
		return nil, problem.Unmetf(int(items/least), "min_size cannot be met: %d clusters of %.0f items need more than the %.0f that there are", wanted, least, items)
	}
	free, err := weigh(ground, 0, many, least <= 1)
	if free == nil || err != nil || least <= 1 || floats.Min(free.sizes()) >= least {
		return free, err
	}
	if ground, err = withoutIslets(ground, least); err != nil {
		return nil, err
	}
	// The sample only estimates a size, so the search may need to aim higher.
	const tries, higher = 4, 1.1
	for try, aim := 1, least; ; try, aim = try+1, aim*higher {
		bound, err := weigh(ground, aim, many, false)
		switch {
		case bound == nil || err != nil:
			return nil, err
		case bound.k < wanted:
			return nil, problem.TooFewLarge(bound.k, wanted, least)
		case floats.Min(bound.sizes()) >= least:
			if opts.K == 0 {
				bound.notes.Add(problem.GivenUp(free.under(least), free.k))
			}
			return bound, nil
		case try == tries:
			return nil, problem.TooFewLarge(bound.k-1, cmp.Or(opts.K, bound.k), least)
		}
	}
}

// withoutIslets makes outliers of the groups that have too few items, and touch no other.
func withoutIslets(ground *kernel.Ground, least float64) (*kernel.Ground, error) {
	group, count := tree.Meet(ground.Island, touching(ground))
	items := graph.Group(group, count).Sum(ground.Terrain.Rows)
	kept := slices.DeleteFunc(graph.Nodes(ground.Graph.N), func(v int32) bool { return items[group[v]] < least })
	switch len(kept) {
	case 0:
		return nil, problem.Unmetf(0, "min_size cannot be met: the rows fall into separate groups of at most %.0f items, not %.0f", floats.Max(items), least)
	case ground.Graph.N:
		return ground, nil
	}
	return ground.Subset(kept), nil
}

// touching labels the groups that edges join. A graph of distances also links groups that are far apart, by edges that do not count here.
func touching(ground *kernel.Ground) []int32 {
	const faint = 1e-3 // of a node's heaviest edge
	if ground.Problem.ListsSimilarities() {
		return ground.Island
	}
	sets := graph.NewSets(ground.Graph.N)
	for v := range int32(ground.Graph.N) {
		to, w := ground.Graph.Row(int(v))
		if len(to) == 0 {
			continue
		}
		bar := faint * floats.Max(w)
		for e, j := range to {
			if w[e] > bar {
				sets.Join(v, j)
			}
		}
	}
	label, _ := sets.Labels()
	return label
}
