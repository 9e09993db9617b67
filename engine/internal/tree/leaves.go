package tree

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Meet returns the pieces that none of some partitions cuts, and their number.
func Meet(partitions ...[]int32) (label []int32, count int) {
	label = slices.Clone(partitions[0])
	count = graph.Renumber(label)
	for _, other := range partitions[1:] {
		pieces, number := graph.Group(label, count), slices.Repeat([]int32{-1}, int(slices.Max(other))+1)
		count = 0
		for a := range len(pieces.Start) - 1 {
			first := int32(count)
			for _, i := range pieces.Of(a) {
				if number[other[i]] < first {
					number[other[i]] = int32(count)
					count++
				}
				label[i] = number[other[i]]
			}
		}
	}
	return label, count
}

// OnGraph makes leaves of count pieces of a graph. Their affinity is the weight between
// them over the product of their volumes, which favours clusters of like size.
func OnGraph(env *work.Env, g *graph.Graph, items []float64, piece []int32, count int) (Leaves, error) {
	groups := graph.Group(piece, count)
	between, err := g.Contract(env, piece, groups)
	return Leaves{Of: piece, Between: between, Mass: groups.Sum(g.Degrees()), Items: groups.Sum(items)}, err
}

// gather groups the rows of a sample into about so many leaves, within the given parts.
// It follows the edges that the fewest partitions cut, and keeps the leaves of like size.
func gather(env *work.Env, s *sample.Sample, e Ensemble, part []int32, most int) (leaf []int32, count int, err error) {
	n := s.Graph.N
	if n <= most {
		return graph.Nodes(n), n, nil
	}
	edges, err := disputes(env, s.Graph, e, part)
	sets, size := graph.NewSets(n), slices.Repeat([]float64{1}, n)
	// An edge that every partition cuts must wait for leaves this many times larger.
	const reluctance = 9
	count = n
	for limit := 2.0; count > most && len(edges) > 0 && env.Err() == nil; limit *= 1.5 {
		edges = slices.DeleteFunc(edges, func(edge graph.Edge) bool {
			a, b := sets.Find(edge.A), sets.Find(edge.B)
			if a == b || count == most || (size[a]+size[b])*(1+(reluctance-1)*edge.W) > limit {
				return a == b
			}
			sets.Join(a, b)
			size[min(a, b)] = size[a] + size[b]
			count--
			return true
		})
	}
	leaf, count = sets.Labels()
	return leaf, count, err
}

// disputes lists the edges within parts, each with the share of the partitions that cut it, the lowest first.
func disputes(env *work.Env, g *graph.Graph, e Ensemble, part []int32) ([]graph.Edge, error) {
	m := len(e)
	marks, cuts := make([]uint8, g.N*m), make([]int32, len(g.To))
	for at, p := range e {
		for i, a := range p.Label {
			marks[i*m+at] = uint8(a) // two clusters that share a mark only make a leaf less pure
		}
	}
	err := env.For(g.N, 256, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			for at := g.Start[i]; at < g.Start[i+1]; at++ {
				if j := int(g.To[at]); j < i || part[j] != part[i] {
					cuts[at] = -1
				} else {
					cuts[at] = differences(marks[i*m:][:m], marks[j*m:][:m])
				}
			}
		}
	})
	from := make([]int32, len(g.To))
	for i := range g.N {
		for at := g.Start[i]; at < g.Start[i+1]; at++ {
			from[at] = int32(i)
		}
	}
	sorted := graph.Group(cuts, m+1).Members
	edges := make([]graph.Edge, len(sorted))
	for rank, at := range sorted {
		edges[rank] = graph.Edge{A: from[at], B: g.To[at], W: float64(cuts[at]) / float64(m)}
	}
	return edges, err
}

func differences(a, b []uint8) (count int32) {
	for i, x := range a {
		count += int32(uint32(x^b[i])+255) >> 8
	}
	return count
}
