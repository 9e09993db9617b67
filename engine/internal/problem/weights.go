package problem

import "math"

// BreakTie returns the place of the largest weight. If several are equal it
// raises the first by one bit, so that every reader finds the same strongest
// cluster, however the clusters are numbered or sorted.
func BreakTie(w []float64) (best int) {
	tied := false
	for c := 1; c < len(w); c++ {
		if w[c] >= w[best] {
			if tied = w[c] == w[best]; !tied {
				best = c
			}
		}
	}
	if tied {
		w[best] = math.Nextafter(w[best], 1)
	}
	return best
}

// FillNaN marks values as not applying.
func FillNaN[T float32 | float64](values []T) {
	for i := range values {
		values[i] = T(math.NaN())
	}
}
