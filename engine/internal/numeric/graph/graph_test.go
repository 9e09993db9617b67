package graph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestContractAddsUpTheEdgesBetweenParts(t *testing.T) {
	const n, parts = 2000, 600
	rng := rand.New(rand.NewPCG(1, 1))
	label, want := make([]int32, n), map[[2]int32]float64{}
	var edges []Edge
	for i := range int32(n) {
		label[i] = rng.Int32N(parts)
		for j := max(0, i-5); j < i; j++ {
			w := rng.Float64()
			if edges = append(edges, Edge{i, j, w}); label[i] != label[j] {
				want[[2]int32{label[i], label[j]}] += w
				want[[2]int32{label[j], label[i]}] += w
			}
		}
	}
	c, err := FromEdges(n, edges).Contract(work.Background(), label, Group(label, parts))
	if err != nil || len(c.To) != len(want) {
		t.Fatalf("%d entries, want %d; error %v", len(c.To), len(want), err)
	}
	for a := range int32(parts) {
		to, w := c.Row(int(a))
		for e, b := range to {
			if math.Abs(w[e]-want[[2]int32{a, b}]) > 1e-12 {
				t.Fatalf("edge %d–%d is %g, want %g", a, b, w[e], want[[2]int32{a, b}])
			}
		}
	}
}

func TestFoldTrees(t *testing.T) {
	// A triangle with a forked tail on node 2, a path of three, and a lone node.
	g := FromEdges(10, []Edge{{0, 1, 1}, {1, 2, 1}, {2, 0, 1}, {2, 3, 1}, {3, 4, 1}, {3, 5, 1}, {6, 7, 1}, {7, 8, 1}})
	if parent, count := g.FoldTrees(); count != 5 || !slices.Equal(parent, []int32{0, 1, 2, 2, 2, 2, 3, 3, 3, 4}) {
		t.Errorf("%d groups: %v", count, parent)
	}
}

func TestAggregateKeepsWeakLinks(t *testing.T) {
	var edges []Edge
	for i := range int32(299) {
		edges = append(edges, Edge{i, i + 1, 1})
		if i%30 == 29 {
			edges[i].W = 1e-3
		}
	}
	g := FromEdges(300, edges)
	parent, count := g.Aggregate(g.Degrees(), slices.Repeat([]float64{1}, 300), 4)
	for i := 29; i < 299; i += 30 {
		if parent[i] == parent[i+1] {
			t.Errorf("the weak link after node %d was contracted", i)
		}
	}
	if count > 160 {
		t.Errorf("%d groups of 300 nodes", count)
	}
}
