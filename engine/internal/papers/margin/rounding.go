package margin

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// maxRounds bounds a rounding. A few are usual, and k-means on a cloud with no
// clusters takes a few hundred.
const maxRounds = 1000

// rule sends node i to the cluster with the largest score x[i]·slopes + offsets.
type rule struct {
	x, slopes dense.Matrix
	offsets   []float64 // nil for zeros
}

// scheme is a rounding. All four alternate between sending the nodes to
// clusters by a rule and fitting the rule to the sums of the clusters' rows.
type scheme struct {
	x      dense.Matrix
	weight []float64
	// refit takes each cluster's weighted sum of rows and its weight.
	refit func(sums dense.Matrix, sizes []float64) (rule, error)
}

func newScheme(env *work.Env, name string, r *Relaxation, unit dense.Matrix, count []float64) (*scheme, error) {
	switch name {
	case "procrustes":
		return procrustes(r, count), nil
	case "weighted_kmeans":
		return kMeans(r.Y, r.Pi), nil
	case "kmeans":
		// Y is orthonormal under Π. For plain k-means, Bach and Jordan make it so
		// under equal weights (Section 7.2).
		y, err := whiten(env, r.Y, count)
		return kMeans(y, count), err
	case "yu_shi":
		return yuShi(unit, count), nil
	}
	return nil, fmt.Errorf("internal error: no rounding %q", name)
}

// procrustes is Algorithm 1. Q is the polar factor of UᵀEG, with U = Π^½·Y, and
// column a of UᵀEG is cluster a's sum of rows less the mean of all k sums.
func procrustes(r *Relaxation, count []float64) *scheme {
	s := &scheme{x: r.Y, weight: make([]float64, len(count))}
	for i, c := range count {
		s.weight[i] = c * math.Sqrt(r.Pi[i]/c)
	}
	s.refit = func(sums dense.Matrix, _ []float64) (rule, error) {
		k := sums.Rows
		mean := make([]float64, k-1)
		for a := range k {
			floats.AddScaled(mean, 1/float64(k), sums.Row(a))
		}
		for a := range k {
			floats.Sub(sums.Row(a), mean)
		}
		q, err := dense.Polar(transpose(sums.Slice(0, k-1)))
		return marginRule(r.Y, q), err
	}
	return s
}

// marginRule picks the largest of (y₁, …, y_{k−1}, 0), for the rows of YQ.
func marginRule(y, q dense.Matrix) rule {
	slopes := dense.New(q.Rows, q.Cols+1)
	slopes.Columns(0, q.Cols).Copy(q)
	return rule{x: y, slopes: slopes}
}

// yuShi rotates the unit rows Ẑ towards the indicator matrix E.
func yuShi(unit dense.Matrix, count []float64) *scheme {
	return &scheme{x: unit, weight: count, refit: func(sums dense.Matrix, _ []float64) (rule, error) {
		r, err := dense.Polar(transpose(sums))
		return rule{x: unit, slopes: r}, err
	}}
}

// kMeans is Algorithm 2. The nearest mean m has the largest y·m − ‖m‖²/2.
func kMeans(y dense.Matrix, weight []float64) *scheme {
	return &scheme{x: y, weight: weight, refit: func(means dense.Matrix, sizes []float64) (rule, error) {
		offsets := make([]float64, len(sizes))
		for a, size := range sizes {
			floats.Scale(1/size, means.Row(a))
			offsets[a] = -floats.Dot(means.Row(a), means.Row(a)) / 2
		}
		return rule{x: y, slopes: transpose(means), offsets: offsets}, nil
	}}
}

// iterate runs the scheme until the partition repeats itself.
func (s *scheme) iterate(env *work.Env, r rule) (*Partition, error) {
	n, k, cols := s.x.Rows, r.slopes.Cols, s.x.Cols
	p := &Partition{Label: make([]int32, n)}
	// An earlier partition, renewed ever more rarely, shows a cycle of any
	// length (Brent). Only a forced node can cause one.
	last, earlier := make([]int32, n), make([]int32, n)
	for round := 1; round <= maxRounds; round++ {
		var err error
		if p.Forced, err = r.assign(env, p.Label); err != nil {
			return nil, err
		}
		if p.Converged = slices.Equal(p.Label, last) || slices.Equal(p.Label, earlier); p.Converged {
			break
		}
		copy(last, p.Label)
		if round&(round-1) == 0 {
			copy(earlier, p.Label)
		}
		sums, err := dense.Sum(env, n, k, cols, func(sums dense.Matrix, lo, hi, _ int) {
			for i := lo; i < hi; i++ {
				floats.AddScaled(sums.Row(int(p.Label[i])), s.weight[i], s.x.Row(i))
			}
		})
		if err != nil {
			return nil, err
		}
		if r, err = s.refit(sums, sizes(p.Label, s.weight, k)); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// assign applies the rule. A cluster left empty takes the node that it comes
// nearest to winning; assign returns the number of those.
func (r rule) assign(env *work.Env, label []int32) (forced int, err error) {
	k := r.slopes.Cols
	top := make([]float64, len(label))
	err = env.For(len(label), dense.Grain, func(lo, end, _ int) {
		panel := dense.New(dense.Panel, k)
		for ; lo < end; lo += dense.Panel {
			scores := panel.Slice(0, min(dense.Panel, end-lo))
			scores.Zero()
			dense.MulAdd(scores, r.x.Slice(lo, lo+scores.Rows), r.slopes)
			for i := range scores.Rows {
				row := scores.Row(i)
				if r.offsets != nil {
					floats.Add(row, r.offsets)
				}
				a := floats.MaxIdx(row)
				label[lo+i], top[lo+i] = int32(a), row[a]
			}
		}
	})
	nodes := make([]int, k)
	for _, a := range label {
		nodes[a]++
	}
	slopes := transpose(r.slopes)
	for a := slices.Index(nodes, 0); a >= 0 && err == nil; a = slices.Index(nodes, 0) {
		node, behind := -1, 0.0
		for i, b := range label {
			if gap := top[i] - floats.Dot(r.x.Row(i), slopes.Row(a)); nodes[b] > 1 && (node < 0 || gap < behind) {
				node, behind = i, gap
			}
		}
		nodes[label[node]]--
		label[node], nodes[a] = int32(a), 1
		forced, err = forced+1, env.Err()
	}
	return forced, err
}

// whiten returns a basis of the centred columns of y that is orthonormal under
// weight. Columns that depend on the others are left out.
func whiten(env *work.Env, y dense.Matrix, weight []float64) (dense.Matrix, error) {
	centered := dense.New(y.Rows, y.Cols)
	centered.Copy(y)
	if err := dense.Center(env, centered, weight); err != nil {
		return y, err
	}
	s, err := (&affinity.Matrix{Weight: weight, Factor: centered}).Top(env, y.Cols, false)
	if err != nil {
		return y, err
	}
	return s.Vectors.Columns(0, max(1, s.Positive())), nil
}

// sizes adds up the weights in each cluster.
func sizes(label []int32, weight []float64, k int) []float64 {
	size := make([]float64, k)
	for i, a := range label {
		size[a] += weight[i]
	}
	return size
}

func transpose(a dense.Matrix) dense.Matrix {
	t := dense.New(a.Cols, a.Rows)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			t.Row(j)[i] = v
		}
	}
	return t
}
