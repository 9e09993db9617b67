package lsd

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// maxRotations bounds the steps from one start. Tens are usual.
	maxRotations = 1000
	// settled ends a search when a step gains less than this share of the
	// error. The paper's 1e-6 is absolute, which ties it to the size of K.
	settled = 1e-6
	// inside is the mean squared distance from the simplex that is round-off.
	inside = 1e-22
)

// Rotate is the paper's Algorithm 1, for k ≥ 2. Of several seeded starts it
// keeps the one with the lowest objective on the rank-k part of K (Eq. 12).
func Rotate(env *work.Env, kernel *affinity.Matrix, k int) (*Decomposition, error) {
	pl, err := newPlane(env, kernel, k, false)
	if err != nil {
		return nil, err
	}
	starts := dense.Starts(kernel.Size(), k)
	if k == 2 {
		starts = 1 // the only freedom is the order of the two clusters
	}
	rng := rand.New(rand.NewPCG(env.Seed, uint64(k)))
	lowRank := &affinity.Matrix{Weight: kernel.Weight, Factor: pl.z}
	var best *Decomposition
	bestExplained := 0.0
	for s, first := 0, pl.farthest(); s < starts; s, first = s+1, dense.Draw(rng, kernel.Weight) {
		env.Report("rotation", float64(s)/float64(starts))
		d, err := pl.rotateFrom(env, first)
		if err != nil {
			return nil, err
		}
		f := newFit(d.P)
		if err := f.update(env, lowRank); err != nil {
			return nil, err
		}
		if best == nil || d.Forced < best.Forced || d.Forced == best.Forced && f.explained > bestExplained {
			best, bestExplained = d, f.explained
		}
	}
	return best, nil
}

// rotateFrom alternates projection onto the simplex with a Procrustes rotation
// towards the projections (Section 3.4). Rows that are already inside hold
// such a step back, so it is stretched for as long as that lowers the error;
// the plain step never raises it.
func (pl *plane) rotateFrom(env *work.Env, first int) (*Decomposition, error) {
	rotation, err := pl.start(env, first)
	if err != nil {
		return nil, err
	}
	gram, err := dense.Cross(env, pl.x, pl.x, pl.kernel.Weight)
	if err != nil {
		return nil, err
	}
	pull, outside, err := pl.pull(env, rotation)
	if err != nil {
		return nil, err
	}
	k, floor := gram.Rows, inside*floats.Sum(pl.kernel.Weight)
	converged := k == 2 || outside <= floor
	for step, stretch := 0, 1.0; step < maxRotations && !converged; step++ {
		t := dense.New(k, k) // XᵀP = XᵀX·R + Xᵀ(P − XR)
		floats.ScaleTo(t.Data, stretch, pull.Data)
		dense.MulAdd(t, gram, rotation)
		next, err := pl.align(t)
		if err != nil {
			return nil, err
		}
		nextPull, nextOutside, err := pl.pull(env, next)
		if err != nil {
			return nil, err
		}
		gain := outside - nextOutside
		if gain > 0 {
			rotation, pull, outside = next, nextPull, nextOutside
		}
		if gain > settled*outside {
			stretch, converged = 2*stretch, outside <= floor
		} else {
			stretch, converged = math.Max(1, stretch/8), stretch == 1
		}
	}
	p, err := pl.place(env, rotation)
	if err != nil {
		return nil, err
	}
	return pl.finish(env, p, converged)
}

// pull returns Xᵀ(P − XR) and ‖P − XR‖², where P is XR projected onto the simplex.
func (pl *plane) pull(env *work.Env, rotation dense.Matrix) (dense.Matrix, float64, error) {
	k := rotation.Rows
	scratch := make([]dense.Matrix, env.Threads)
	// The sum has one more row, for the error.
	sum, err := dense.Sum(env, pl.x.Rows, k+1, k, func(sum dense.Matrix, lo, hi, worker int) {
		if scratch[worker].Data == nil {
			scratch[worker] = dense.New(dense.Panel+1, k)
		}
		moves, p := scratch[worker].Slice(0, hi-lo), scratch[worker].Row(dense.Panel)
		moves.Zero()
		dense.MulAdd(moves, pl.x.Slice(lo, hi), rotation)
		for i, w := range pl.kernel.Weight[lo:hi] {
			move := moves.Row(i)
			project(p, move)
			floats.Sub(p, move)
			sum.Row(k)[0] += w * floats.Dot(p, p)
			floats.ScaleTo(move, w, p)
		}
		dense.TMulAdd(sum.Slice(0, k), pl.x.Slice(lo, hi), moves)
	})
	return dense.Wrap(sum.Data, k, k), sum.Row(k)[0], err
}
