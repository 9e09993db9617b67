// Package density finds dips in the distribution of one variable. gonum has
// histograms, but no kernel estimate and no test for modes.
package density

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Smooth averages a histogram under a Gaussian whose deviation is given in
// bins. The result is in the unit in which its variance equals its mean, as
// that of a count does.
func Smooth(counts []float64, width float64) []float64 {
	kernel := make([]float64, min(len(counts), int(3.5*width)+1))
	for d := range kernel {
		kernel[d] = math.Sqrt2 * math.Exp(-float64(d*d)/(2*width*width))
	}
	smooth := make([]float64, len(counts))
	for at, count := range counts {
		if count == 0 {
			continue
		}
		for to := max(0, at-len(kernel)+1); to < min(len(counts), at+len(kernel)); to++ {
			smooth[to] += count * kernel[max(to-at, at-to)]
		}
	}
	return smooth
}

// Rims returns, for each bin, the lower of the highest values on its two sides.
func Rims(smooth []float64) []float64 {
	rims, highest := make([]float64, len(smooth)), 0.0
	for at, v := range smooth {
		highest = max(highest, v)
		rims[at] = highest
	}
	highest = 0
	for at, v := range slices.Backward(smooth) {
		highest = max(highest, v)
		rims[at] = min(rims[at], highest)
	}
	return rims
}

// Sigmas returns by how many standard errors one count lies below another,
// after Anscombe's transform.
func Sigmas(rim, floor float64) float64 {
	return math.Sqrt2 * (math.Sqrt(rim+3.0/8) - math.Sqrt(floor+3.0/8))
}

const (
	bins = 256
	// A valley falls to half its rim, and by so many standard errors.
	significant = 3
)

// Valleys returns the places between the separate modes of sorted values. step
// is that of their grid, if any, whose own gaps are not valleys.
func Valleys(sorted []float64, step float64) []float64 {
	// A third of Silverman's width, which is meant for one mode.
	width := max(0.35*stat.PopStdDev(sorted, nil)*math.Pow(float64(len(sorted)), -0.2), 0.6*step)
	if !(width > 0) {
		return nil
	}
	lo := sorted[0] - 3*width
	bin := (sorted[len(sorted)-1] + 3*width - lo) / bins
	counts := make([]float64, bins)
	for _, x := range sorted {
		counts[max(0, min(bins-1, int((x-lo)/bin)))]++
	}
	var valleys []float64
	var divide func(smooth []float64, first int)
	divide = func(smooth []float64, first int) {
		deepest, best := 0, float64(significant)
		for at, rim := range Rims(smooth) {
			if z := Sigmas(rim, smooth[at]); z > best && 2*smooth[at] < rim {
				deepest, best = at, z
			}
		}
		if deepest > 0 {
			divide(smooth[:deepest], first)
			valleys = append(valleys, lo+bin*(float64(first+deepest)+0.5))
			divide(smooth[deepest:], first+deepest)
		}
	}
	divide(Smooth(counts, max(1, width/bin)), 0)
	return valleys
}
