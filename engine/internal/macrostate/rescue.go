package macrostate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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

// rescue returns a feasible point near x at which every cluster is the strongest
// at some node, or nil if it finds none.
//
// A cluster that wins nowhere is given a share of the cluster that beats it where
// it comes closest. Such a transfer keeps every weight non-negative and within
// the span of the eigenvectors, and leaves the other clusters alone.
func (r *refiner) rescue(x []float64) ([]float64, error) {
	k := r.k
	if r.representativesHold(x) {
		return x, nil
	}
	x = slices.Clone(x)
	// One transfer can undo another, so allow a few rounds.
	for range 4 {
		// For each cluster, the node where it is least far behind the best of the others.
		found, err := r.search(r.psi, x, 1, math.Inf(1), func(e *extremes, i int, w []float64) {
			best, margin := lead(w)
			e.offer(best, -margin, i)
			for a, v := range w {
				e.offer(a, 1-v/w[best], i)
			}
		})
		if err != nil {
			return nil, err
		}
		if floats.Max(found.value) <= -winMargin {
			return x, nil
		}
		for a, i := range found.row {
			if found.value[a] <= -winMargin {
				continue
			}
			m := r.transform(x)
			w := r.psi.image(m, i)
			own := w[a]
			w[a] = -1
			rival := floats.MaxIdx(w)
			home := r.psi.image(m, found.row[rival])
			// The rival keeps the nodes where w_a/w_rival is below a threshold. Put
			// that just under the ratio here, but above the ratio at its clearest win.
			ratio := own / w[rival]
			threshold := max(ratio-0.01, (ratio+home[a]/home[rival])/2)
			if !(threshold < 1) {
				continue
			}
			share := (1 - threshold) / 2
			floats.AddScaled(x[a*k:(a+1)*k], share, x[rival*k:(rival+1)*k])
			floats.Scale(1-share, x[rival*k:(rival+1)*k])
		}
	}
	return nil, nil
}

// representativesHold reports whether each cluster wins its own representative.
func (r *refiner) representativesHold(x []float64) bool {
	columns := transpose(x, r.k)
	for a := range r.k {
		if best, margin := lead(columns[a*r.k : (a+1)*r.k]); best != a || margin < winMargin {
			return false
		}
	}
	return true
}
