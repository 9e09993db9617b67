package enginetest

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine"
)

// Link adds a pair, and any nodes that it needs.
func Link(e *engine.Edges, a, b int, value float64) {
	e.From, e.To, e.Values = append(e.From, int32(a)), append(e.To, int32(b)), append(e.Values, value)
	e.Nodes = max(e.Nodes, a+1, b+1)
}

// EdgesOf lists each pair of a matrix once.
func EdgesOf(m *mat.SymDense, distances bool) *engine.Edges {
	e := &engine.Edges{Distances: distances}
	for i := range m.SymmetricDim() {
		for j := range i {
			Link(e, i, j, m.At(i, j))
		}
	}
	return e
}

// PairsOf lists each pair whose value is not zero.
func PairsOf(n int, diagonal bool, value func(i, j int) float64) *engine.Edges {
	e := &engine.Edges{Nodes: n}
	for i := range n {
		for j := range i + 1 {
			if v := value(i, j); v != 0 && (diagonal || i != j) {
				e.From, e.To, e.Values = append(e.From, int32(i)), append(e.To, int32(j)), append(e.Values, v)
			}
		}
	}
	return e
}

// Pairwise returns the distances between all the rows of a table.
func Pairwise(table *engine.Table) *mat.SymDense {
	n := len(table.Columns[0].Numbers)
	d := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i {
			sum := 0.0
			for _, c := range table.Columns {
				sum += (c.Numbers[i] - c.Numbers[j]) * (c.Numbers[i] - c.Numbers[j])
			}
			d.SetSym(i, j, math.Sqrt(sum))
		}
	}
	return d
}

// DrawCommunities gives each of n nodes some links, all but the share mixing of
// them within its community, which is node%groups.
func DrawCommunities(seed uint64, n, groups, links int, mixing float64) (*engine.Edges, Sample) {
	e, s, rng := &engine.Edges{Nodes: n}, Sample{Truth: make([]int, n)}, rand.New(rand.NewPCG(seed, 4))
	for a := range n {
		s.Truth[a] = a % groups
		for range links {
			b := rng.IntN(n)
			if rng.Float64() >= mixing {
				b = rng.IntN(n/groups)*groups + a%groups
			}
			Link(e, a, b, 1)
		}
	}
	return e, s
}
