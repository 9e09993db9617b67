package uncertainty

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/lp"
)

const (
	// winMargin is how far a cluster must lead at a node to count as its
	// strongest, so that round-off in later arithmetic cannot undo the lead.
	winMargin = 1e-5
	// clearMargin is the lead that a cluster must have somewhere to be more than
	// a copy of another. Copies differ by about moveTol, real clusters by tenths.
	clearMargin = 0.05
)

// lead returns the strongest cluster and how far it is ahead of the next.
func lead(w []float64) (int, float64) {
	best, second := 0, math.Inf(-1)
	for a := 1; a < len(w); a++ {
		if w[a] > w[best] {
			best, second = a, w[best]
		} else if w[a] > second {
			second = w[a]
		}
	}
	return best, w[best] - second
}

// losers returns the clusters that lead by the margin at no node, and for every
// cluster the node where it does best against the others.
func (r *refiner) losers(x []float64, margin float64) (losing, bestAt []int, err error) {
	if r.representativesHold(x, margin) {
		return nil, r.corners, nil
	}
	found, err := r.search(r.psi, x, r.k, math.Inf(1), func(e *extremes, i int, w []float64) {
		best, ahead := lead(w)
		e.offer(best, -ahead, i)
		for a, v := range w {
			e.offer(a, 1-v/w[best], i)
		}
	})
	if err != nil {
		return nil, nil, err
	}
	for a, behind := range found.value {
		if behind > -margin {
			losing = append(losing, a)
		}
	}
	return losing, found.row, nil
}

// rescue replaces a minimum x at which some cluster wins no node clearly. Φ does
// not forbid that, and where k is more than the data supports it may even be least
// with one group halved into two proportional clusters.
//
// The replacement is the smallest simplex around the nodes. If a cluster loses
// there too, it is handed weight, and then the answer moves back toward the
// start, where none loses.
func (r *refiner) rescue(x []float64, converged bool) ([]float64, bool, error) {
	k := r.k
	smallest, err := r.smallestSimplex()
	if err != nil {
		return nil, false, err
	}
	if converged = converged && smallest != nil; smallest != nil {
		x = smallest
	}
	ceiling := phi(r.transform(r.start), k)
	for _, back := range []float64{0, 1.0 / 256, 1.0 / 32, 1.0 / 4} {
		blend := between(x, r.start, back)
		ok, err := r.handOver(blend)
		if err != nil || ok && phi(r.transform(blend), k) <= ceiling {
			return blend, converged, err
		}
	}
	return r.start, false, nil
}

// smallestSimplex maximizes det M, the other objective of the paper's Section V,
// which is zero where clusters are proportional. It returns nil if the budget
// does not allow a single step.
func (r *refiner) smallestSimplex() (x []float64, err error) {
	// The first few steps do nearly all the work: a later one that enlarges the
	// determinant by under 1% changes no cluster's shape.
	const steps, leastGain = 10, 0.01
	k := r.k
	logDet := func(x []float64) float64 {
		size, _ := mat.LogDet(mat.NewDense(k, k, x))
		return size
	}
	for step, at := 0, r.start; step < steps; step, at = step+1, x {
		gradient := mat.NewDense(k, k, nil)
		if invertible := gradient.Inverse(mat.NewDense(k, k, at).T()) == nil; !invertible {
			break
		}
		target, optimal, err := r.solve(gradient.RawMatrix().Data)
		if err != nil && !errors.Is(err, lp.ErrNumerical) {
			return nil, err
		}
		if !optimal {
			break
		}
		before := logDet(at)
		best := before
		for _, t := range []float64{1, 0.9, 0.7, 0.5, 0.25} {
			if next := between(at, target, t); logDet(next) > best {
				x, best = next, logDet(next)
			}
		}
		if best-before < leastGain {
			break
		}
	}
	return x, nil
}

// between returns the point a share t of the way from one point to another.
func between(from, to []float64, t float64) []float64 {
	x := floats.ScaleTo(make([]float64, len(from)), 1-t, from)
	floats.AddScaled(x, t, to)
	return x
}

// handOver gives each cluster that wins nowhere a share of the cluster that beats
// it where it comes closest, and reports whether every cluster then wins. Such a
// transfer keeps the weights non-negative and within the span of the eigenvectors.
func (r *refiner) handOver(x []float64) (bool, error) {
	const rounds = 4 // as one transfer can undo another
	k := r.k
	for range rounds {
		losing, bestAt, err := r.losers(x, winMargin)
		if err != nil || losing == nil {
			return err == nil, err
		}
		for _, a := range losing {
			m := r.transform(x)
			w := r.psi.image(m, bestAt[a])
			own := w[a]
			w[a] = -1
			rival := floats.MaxIdx(w)
			home := r.psi.image(m, bestAt[rival])
			// The rival keeps the nodes where w_a/w_rival is below a threshold. Put
			// that just under the ratio here, but above the ratio at its clearest win.
			ratio := own / w[rival]
			if threshold := max(ratio-0.01, (ratio+home[a]/home[rival])/2); threshold < 1 {
				share := (1 - threshold) / 2
				floats.AddScaled(x[a*k:(a+1)*k], share, x[rival*k:(rival+1)*k])
				floats.Scale(1-share, x[rival*k:(rival+1)*k])
			}
		}
	}
	return false, nil
}

// representativesHold reports whether each cluster wins its own representative.
func (r *refiner) representativesHold(x []float64, margin float64) bool {
	columns := transpose(x, r.k)
	for a := range r.k {
		if best, ahead := lead(columns[a*r.k : (a+1)*r.k]); best != a || ahead < margin {
			return false
		}
	}
	return true
}
