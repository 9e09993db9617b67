package lsd

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// maxUpdates bounds the steps. A few hundred are usual.
	maxUpdates = 3000
	// blend is the share of the uniform distribution in the start, as a weight
	// of zero would stay zero.
	blend = 0.05
	// mostChange bounds the factor by which one step changes a weight.
	mostChange = 8
	// window is the number of steps over which progress is judged, since the
	// step length, and so the gain, swings from one to the next.
	window = 10
	// stalled ends the search when a window explains less than this share more
	// of K: the weights then move by about its root.
	stalled = 1e-7
)

// Multiply minimizes the objective on the whole of K by multiplicative updates
// (Section 3.1), for k ≥ 2. It starts where [Rotate] does, but rotates no further.
func Multiply(env *work.Env, kernel *affinity.Matrix, k int) (*Decomposition, error) {
	pl, err := newPlane(env, kernel, k, false)
	if err != nil {
		return nil, err
	}
	rotation, err := pl.start(env, pl.farthest())
	if err != nil {
		return nil, err
	}
	p, err := pl.place(env, rotation)
	if err != nil {
		return nil, err
	}
	floats.Scale(1-blend, p.Data)
	floats.AddConst(blend/float64(k), p.Data)
	now, next := newFit(p), newFit(dense.New(p.Rows, k))
	if err := now.update(env, pl.kernel); err != nil {
		return nil, err
	}
	// The plain update swings about a solution, as P is on both sides of the
	// product, so the first step is half of it.
	length, mark, converged := 0.5, now.explained, now.explained == 0
	for step := 1; step <= maxUpdates && !converged; step++ {
		env.Report("multiplicative updates", float64(step)/float64(step+100))
		if err := now.step(env, next.p, length); err != nil {
			return nil, err
		}
		if err := next.update(env, pl.kernel); err != nil {
			return nil, err
		}
		if next.explained > now.explained {
			now, next, length = next, now, length*1.5
		} else {
			length /= 3
		}
		if step%window == 0 {
			converged, mark = now.explained-mark <= stalled*mark, now.explained
		}
	}
	return pl.finish(env, now.p, converged)
}

// step writes the updated P. With the gradient split as b − a, where a = cKP
// and b = PPᵀP, Lee and Seung multiply by a/b. Here the multiplier of the
// constraint Σp = 1, ⟨p, b − a⟩, is split in the same way and joins the ratio,
// so that the steps stop exactly at the stationary points of Eq. 3. Dividing by
// the sum then brings each row back onto the simplex.
func (f *fit) step(env *work.Env, next dense.Matrix, length float64) error {
	if err := dense.Mul(env, next, f.p, f.gram); err != nil {
		return err
	}
	return dense.Each(env, next.Rows, func(i int) {
		p, kp, row := f.p.Row(i), f.kp.Row(i), next.Row(i)
		var meanUp, meanDown float64
		for a, v := range kp {
			row[a] += f.scale * max(-v, 0) // a negative similarity pushes the other way
			meanUp += p[a] * f.scale * max(v, 0)
			meanDown += p[a] * row[a]
		}
		for a, v := range kp {
			change := length * ((f.scale*max(v, 0)+meanDown)/(row[a]+meanUp+1e-300) - 1)
			factor := min(1+max(change, -change), mostChange)
			if change < 0 {
				factor = 1 / factor
			}
			row[a] = max(p[a]*factor, 1e-12) // from where it can still grow back
		}
		floats.Scale(1/floats.Sum(row), row)
	})
}
