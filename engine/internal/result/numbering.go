package result

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// bySize lists those of k clusters that have an item by falling size, ties by smallest item.
func (in assembly) bySize(k int, label []int32) []int {
	size, first, order := make([]int, k), make([]int, k), make([]int, 0, k)
	for item, v := range in.Node {
		if v >= 0 && label[v] >= 0 {
			if size[label[v]]++; size[label[v]] == 1 {
				first[label[v]], order = item, append(order, int(label[v]))
			}
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(size[b]-size[a], first[a]-first[b]) })
	return order
}

// Places inverts an order.
func Places(order []int) []int {
	place := make([]int, len(order))
	for now, was := range order {
		place[was] = now
	}
	return place
}

// InOrder returns a list in which values[order[c]] is the c-th, or nil if there are no values.
func InOrder[T any](values []T, order []int) (ordered []T) {
	for c := 0; c < len(order) && values != nil; c++ {
		ordered = append(ordered, values[order[c]])
	}
	return ordered
}

// Renumbered makes cluster order[c] the c-th in some transitions, in place, and sorts them.
func Renumbered(transitions []problem.Transition, order []int) []problem.Transition {
	place := Places(order)
	for i := range transitions {
		t := &transitions[i]
		t.Source, t.Target = place[t.Source], place[t.Target]
	}
	slices.SortFunc(transitions, func(a, b problem.Transition) int { return cmp.Or(a.Source-b.Source, a.Target-b.Target) })
	return transitions
}

// namePaths numbers the branches at each fork from 1 by falling size.
func namePaths(clusters []Cluster, paths [][]int) {
	for c, path := range paths {
		steps := make([]string, len(path))
		for level, branch := range path {
			size := map[int]int{}
			var siblings []int
			for d, other := range paths {
				if len(other) > level && slices.Equal(other[:level], path[:level]) {
					if size[other[level]] == 0 {
						siblings = append(siblings, other[level])
					}
					size[other[level]] += clusters[d].Size
				}
			}
			slices.SortStableFunc(siblings, func(a, b int) int { return cmp.Compare(size[b], size[a]) })
			steps[level] = strconv.Itoa(slices.Index(siblings, branch) + 1)
		}
		clusters[c].Path = cmp.Or(strings.Join(steps, "."), "1")
	}
}
