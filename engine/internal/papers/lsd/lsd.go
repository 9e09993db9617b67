// Package lsd clusters by left-stochastic decomposition (Arora, Gupta, Kapila
// and Fazel 2013): it looks for c > 0 and P, with a probability vector for each
// item, that minimize ‖K − PPᵀ/c‖² (Eq. 3). P is stored with a row for each
// node, the transpose of the paper's. Only products with K are used.
package lsd

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Decomposition is a solver's answer. Each cluster is some node's strongest.
type Decomposition struct {
	P dense.Matrix
	// Paths gives each cluster's branches in the tree of [Hierarchical].
	Paths [][]int
	// Z holds the top eigenvectors of K, scaled by the roots of their eigenvalues.
	Z dense.Matrix
	// Raised is the amount that had to be added to every entry of K, or 0.
	Raised float64
	// Forced counts the clusters that had to be given a node.
	Forced int
	// Unseen counts the nodes on which the top k eigenvectors vanish.
	Unseen    int
	Converged bool
}

// Quality measures a decomposition.
type Quality struct {
	// Objective is ‖K − PPᵀ/c‖² at Scale, the best c for this P. Scale is
	// infinite if no positive multiple of PPᵀ is nearer to K than zero is.
	Objective, Scale float64
	// Norm is ‖K‖².
	Norm float64
	// Within is the average within-cluster similarity (Eq. 17).
	Within float64
}

// Measure compares P with K.
func Measure(env *work.Env, kernel *affinity.Matrix, p dense.Matrix) (Quality, error) {
	norm, err := kernel.SquaredNorm(env)
	if err != nil {
		return Quality{}, err
	}
	f := newFit(p)
	if err := f.update(env, kernel); err != nil {
		return Quality{}, err
	}
	q := Quality{Objective: norm - f.explained, Scale: f.scale, Norm: norm}
	if q.Objective < 1e-13*norm { // all that is left is the round-off of the subtraction
		q.Objective = 0
	}
	sum, size, err := kernel.Within(env, Labels(p), p.Cols)
	q.Within = floats.Sum(sum) / floats.Dot(size, size)
	return q, err
}

// fit is P with the products that give its objective, which is ‖K‖² − explained.
type fit struct {
	p, kp, gram      dense.Matrix
	scale, explained float64
}

func newFit(p dense.Matrix) *fit { return &fit{p: p, kp: dense.New(p.Rows, p.Cols)} }

// update uses ⟨K, PPᵀ⟩ = tr(PᵀKP) and ‖PPᵀ‖ = ‖PᵀP‖.
func (f *fit) update(env *work.Env, kernel *affinity.Matrix) error {
	err := kernel.Apply(env, f.kp, f.p)
	if err != nil {
		return err
	}
	if f.gram, err = dense.Cross(env, f.p, f.p, kernel.Weight); err != nil {
		return err
	}
	along, err := dense.Total(env, f.p.Rows, func(i int) float64 { return kernel.Weight[i] * floats.Dot(f.p.Row(i), f.kp.Row(i)) })
	along = max(along, 0)
	f.scale = floats.Dot(f.gram.Data, f.gram.Data) / along
	f.explained = along / f.scale
	return err
}

// Labels returns each node's strongest cluster.
func Labels(p dense.Matrix) []int32 {
	label := make([]int32, p.Rows)
	for i := range label {
		label[i] = int32(floats.MaxIdx(p.Row(i)))
	}
	return label
}

// lead is the margin by which a cluster must win a node, so that no rounding
// of the weights and no rule for ties can take the node from it.
const lead = 1e-6

// wins returns the cluster that wins each node by the lead, or -1, and the
// number of nodes that each cluster wins.
func wins(p dense.Matrix) (winner, count []int32) {
	winner, count = Labels(p), make([]int32, p.Cols)
	for i, a := range winner {
		row := p.Row(i)
		if floats.Count(func(v float64) bool { return v > row[a]-lead }, row) > 1 {
			winner[i] = -1
		} else {
			count[a]++
		}
	}
	return winner, count
}

// occupy gives each cluster that wins no node the node that it comes nearest
// to winning, by the least shift of that node's weights towards it. It returns
// the number of such clusters.
func occupy(env *work.Env, p dense.Matrix) (forced int, err error) {
	winner, count := wins(p)
	for a := slices.Index(count, 0); a >= 0; a = slices.Index(count, 0) {
		if err := env.Err(); err != nil {
			return 0, err
		}
		node, behind := -1, 2.0
		for i, b := range winner {
			if gap := floats.Max(p.Row(i)) - p.Row(i)[a]; gap < behind && (b < 0 || count[b] > 1) {
				node, behind = i, gap
			}
		}
		if node < 0 {
			return 0, &affinity.RankError{Wanted: p.Cols, Possible: p.Rows}
		}
		row, step := p.Row(node), min(1, (behind+2*lead)/(1+behind))
		floats.Scale(1-step, row)
		row[a] += step
		if winner[node] >= 0 {
			count[winner[node]]--
		}
		winner[node], count[a] = int32(a), 1
		forced++
	}
	return forced, nil
}

// project sets p to the point of the probability simplex nearest to x
// (Michelot 1986): max(x − τ, 0), with τ raised until that sums to 1.
func project(p, x []float64) {
	tau := (floats.Sum(x) - 1) / float64(len(x))
	for before := len(x); ; {
		sum, count := 0.0, 0
		for _, v := range x {
			if v > tau {
				sum += v
				count++
			}
		}
		if count >= before || count == 0 {
			break
		}
		tau, before = (sum-1)/float64(count), count
	}
	for a, v := range x {
		p[a] = min(1, max(0, v-tau))
	}
}
