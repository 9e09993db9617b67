package consensus

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights"
)

// fuzzy is an answer with its weights, on the nodes of its ground.
type fuzzy struct {
	*answer
	weights   membership.Matrix
	converged bool
	items     []float64
	notes     problem.Warnings
}

// weigh searches, and finds the weights. last says that the ground will not be searched again.
func weigh(ground *kernel.Ground, least float64, many, last bool) (*fuzzy, error) {
	a, err := search(ground, least, many)
	if a == nil || err != nil {
		return nil, err
	}
	f := &fuzzy{answer: a, converged: true, items: ground.Terrain.Rows}
	if a.basins.slow != nil {
		if err := a.basins.slow.Cover(a.k); err != nil {
			return nil, err
		}
	}
	if last && !ground.Problem.Opts.Tree {
		a.release()
	}
	if a.k == 1 {
		f.weights = membership.FromLabels(1, a.label)
		return f, nil
	}
	partition := a.partition(a.label, a.margin, a.k)
	partition.Items, partition.Least = f.items, least
	f.weights, f.converged, err = weights.Of(ground.Problem.Env, partition)
	return f, err
}

// release lets go of the flux, which is two fifths of the graph's memory. No valley can be measured afterwards.
func (a *answer) release() {
	if a.ground.Terrain.Flux = nil; a.basins.slow != nil {
		a.basins.slow.Release()
	}
}

func (a *answer) partition(label []int32, margin []float64, k int) weights.Partition {
	p := weights.Partition{Graph: a.ground.Graph, Pi: a.ground.Pi, K: k, Label: label, Margin: margin}
	if a.basins.pieces != nil {
		p.Graph = a.basins.pieces.Walked
	}
	return p
}

// sizes returns the items whose strongest cluster each is.
func (f *fuzzy) sizes() []float64 {
	return graph.Group(weights.Labels(&f.weights, len(f.items)), f.k).Sum(f.items)
}

// under counts the clusters of fewer than least items.
func (f *fuzzy) under(least float64) int {
	return len(slices.DeleteFunc(f.sizes(), func(items float64) bool { return items >= least }))
}
