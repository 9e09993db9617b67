// Package adaptive builds the default similarity graph from neighbour lists.
//
// Each node has its own length scale σ, the distance to a middling neighbour
// (Zelnik-Manor and Perona 2004), so that one graph serves dense and sparse
// regions. The same edges carry two weights: the similarity that drives the
// diffusion, and a flux whose sum over a cut estimates the density along it.
package adaptive

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Input is what the graph is built from.
type Input struct {
	// Lists may end a row early with an index of −1.
	Lists *neighbors.Lists
	// Points is nil for a list of distances.
	Points *space.Points
	// Count is the number of rows behind each node, and Mass their weight.
	Count, Mass []float64
	// Temper makes the diffusion favour dense regions. It suits an equilibrium
	// that is proportional to the degree, and no other.
	Temper bool
	// Join links the components of the points, at negligible weight, so that
	// clusters that must share a component are the nearest ones.
	Join bool
}

// Network is the graph and what was learnt in building it.
type Network struct {
	Similarity *graph.Graph
	Terrain    *valley.Terrain
	// Stray marks nodes far from all others but a few. It is nil if there are none.
	Stray []bool
	// Components counts the connected components, strays apart, before they were joined.
	Components int
	// Island labels the groups that voids part. A stray has that of its nearest neighbour.
	Island []int32
	Voids  *Voids
	// Rounded says that rows repeat because they were rounded to a grid.
	Rounded bool
}

// Neighbors returns the default length of the lists for n nodes: 15, or fewer
// where that would reach across the groups of a small table. Beyond three
// dimensions neighbours are less alike, and it takes more of them to steady a
// cut, unless the table is so large that every cut holds plenty.
func Neighbors(n, dims int) int {
	most := 15
	if dims > 3 && n <= 20_000 {
		most = 24
	}
	return max(1, min(most, n-1, int(2*math.Sqrt(float64(n)))-2))
}

// MostJoined is the most components that are joined. More would fill every
// eigenvector that a search can use, with eigenvalues that are all but zero.
const MostJoined = 150

const grain = 2048

// Bytes estimates the peak memory of building and searching a network of n nodes
// with k neighbours each. The figure per neighbour is measured: it covers the
// lists, both weights of each edge, a contracted copy, and garbage not yet freed.
func Bytes(n, k int) int64 { return int64(n) * int64(64*k+128) }

// Build makes the network.
func Build(env *work.Env, in Input) (*Network, error) {
	env.Report("graph", 0)
	s, err := measureScales(env, in)
	if err != nil {
		return nil, err
	}
	stray, err := findStrays(env, in, s)
	if err != nil {
		return nil, err
	}
	voids := measureVoids(in, s)
	islands, crossing := voids.islands(in, stray)
	bridges, components, err := join(env, in, stray, islands, crossing)
	if err != nil {
		return nil, err
	}
	for _, e := range bridges {
		if !voids.Crossed(e.A, e.B, e.W) {
			islands.Join(e.A, e.B)
		}
	}
	for i, is := range stray {
		if is {
			islands.Join(int32(i), firstKept(in.Lists, i, stray))
		}
	}
	island, _ := islands.Labels()
	g, mutual, err := symmetrize(env, in.Lists, bridges)
	if err != nil {
		return nil, err
	}
	terrain, err := weigh(env, g, in, s, regimeOf(mutual, s.scatter))
	return &Network{Similarity: g, Terrain: terrain, Stray: stray, Components: components, Island: island, Voids: voids, Rounded: s.rounded}, err
}

// row returns a node's neighbours without the padding.
func row(l *neighbors.Lists, i int) ([]int32, []float32) {
	to, d := l.Row(i)
	k := len(to)
	for k > 0 && to[k-1] < 0 {
		k--
	}
	return to[:k], d[:k]
}

// firstKept returns the nearest neighbour of node i that is no stray, or else i.
func firstKept(l *neighbors.Lists, i int, stray []bool) int32 {
	to, _ := row(l, i)
	if at := slices.IndexFunc(to, func(j int32) bool { return !stray[j] }); at >= 0 {
		return to[at]
	}
	return int32(i)
}
