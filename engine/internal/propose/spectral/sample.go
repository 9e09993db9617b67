package spectral

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/adaptive"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// sampleNodes leaves a hundred to each of the most clusters that there can be.
	sampleNodes = 10_000
	// regionNodes is enough of a small group to fill its neighbour lists and show its valley.
	regionNodes = 40
)

// sample has a large network in many dimensions searched on a sample, which is
// denser in small closed regions so that none is lost. Every other node follows a sampled one.
func (s *Search) sample() error {
	g := s.net.Graph
	if !s.ground.Bridged() || g.N <= 2*searchNodes {
		return nil
	}
	s.env.Report("sample", 0)
	sizes, err := regionSizes(s.env, g)
	if err != nil {
		return err
	}
	// Near nodes have near numbers, so even steps give every region its share.
	var nodes []int32
	sum := 0.5
	for i, size := range sizes {
		if sum += min(1, max(sampleNodes/float64(g.N), regionNodes/size)); sum >= 1 {
			nodes, sum = append(nodes, int32(i)), sum-1
		}
	}
	if 2*len(nodes) > g.N {
		return nil
	}
	q := s.ground.Problem.Subset(s.ground.Own(nodes))
	q.Env, q.Recall = s.env.Quiet(), 0.9 // its cuts hold far fewer edges
	net, err := kernel.Build(q)
	if err != nil || net.Components > adaptive.MostJoined {
		return err
	}
	redrawn := kernel.GroundOf(q, net)
	if redrawn.Kept != nil {
		nodes = graph.Gather(nodes, redrawn.Kept)
	}
	parent, err := follow(s.env, g, nodes)
	if err == nil && !slices.Contains(parent, -1) {
		s.net, s.parent = networkOf(redrawn), parent
	}
	return err
}

// regionSizes estimates the size of the closed region that each node is in, or gives infinity.
//
// A walk averages random signs. In a closed region the average soon stops
// changing, and the mean of m signs has a square of 1/m.
func regionSizes(env *work.Env, g *graph.Graph) ([]float64, error) {
	const signs, steps, settled = 8, 10, 0.3
	x, next, halfway := dense.New(g.N, signs), dense.New(g.N, signs), dense.New(g.N, signs)
	rng := rand.New(rand.NewPCG(env.Seed, 5))
	for i := range x.Data {
		x.Data[i] = float64(2*rng.IntN(2) - 1)
	}
	walk := dense.Sweep{Graph: g, Diagonal: make([]float64, g.N), Scale: g.Degrees(), Step: 1}
	for i, degree := range walk.Scale {
		walk.Scale[i] = 1 / max(degree, 1e-300)
	}
	for step := range steps {
		if step == steps/2 {
			halfway.Copy(x)
		}
		if err := env.For(g.N, dense.Grain, func(lo, hi, _ int) { walk.Apply(next, x, x, lo, hi) }); err != nil {
			return nil, err
		}
		x, next = next, x
	}
	sizes := make([]float64, g.N)
	for i := range sizes {
		square := floats.Dot(x.Row(i), x.Row(i))
		if sizes[i] = math.Inf(1); floats.Distance(x.Row(i), halfway.Row(i), 2) < settled*math.Sqrt(square) {
			sizes[i] = signs / square
		}
	}
	return sizes, nil
}

// follow gives each node the place, among the leaders, of the one that it reaches
// first by its heaviest edges, or −1. It crosses a faint edge only if there is no other way.
func follow(env *work.Env, g *graph.Graph, leaders []int32) ([]int32, error) {
	parent := slices.Repeat([]int32{-1}, g.N)
	for at, i := range leaders {
		parent[i] = int32(at)
	}
	var left []int32
	for i, a := range parent {
		if a < 0 {
			left = append(left, int32(i))
		}
	}
	found := make([]int32, len(left))
	for _, faint := range []float64{0.1, 0} { // of a node's heaviest edge
		for before := -1; len(left) != before; {
			err := env.For(len(left), dense.Grain, func(lo, hi, _ int) {
				for at := lo; at < hi; at++ {
					to, w := g.Row(int(left[at]))
					best, heaviest, most := int32(-1), 0.0, 0.0
					for e, j := range to {
						if most = max(most, w[e]); parent[j] >= 0 && w[e] > heaviest {
							best, heaviest = parent[j], w[e]
						}
					}
					if found[at] = best; heaviest < faint*most {
						found[at] = -1
					}
				}
			})
			if err != nil {
				return nil, err
			}
			for at, i := range left {
				parent[i] = found[at]
			}
			before, left = len(left), slices.DeleteFunc(left, func(i int32) bool { return parent[i] >= 0 })
		}
	}
	return parent, nil
}
