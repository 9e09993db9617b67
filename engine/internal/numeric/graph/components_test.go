package graph

import (
	"slices"
	"testing"
)

func TestSubgraphOfWholeComponentsInheritsTheirLabels(t *testing.T) {
	// Components {0, 2, 5}, {1, 4} and {3}.
	g := FromEdges(6, []Edge{{0, 2, 1}, {2, 5, 1}, {1, 4, 1}, {3, 4, 0}})
	label, count := g.Components()
	if again, _ := g.Components(); count != 3 || !slices.Equal(label, []int32{0, 1, 0, 2, 1, 0}) || &again[0] != &label[0] {
		t.Fatalf("%d components with labels %v, or labelled twice", count, label)
	}
	for _, c := range []struct {
		nodes []int32
		whole bool
	}{{[]int32{0, 2, 3, 5}, true}, {[]int32{4, 5, 1, 0, 2}, true}, {[]int32{0, 1, 4, 5}, false}} {
		s := g.Subgraph(c.nodes)
		inherited, want := s.components.Load() != nil, s.traverse()
		if label, count := s.Components(); inherited != c.whole || count != want.count || !slices.Equal(label, want.label) {
			t.Errorf("nodes %v: labels %v (inherited %v), want %v", c.nodes, label, inherited, want.label)
		}
	}
}
