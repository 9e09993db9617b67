package consensus

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights/posterior"
)

// fuzzy is an answer with its weights, on the nodes of its ground.
type fuzzy struct {
	*answer
	weights   membership.Matrix
	converged bool
}

// weigh searches, and finds the weights.
func weigh(ground *kernel.Ground, many bool) (*fuzzy, error) {
	a, err := search(ground, many)
	if a == nil || err != nil {
		return nil, err
	}
	f := &fuzzy{answer: a, converged: true}
	if a.basins.slow != nil {
		if err := a.basins.slow.Cover(a.k); err != nil {
			return nil, err
		}
	}
	if !ground.Problem.Opts.Tree {
		a.release()
	}
	if a.k == 1 {
		f.weights = membership.FromLabels(1, a.label)
		return f, nil
	}
	partition, err := a.partition(a.label, a.margin, a.k)
	if err != nil {
		return nil, err
	}
	f.weights, f.converged, err = weights.Of(ground.Problem.Env, partition)
	return f, err
}

// release lets go of the flux, which is two fifths of the graph's memory. No valley can be measured afterwards.
func (a *answer) release() {
	if a.ground.Terrain.Flux = nil; a.basins.slow != nil {
		a.basins.slow.Release()
	}
}

// partition sets up the diffusion that weighs some clusters. No model of whole clusters suits a shape, where the graph alone decides.
func (a *answer) partition(label []int32, margin []float64, k int) (p weights.Partition, err error) {
	p = weights.Partition{Graph: a.ground.Graph, Pi: a.ground.Pi, K: k, Label: label, Margin: margin}
	env, hard := a.ground.Problem.Env, posterior.Partition{K: k, Label: label, Basin: a.basins.label, Margin: margin}
	var likely membership.Matrix
	switch a.basins.kind {
	case shape:
		return p, nil
	case numerous:
		p.Graph = a.basins.pieces.Walked
		return p, nil
	case table:
		p.Reach = tuning.TableReach
		likely, err = posterior.OfTable(env, a.ensemble.sample, hard)
	case network:
		p.Reach = tuning.NetworkReach
		likely, err = posterior.OfNetwork(env, p.Graph, a.ensemble.Scales, hard)
	}
	p.Posterior = &likely
	return p, err
}
