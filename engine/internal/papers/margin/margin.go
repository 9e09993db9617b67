// Package margin is the spectral clustering of Zhang and Jordan 2008. A
// criterion on partitions into k clusters is relaxed to an eigenproblem in k−1
// dimensions, and a rounding turns the relaxed solution back into a partition.
//
// A node stands for one or more identical items, which are never parted. Every
// sum here is over the items.
package margin

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Criterion is a cost on partitions.
type Criterion interface {
	// Relax solves the relaxed problem for k ≥ 2 clusters.
	Relax(env *work.Env, k int) (*Relaxation, error)
	// Value returns the cost of a partition in which no cluster is empty.
	Value(env *work.Env, label []int32, k int) (float64, error)
}

// Relaxation is a solution Y of Problem 3: YᵀΠY = I and YᵀΠ1 = 0.
type Relaxation struct {
	Y dense.Matrix
	// Pi is the sum of π over each node's items.
	Pi []float64
	// Value is the cost of Y. No partition costs less, unless Y is Approximate.
	Value       float64
	Approximate bool
	Converged   bool
}

// Options names a rounding and its start, in the words of the SQL options.
type Options struct {
	Rounding string // procrustes, kmeans, weighted_kmeans or yu_shi
	Init     string // orthogonal or identity
}

// Partition is a rounded relaxation. No cluster is empty.
type Partition struct {
	Label []int32
	Value float64
	// Forced counts the clusters that the rounding had to give a node.
	Forced    int
	Converged bool
}

// Round turns a relaxation of the criterion into a partition. count is the
// number of items at each node. The orthogonal start is random, so several are
// tried and the partition of least cost is kept.
func Round(env *work.Env, c Criterion, r *Relaxation, count []float64, o Options) (*Partition, error) {
	n, k := r.Y.Rows, r.Y.Cols+1
	if err := env.Fits("the rounding", 4*8*int64(n)*int64(k)); err != nil {
		return nil, err
	}
	if err := orient(env, r); err != nil {
		return nil, err
	}
	unit, err := directions(env, r)
	if err != nil {
		return nil, err
	}
	scheme, err := newScheme(env, o.Rounding, r, unit, count)
	if err != nil {
		return nil, err
	}
	starts := dense.Starts(n, k)
	if o.Init == "identity" {
		starts = 1
	}
	rng := rand.New(rand.NewPCG(env.Seed, uint64(k)))
	var best *Partition
	for s := range starts {
		env.Report("rounding", float64(s)/float64(starts))
		var start rule
		switch {
		case o.Init != "identity":
			// Ng, Jordan and Weiss: k rows as near to right angles as can be.
			start.x = unit
			start.slopes, err = dense.Pivots(env, unit, dense.Draw(rng, count))
		case o.Rounding == "yu_shi":
			start = rule{x: unit, slopes: dense.Identity(k)}
		default:
			start = marginRule(r.Y, dense.Identity(k-1))
		}
		if err != nil {
			return nil, err
		}
		p, err := scheme.iterate(env, start)
		if err != nil {
			return nil, err
		}
		if p.Value, err = c.Value(env, p.Label, k); err != nil {
			return nil, err
		}
		if best == nil || p.Forced < best.Forced || p.Forced == best.Forced && p.Value < best.Value {
			best = p
		}
	}
	return best, nil
}

// orient fixes the sign of each column of Y, on which the identity start
// depends, so that its longer tail is positive: a column then picks out the
// smaller group, and the rest is left for later columns.
func orient(env *work.Env, r *Relaxation) error {
	skew, err := dense.Sum(env, r.Y.Rows, 1, r.Y.Cols, func(sum dense.Matrix, lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			for a, y := range r.Y.Row(i) {
				sum.Data[a] += r.Pi[i] * y * y * y
			}
		}
	})
	if err != nil {
		return err
	}
	for a, v := range skew.Data {
		skew.Data[a] = math.Copysign(1, v)
	}
	return dense.Each(env, r.Y.Rows, func(i int) { floats.Mul(r.Y.Row(i), skew.Data) })
}

// directions returns Yu and Shi's Ẑ: Y with the constant eigenvector put back,
// and its rows scaled to unit length.
func directions(env *work.Env, r *Relaxation) (dense.Matrix, error) {
	z, constant := dense.New(r.Y.Rows, r.Y.Cols+1), 1/math.Sqrt(floats.Sum(r.Pi))
	err := dense.Each(env, z.Rows, func(i int) {
		z.Row(i)[0] = constant
		copy(z.Row(i)[1:], r.Y.Row(i))
	})
	if err != nil {
		return z, err
	}
	return z, dense.Normalize(env, z)
}
