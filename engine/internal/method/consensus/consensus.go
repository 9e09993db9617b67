// Package consensus is the default method, select=auto. docs/default-method.md explains it.
//
// [search] is the method itself, from a graph to a partition. [Fit] prepares the
// graph for it, and turns the partition into weights.
package consensus

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// answer is a partition of a ground, and how it was reached.
type answer struct {
	ground *kernel.Ground
	basins *basins
	// ensemble is nil if the basins are the answer, and nothing else was looked at.
	ensemble *ensemble
	choice
	// label and margin are by node. See [weights.Partition].
	label  []int32
	margin []float64
}

// search finds the clusters of a ground. With many set it looks for over a hundred, and returns nil if there are not.
func search(ground *kernel.Ground, many bool) (a *answer, err error) {
	a = &answer{ground: ground}
	if a.basins, err = findBasins(ground, many); a.basins == nil || err != nil {
		return nil, err
	}
	if a.basins.suffice(ground) {
		a.choice, a.label, a.margin = a.basins.choice(), a.basins.label, a.basins.margin
		return a, nil
	}
	if a.ensemble, err = drawEnsemble(ground, a.basins); err != nil {
		return nil, err
	}
	if a.choice, err = a.ensemble.choose(); err != nil {
		return nil, err
	}
	a.label, a.margin, err = a.ensemble.extend(a.basins.label, a.basins.margin, a.cut, a.k)
	return a, err
}

// K is the number of clusters that the default would choose, for the methods that find their own weights.
func K(p *problem.Problem, net *kernel.Network) (k int, spectrum []problem.Candidate, warnings []string, err error) {
	a, err := search(kernel.GroundOf(p, net), false)
	if err != nil {
		return 0, nil, nil, err
	}
	return a.k, a.spectrum(), a.warnings(), nil
}
