package lsd

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// leaf is one cluster of the tree.
type leaf struct {
	nodes []int32
	path  []int
	// cohesion is W(C) of Section 3.3, or +Inf if the leaf cannot be split.
	cohesion float64
}

// Hierarchical splits the least cohesive cluster in two until there are k
// (Section 3.3). The weights of its answer are 0 and 1.
func Hierarchical(env *work.Env, kernel *affinity.Matrix, k int) (*Decomposition, error) {
	n := kernel.Size()
	if err := env.Fits("the decomposition", 2*kernel.Bytes()+8*int64(n)*int64(k)); err != nil {
		return nil, err
	}
	leaves := []leaf{{nodes: graph.Nodes(n)}}
	d := &Decomposition{Converged: true}
	for len(leaves) < k {
		env.Report("splitting", float64(len(leaves)-1)/float64(k-1))
		weakest := 0
		for a := range leaves {
			if leaves[a].cohesion < leaves[weakest].cohesion {
				weakest = a
			}
		}
		if math.IsInf(leaves[weakest].cohesion, 1) {
			return nil, &affinity.RankError{Wanted: k, Possible: len(leaves)}
		}
		halves, converged, err := leaves[weakest].split(env, kernel)
		switch {
		case errors.As(err, new(*affinity.RankError)):
			leaves[weakest].cohesion = math.Inf(1)
		case err != nil:
			return nil, err
		default:
			leaves = slices.Replace(leaves, weakest, weakest+1, halves...)
			d.Converged = d.Converged && converged
		}
	}
	d.P = dense.New(n, k)
	for a, l := range leaves {
		d.Paths = append(d.Paths, l.path)
		for _, i := range l.nodes {
			d.P.Row(int(i))[a] = 1
		}
	}
	return d, nil
}

func (l leaf) split(env *work.Env, kernel *affinity.Matrix) (halves []leaf, converged bool, err error) {
	if len(l.nodes) < 2 {
		return nil, false, &affinity.RankError{Wanted: 2, Possible: 1}
	}
	part := kernel.Subset(l.nodes)
	side, converged, err := bisect(env, part)
	if err != nil {
		return nil, false, err
	}
	sum, size, err := part.Within(env, side, 2)
	if err != nil {
		return nil, false, err
	}
	diagonal, err := part.Diagonal(env)
	if err != nil {
		return nil, false, err
	}
	halves = make([]leaf, 2)
	for i, s := range side {
		halves[s].nodes = append(halves[s].nodes, l.nodes[i])
		sum[s] += part.Weight[i] * diagonal[i]
	}
	for s := range halves {
		halves[s].path = append(slices.Clone(l.path), s+1)
		halves[s].cohesion = sum[s] / (size[s] * (size[s] + 1)) // the mean over i ≤ j
	}
	return halves, converged, nil
}

// bisect is Algorithm 1 for k = 2, where the plane is a line and the boundary
// its middle. Of three or more unlinked groups, two eigenvectors may leave some
// at the origin, to be cut up by round-off. So K is then raised, which puts
// every group somewhere on the line, and what still lies on the boundary stays together.
func bisect(env *work.Env, kernel *affinity.Matrix) (side []int32, converged bool, err error) {
	pl, err := newPlane(env, kernel, 2, false)
	if err == nil && pl.raised == 0 && pl.unseen() > 0 {
		pl, err = newPlane(env, kernel, 2, true)
	}
	if err != nil {
		return nil, false, err
	}
	place := make([]float64, kernel.Size())
	for i := range place {
		place[i] = pl.normal[0]*pl.x.Row(i)[1] - pl.normal[1]*pl.x.Row(i)[0]
	}
	low, high := floats.Min(place), floats.Max(place)
	boundary := faint * (high - low)
	if boundary <= low || boundary >= high {
		boundary = (low + high) / 2
	}
	if boundary >= high {
		return nil, false, &affinity.RankError{Wanted: 2, Possible: 1}
	}
	side = make([]int32, len(place))
	for i, v := range place {
		if v > boundary {
			side[i] = 1
		}
	}
	return side, pl.converged, nil
}
