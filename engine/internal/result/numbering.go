package result

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// bySize lists the solution's clusters by falling size, ties by smallest item.
func (in assembly) bySize(s *problem.Solution, label []int32) ([]int, error) {
	size, first, order := make([]int, s.K), make([]int, s.K), make([]int, 0, s.K)
	for item, v := range in.Node {
		if v >= 0 && label[v] >= 0 {
			if size[label[v]]++; size[label[v]] == 1 {
				first[label[v]], order = item, append(order, int(label[v]))
			}
		}
	}
	if len(order) < s.K {
		return nil, problem.Unmetf(max(len(order), 1), "method=%s made %d clusters, but only %d of them are the strongest cluster of any item; try k=%d",
			in.Opts.Method, s.K, len(order), max(len(order), 1))
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(size[b]-size[a], first[a]-first[b]) })
	return order, nil
}

// Places inverts an order.
func Places(order []int) []int {
	place := make([]int, len(order))
	for now, was := range order {
		place[was] = now
	}
	return place
}

// Reorder makes cluster order[c] the c-th, in rows of weights and in labels.
func Reorder(env *work.Env, weights *membership.Matrix, labels []int32, order []int) error {
	place := Places(order)
	for i, c := range labels {
		if c >= 0 {
			labels[i] = int32(place[c])
		}
	}
	return weights.Move(env, place)
}

// Renumbered does the same to transitions, in place, and sorts them.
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
