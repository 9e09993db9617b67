package result

import (
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/model"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Level is what is known of the clusters of one level. Their members are in the tree.
type Level struct {
	Clusters    []Cluster
	Transitions []problem.Transition
	Stability   []float64
	// Objective is as the summary gives it.
	Objective any
}

// level numbers the clusters of one level by size, in the tree and in the nodes' labels, and describes them.
func (in assembly) level(tree *model.Tree, number int, s *problem.Solution, label []int32) (Level, error) {
	order := in.bySize(s.K, label)
	switch found := max(len(order), 1); {
	case len(order) < s.K && number != 0:
		return Level{}, fmt.Errorf("internal error: only %d of the %d clusters of level %d have an item", len(order), s.K, number)
	case len(order) < s.K:
		return Level{}, problem.Unmetf(found, "method=%s made %d clusters, but only %d of them are the strongest cluster of any item; try k=%[3]d",
			in.Opts.Method, s.K, found)
	}
	place := Places(order)
	model.Relabel(label, place)
	err := tree.Renumber(in.Env, number, place)
	weights := tree.Weights
	if err == nil && number != 0 {
		weights, err = tree.WeightsAt(in.Env, number)
	}
	if err != nil {
		return Level{}, err
	}
	l := Level{Transitions: Renumbered(s.Transitions, order), Stability: InOrder(s.Stability, order), Objective: figure(s.Objective)}
	l.Clusters, err = in.describe(s, &weights, label, order)
	return l, err
}

// otherLevels returns every level but 0, by its number. The finest goes first, as the
// weights of those above it are summed in the order of its clusters.
func (in assembly) otherLevels(tree *model.Tree, s *problem.Solution) (map[int]Level, error) {
	levels := map[int]Level{}
	for at, solution := range slices.Backward(slices.Concat(s.Coarser, s.Finer)) {
		number := at + 1 - len(s.Coarser)
		if number <= 0 {
			number = -1 - at
		}
		level, err := in.level(tree, number, solution, tree.Labels(number))
		if err != nil {
			return nil, err
		}
		levels[number] = level
	}
	return levels, nil
}

// Items gives each item the label and the sparse weights of its node.
func Items(node, label []int32, weights *membership.Matrix) *Result {
	r := &Result{K: weights.K, Labels: make([]int32, len(node)), Status: make([]Status, len(node)), Weights: membership.NewSparse(weights.K, len(node))}
	for item, v := range node {
		if r.Labels[item], r.Status[item] = labelOf(v, label); v < 0 {
			r.Weights.Append(nil, nil)
		} else {
			r.Weights.Append(weights.Row(int(v)))
		}
	}
	return r
}

// labelOf returns the label and the status of the items at a node, which is −1 for those that are missing.
func labelOf(node int32, label []int32) (int32, Status) {
	switch {
	case node == input.Stray:
		return -1, Outlier
	case node < 0:
		return -1, Missing
	case label[node] < 0:
		return -1, Outlier
	}
	return label[node], Assigned
}
