package margin

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Variance is tr(S_W) of Section 4: the mean squared distance from an item to
// its cluster's mean, in the feature space of the kernel. π is the kernel's weights.
type Variance struct{ Kernel *affinity.Matrix }

// Relax takes the top eigenvectors of the centred kernel (Section 4.1).
func (v *Variance) Relax(env *work.Env, k int) (*Relaxation, error) {
	pi := v.Kernel.Weight
	top, err := v.Kernel.Top(env, k-1, true)
	if err != nil {
		return nil, err
	}
	if top.Positive() < k-1 {
		return nil, &affinity.RankError{Wanted: k, Possible: top.Positive() + 1}
	}
	spread, err := v.Value(env, make([]int32, len(pi)), 1)
	if err != nil {
		return nil, err
	}
	r := &Relaxation{Y: top.Vectors, Pi: pi, Value: spread - floats.Sum(top.Values)/floats.Sum(pi), Converged: top.Converged}
	return r, dense.Center(env, r.Y, pi)
}

// Value uses that a cluster's scatter is Σπ·K(i,i) less the sum of K within it over its size.
func (v *Variance) Value(env *work.Env, label []int32, k int) (float64, error) {
	diagonal, err := v.Kernel.Diagonal(env)
	if err != nil {
		return 0, err
	}
	sum, size, err := v.Kernel.Within(env, label, k)
	floats.Div(sum, size)
	return (floats.Dot(diagonal, v.Kernel.Weight) - floats.Sum(sum)) / floats.Sum(size), err
}
