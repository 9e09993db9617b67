// Package model scores new rows against a finished clustering, and encodes what
// it needs for that.
package model

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Model is the distinct rows of a fit with their weights, and the transform
// that puts new rows among them. Predictions may run at the same time.
type Model struct {
	Transform *features.Transform
	Points    *space.Points
	K         int
	Weights   []float64 // k for each point, NaN for an outlier
	hard      bool      // every weight is 0 or 1

	indexing sync.Mutex
	index    *neighbors.Index // built by the first prediction
}

// New makes a model, which takes over the weights. Unless the method is fuzzy,
// whole weights make a model that predicts only whole weights.
func New(transform *features.Transform, points *space.Points, k int, weights []float64, fuzzy bool) *Model {
	return &Model{Transform: transform, Points: points, K: k, Weights: weights, hard: !fuzzy && countFractions(weights) == 0}
}

// Predict returns K weights for each row of a table, or NaNs for a row that it
// cannot place.
func (m *Model) Predict(env *work.Env, table *features.Table) ([]float64, error) {
	points, placed, err := m.Transform.Apply(env, table)
	if err != nil || m.K == 0 {
		return nil, err
	}
	index, err := m.indexed(env)
	if err != nil {
		return nil, err
	}
	weights := make([]float64, points.N*m.K)
	// A search may cost a pass over the model in many dimensions, so the pieces
	// shrink with them to stay interruptible.
	err = env.For(points.N, max(1024/points.Dim, 1), func(lo, hi, _ int) {
		var near []neighbors.Neighbor
		for i := lo; i < hi; i++ {
			w := weights[i*m.K:][:m.K]
			if placed[i] {
				if near = index.Nearest(points.Row(i), consulted, near); m.extend(w, near) {
					continue
				}
				known := m.Transform.Known(table, i)
				if known != nil && near[0].Dist > 0 && env.Err() == nil && m.extendFrom(known, w, points.Row(i)) {
					continue
				}
			}
			problem.FillNaN(w)
		}
	})
	if err != nil {
		return nil, err
	}
	return weights, nil
}

func (m *Model) indexed(env *work.Env) (*neighbors.Index, error) {
	m.indexing.Lock()
	defer m.indexing.Unlock()
	if m.index == nil {
		index, err := neighbors.NewIndex(env, m.Points)
		if err != nil {
			return nil, err
		}
		m.index = index
	}
	return m.index, nil
}

// consulted is the number of neighbours behind a prediction. The kernel gives
// the last of them about a hundredth of the say, so more would change nothing.
const consulted = 10

func (m *Model) weightsOf(n neighbors.Neighbor) []float64 { return m.Weights[int(n.Index)*m.K:][:m.K] }

// extend is the Nyström extension of the weights to a point with the given
// neighbours. It reports whether there is an answer.
//
// The kernel is exp(−d²/2h²)/d², as in Eq. 24 of White and Shalloway 2009, with
// h half the distance of the last neighbour. Its pole makes the extension pass
// through the weights of the fit.
func (m *Model) extend(w []float64, near []neighbors.Neighbor) bool {
	if math.IsNaN(m.weightsOf(near[0])[0]) {
		return false
	}
	if near[0].Dist == 0 {
		copy(w, m.weightsOf(near[0]))
		return true
	}
	if m.isFar(near) {
		return false
	}
	sum, last := 0.0, float64(near[len(near)-1].Dist)
	for _, n := range m.withoutOutliers(near) {
		d := float64(n.Dist) / last
		kernel := math.Exp(-2*d*d) / (d * d)
		sum += kernel
		floats.AddScaled(w, kernel, m.weightsOf(n))
	}
	for c := range w {
		w[c] = min(w[c]/sum, 1)
	}
	if best := problem.BreakTie(w); m.hard {
		clear(w)
		w[best] = 1
	}
	return true
}

// withoutOutliers filters near in place. Its first loop has no branch, so the
// cache misses of all the rows overlap; they are most of a prediction's cost.
func (m *Model) withoutOutliers(near []neighbors.Neighbor) []neighbors.Neighbor {
	probe := 0.0
	for _, n := range near {
		w := m.weightsOf(n)
		probe += w[0] + w[len(w)-1]
	}
	if !math.IsNaN(probe) {
		return near
	}
	return slices.DeleteFunc(near, func(n neighbors.Neighbor) bool { return math.IsNaN(m.weightsOf(n)[0]) })
}

// isFar reports whether a point lies outside the data: its neighbours are all
// about equally far from it, and much closer to one another. The test has no
// length of its own, so it serves dense and sparse regions alike.
func (m *Model) isFar(near []neighbors.Neighbor) bool {
	// A neighbour's spacing is its distance to the third nearest of the others,
	// which one close pair cannot shrink. In an even planar cloud a hole of three
	// spacings' radius would have held some thirty rows, so chance leaves none.
	const rank, spacings = 3, 3
	first := float64(near[0].Dist)
	if near[0].Dist <= touching || 2*first <= float64(near[len(near)-1].Dist) {
		return false
	}
	// The median spacing decides, so that one stray neighbour does not.
	loose := 0
	for _, a := range near {
		within := -1 // a itself
		for _, b := range near {
			if spacings*m.Points.Distance(int(a.Index), int(b.Index)) < first {
				within++
			}
		}
		if within < min(rank, len(near)-1) {
			if loose++; 2*loose >= len(near) {
				return false
			}
		}
	}
	return true
}
