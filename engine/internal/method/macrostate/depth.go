package macrostate

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights/uncertainty"
)

// leaf is a cluster of a recursive analysis that has not been split.
type leaf struct {
	path    []int
	weight  []float64 // at every node: the product of the weights along the path
	members []int32   // the nodes whose strongest branch led here at every level
}

// deepen is depth=: it analyses the members of each cluster as a problem of
// their own (White and Shalloway, Section III, step 6), level by level and the
// largest first, and replaces the clusters by the leaves.
func (a *analysis) deepen() error {
	p := a.p
	leaves, err := a.split(leaf{weight: slices.Repeat([]float64{1}, p.N), members: graph.Nodes(p.N)}, a.Solution, 0)
	if err != nil {
		return err
	}
	for level := 1; level < p.Opts.Depth; level++ {
		slices.SortStableFunc(leaves, func(x, y leaf) int { return cmp.Compare(len(y.members), len(x.members)) })
		for at, count := 0, len(leaves); at < count; at++ {
			// Fewer than three nodes have no gap to show.
			if len(leaves[at].path) < level || len(leaves[at].members) < 3 {
				continue
			}
			if len(leaves) >= p.Opts.MaxK {
				a.Warnings = append(a.Warnings, fmt.Sprintf("the recursion stopped at max_k=%d clusters", p.Opts.MaxK))
				return a.adopt(leaves)
			}
			if leaves, err = a.refine(leaves, at, count-at); err != nil {
				return err
			}
		}
	}
	return a.adopt(leaves)
}

// refine replaces one leaf by the clusters within it, if it has any and every
// leaf would still be the strongest somewhere. So many leaves are waiting, this one included.
func (a *analysis) refine(leaves []leaf, at, waiting int) ([]leaf, error) {
	parent := leaves[at]
	within := a.p.Subset(parent.members)
	within.Opts.MinK = 1
	room := within.Opts.MaxK - len(leaves)
	if within.Opts.Select == "auto" { // it finds fine structure in most leaves, so each gets its share
		room = max(1, room/waiting)
	}
	within.Opts.MaxK = 1 + room
	inner, err := analyse(within)
	if err != nil {
		return nil, err
	}
	if a.Converged = a.Converged && inner.Converged; inner.K < 2 {
		return leaves, nil
	}
	children, err := a.split(parent, inner.AmongOutliers(inner.kept, within.N), len(leaves))
	if err != nil {
		return nil, err
	}
	finer := slices.Concat(leaves, children[1:])
	if finer[at] = children[0]; !everyLeafWins(finer) {
		return leaves, nil
	}
	return finer, nil
}

// split shares a leaf's weight among the clusters of a solution on its members.
// others is the number of leaves that are already held.
func (a *analysis) split(parent leaf, s *problem.Solution, others int) ([]leaf, error) {
	n := a.p.N
	if err := a.p.Env.Fits("the recursion", 16*int64(n)*int64(others+s.K)); err != nil {
		return nil, err
	}
	children := make([]leaf, s.K)
	for c := range children {
		children[c] = leaf{path: append(slices.Clone(parent.path), c), weight: make([]float64, n)}
	}
	shares := make([]float64, n*s.K)
	var known []int32
	for i, v := range parent.members {
		if !s.IsOutlier(i) {
			w := s.Weights[i*s.K : (i+1)*s.K]
			copy(shares[int(v)*s.K:], w)
			child := &children[floats.MaxIdx(w)]
			known, child.members = append(known, v), append(child.members, v)
		}
	}
	if err := a.spread(shares, s.K, known); err != nil {
		return nil, err
	}
	for v, w := range parent.weight {
		if !a.IsOutlier(v) {
			for c := range children {
				children[c].weight[v] = w * shares[v*s.K+c]
			}
		}
	}
	return children, nil
}

// spread extends k shares from the known nodes to the rest, which also have some
// weight in the cluster that is being split. Moving outward through the network,
// each node takes the weighted mean of its neighbours that are a step nearer. A
// node that is never reached takes the mean of the known nodes.
func (a *analysis) spread(shares []float64, k int, known []int32) error {
	g, row := a.net.Graph, func(v int32) []float64 { return shares[int(v)*k:][:k] }
	step, mean := make([]int32, g.N), make([]float64, k) // step 0 is not reached
	for _, v := range known {
		step[v] = 1
		floats.AddScaled(mean, 1/float64(len(known)), row(v))
	}
	for at, queue := 0, known; at < len(queue); at++ {
		if at%problem.Grain == 0 && a.p.Env.Err() != nil {
			return a.p.Env.Err()
		}
		v := queue[at]
		floats.Scale(1/floats.Sum(row(v)), row(v))
		to, strength := g.Row(int(v))
		for e, j := range to {
			if step[j] == 0 && strength[e] > 1e-290 { // else the mean would underflow
				step[j], queue = step[v]+1, append(queue, j)
			}
			if step[j] > step[v] {
				floats.AddScaled(row(j), strength[e], row(v))
			}
		}
	}
	for v, s := range step {
		if s == 0 {
			copy(row(int32(v)), mean)
		}
	}
	return nil
}

func everyLeafWins(leaves []leaf) bool {
	for c, l := range leaves {
		wins := func(v int32) bool {
			for d, other := range leaves {
				if d != c && other.weight[v] > l.weight[v]-1e-9 { // a lead that round-off cannot undo
					return false
				}
			}
			return true
		}
		if !slices.ContainsFunc(l.members, wins) {
			return false
		}
	}
	return true
}

// adopt makes the leaves the clusters. The spectrum and the embedding remain
// those of the first level.
func (a *analysis) adopt(leaves []leaf) (err error) {
	k := len(leaves)
	a.K, a.Weights, a.Paths = k, make([]float64, a.p.N*k), make([][]int, k)
	a.Transitions, a.Stability = nil, nil
	for c, l := range leaves {
		a.Paths[c] = l.path
		for v, w := range l.weight {
			a.Weights[v*k+c] = w
		}
	}
	a.Certainty, a.Objective, err = uncertainty.Certainties(a.p.Env, a.Weights, k, a.net.Pi)
	return err
}
