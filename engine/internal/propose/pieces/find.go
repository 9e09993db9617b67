// Package pieces proposes more clusters than one eigenproblem can hold. It divides the
// graph into thousands of pieces, and then erases every boundary that is no valley, many at
// a time. Each decision looks at two pieces only, so the work is near linear in the
// rows whatever the number of clusters.
//
// Splitting from the top fails here: thousands of groups look like one cloud until
// the parts are nearly as small as they are.
package pieces

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

const (
	stage = "dividing"
	grain = 4096
	// narrow is the most dimensions in which even a small piece has an inside.
	narrow = 3.5
)

// Found is two partitions of the nodes.
type Found struct {
	// Piece has the pieces that the search began with, and Group the K groups that valleys part.
	Piece, Group []int32
	K            int
	// Flux is the graph on which the valleys were measured, and Walked the one that suits the weights.
	Flux, Walked *graph.Graph
}

// Find divides a ground.
func Find(ground *kernel.Ground) (*Found, error) {
	env := ground.Problem.Env
	// Two more graphs of its size are held while they are built.
	if err := env.Fits(stage, 52*int64(len(ground.Graph.To))); err != nil {
		return nil, err
	}
	env.Report(stage, 0)
	wide := isWide(ground)
	ties, err := tiesOf(ground, wide)
	if err != nil {
		return nil, err
	}
	p, err := newPieces(env, ties)
	if err != nil {
		return nil, err
	}
	found := &Found{Piece: slices.Clone(p.label), Walked: ties.Flux}
	if err = p.seal(valley.MaxLeak); err == nil && !wide {
		found.Walked, err = ground.Graph, p.moveTo(ground.Terrain)
	}
	if err == nil {
		err = p.level(wide)
	}
	found.Group, found.K, found.Flux = p.label, p.count, p.terrain.Flux
	return found, err
}

func isWide(ground *kernel.Ground) bool {
	if ground.Voids != nil {
		return ground.Voids.Dimension > narrow
	}
	return ground.Problem.Points == nil || float64(ground.Problem.Points.Dim) > narrow
}

// tiesOf returns the terrain on which small groups stand out best.
func tiesOf(ground *kernel.Ground, wide bool) (t *valley.Terrain, err error) {
	switch t = ground.Terrain; {
	case wide && ground.Bridged():
		t, err = withoutVoids(ground, t)
	case wide || ground.Voids == nil:
		t, err = strongest(ground.Problem.Env, t)
	}
	if err != nil {
		return nil, err
	}
	return tied(ground.Problem.Env, t)
}
