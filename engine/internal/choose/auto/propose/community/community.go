// Package community proposes balanced clusters of a graph. Louvain's method
// (Blondel et al. 2008) finds small communities, and those that exchange the most
// for their size are then merged, which gives a partition for every smaller k.
//
// gonum's community.Modularize needs its map-based graphs, and is far slower.
package community

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Tree is a set of communities, and the order in which they merge.
type Tree struct {
	// K is the number of communities.
	K      int
	label  []int32
	merges [][2]int32
}

// finer is the factor by which the resolution rises until there are enough communities.
const finer = 1.5

// Grow finds at least k communities, if the graph can be split that far.
func Grow(env *work.Env, g *graph.Graph, k int) (*Tree, error) { return GrowFrom(env, g, k, 1) }

// GrowFrom is [Grow] from a resolution other than that of plain modularity, which is 1.
func GrowFrom(env *work.Env, g *graph.Graph, k int, resolution float64) (t *Tree, err error) {
	// Beyond this many the small ones are dust, and merging them would be cubic.
	const mostCommunities, mostTries = 400, 16
	t = &Tree{}
	rng, degree := rand.New(rand.NewPCG(env.Seed, uint64(k))), g.Degrees()
	for try := 0; t.K < k && try < mostTries; try++ {
		if t.label, t.K, err = louvain(env, rng, g, degree, resolution); err != nil {
			return nil, err
		}
		resolution *= max(finer, float64(k)/float64(t.K))
	}
	if t.K > mostCommunities {
		t.sweepUp(degree, mostCommunities)
	}
	t.merge(g, degree)
	return t, env.Err()
}

// sweepUp leaves the largest k communities. Each other joins the last of those.
func (t *Tree) sweepUp(degree []float64, k int) {
	volume := graph.Group(t.label, t.K).Sum(degree)
	order, rank := make([]int, t.K), make([]int32, t.K)
	floats.Scale(-1, volume)
	floats.ArgsortStable(volume, order)
	for at, a := range order {
		rank[a] = int32(min(at, k-1))
	}
	for i, a := range t.label {
		t.label[i] = rank[a]
	}
	t.K = k
}

// merge joins the pair with the most weight between them over the product of their volumes, again and again.
func (t *Tree) merge(g *graph.Graph, degree []float64) {
	between, volume := dense.New(t.K, t.K), graph.Group(t.label, t.K).Sum(degree)
	for i, a := range t.label {
		to, w := g.Row(i)
		for e, j := range to {
			between.Row(int(a))[t.label[j]] += w[e]
		}
	}
	// Every pair is taken to have a little more, so that a small pocket with no
	// way out is merged before large clusters that do touch.
	benefit := 1e-6 * floats.Sum(degree) / float64(max(1, len(g.To)))
	live := make([]int, t.K)
	for a := range live {
		live[a] = a
	}
	for len(live) > 2 {
		first, second, most := 0, 1, -1.0
		for x, a := range live {
			for y := x + 1; y < len(live); y++ {
				if pull := (between.Row(a)[live[y]] + benefit) / (volume[a] * volume[live[y]]); pull > most {
					first, second, most = x, y, pull
				}
			}
		}
		a, b := live[first], live[second]
		live, volume[a] = slices.Delete(live, second, second+1), volume[a]+volume[b]
		for _, c := range live {
			between.Row(a)[c] += between.Row(b)[c]
			between.Row(c)[a] += between.Row(c)[b]
		}
		t.merges = append(t.merges, [2]int32{int32(a), int32(b)})
	}
}

// Cut returns the partition into k clusters, for k from 2 to t.K.
func (t *Tree) Cut(k int) []int32 {
	sets := graph.NewSets(t.K)
	for _, pair := range t.merges[:t.K-k] {
		sets.Join(pair[0], pair[1])
	}
	cluster, _ := sets.Labels()
	return graph.Gather(cluster, t.label)
}
