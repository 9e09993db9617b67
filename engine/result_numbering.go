package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// bySize lists the solution's clusters by falling size, ties by smallest item.
func (in *prepared) bySize(s *solution, label []int32) ([]int, error) {
	size, order := make([]int, s.k), make([]int, 0, s.k)
	for _, v := range in.node {
		if v >= 0 && label[v] >= 0 {
			if size[label[v]]++; size[label[v]] == 1 {
				order = append(order, int(label[v]))
			}
		}
	}
	if len(order) < s.k {
		return nil, fmt.Errorf("method=%s made %d clusters, but only %d of them are the strongest cluster of any item; try k=%d",
			in.opts.Method, s.k, len(order), max(len(order), 1))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(size[b], size[a]) })
	return order, nil
}

// places inverts an order.
func places(order []int) []int {
	place := make([]int, len(order))
	for now, was := range order {
		place[was] = now
	}
	return place
}

// reorder makes cluster order[c] the c-th, in rows of weights and in labels.
func reorder(env *work.Env, weights []float64, labels []int32, order []int) error {
	k, place := len(order), places(order)
	for i, c := range labels {
		if c >= 0 {
			labels[i] = int32(place[c])
		}
	}
	return env.For(len(weights)/max(k, 1), rowGrain, func(lo, hi, _ int) {
		old := make([]float64, k)
		for row := range slices.Chunk(weights[lo*k:hi*k], k) {
			copy(old, row)
			for c, was := range order {
				row[c] = old[was]
			}
		}
	})
}

func renumbered(transitions []Transition, order []int) []Transition {
	place := places(order)
	for i := range transitions {
		t := &transitions[i]
		t.Source, t.Target = place[t.Source], place[t.Target]
	}
	slices.SortFunc(transitions, func(a, b Transition) int { return cmp.Or(a.Source-b.Source, a.Target-b.Target) })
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

// Renumber makes cluster order[c] the c-th, throughout the result and in its
// Model, which must not be in use meanwhile. A rebuild keeps the numbers of an
// earlier fit with it.
func (r *Result) Renumber(order []int) error {
	sorted := slices.Sorted(slices.Values(order))
	if len(order) != r.K || r.K > 0 && (sorted[0] != 0 || sorted[r.K-1] != r.K-1 || len(slices.Compact(sorted)) != r.K) {
		return fmt.Errorf("the order %v does not list each of %d clusters once", order, r.K)
	}
	env := work.Background()
	err := reorder(env, r.Weights, r.Labels, order)
	if r.Model != nil {
		err = errors.Join(err, reorder(env, r.Model.weights, nil, order))
	}
	old := slices.Clone(r.Clusters)
	flat := !slices.ContainsFunc(old, func(c Cluster) bool { return strings.Contains(c.Path, ".") })
	for c, was := range order {
		if r.Clusters[c] = old[was]; flat {
			r.Clusters[c].Path = strconv.Itoa(c + 1)
		}
	}
	place := places(order)
	for i := range r.Profile {
		r.Profile[i].Cluster = place[r.Profile[i].Cluster]
	}
	slices.SortStableFunc(r.Profile, func(a, b Feature) int { return a.Cluster - b.Cluster })
	r.Transitions = renumbered(r.Transitions, order)
	return err
}
