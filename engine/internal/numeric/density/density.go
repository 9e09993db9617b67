// Package density finds dips in the distribution of one variable. gonum has
// histograms, but no kernel estimate and no test for modes.
package density

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Smooth averages a histogram under a Gaussian whose deviation is given in
// bins. The result is in the unit in which its variance equals its mean, as
// that of a count does.
func Smooth(counts []float64, width float64) []float64 {
	reach := min(len(counts)-1, int(3.5*width))
	kernel := make([]float64, 2*reach+1)
	// Each value of a Gaussian is the last times a ratio that itself falls by a constant factor.
	value, ratio, fall := math.Sqrt2, math.Exp(-0.5/(width*width)), math.Exp(-1/(width*width))
	for d := range reach + 1 {
		kernel[reach-d], kernel[reach+d] = value, value
		value, ratio = value*ratio, ratio*fall
	}
	smooth := make([]float64, len(counts))
	for at, count := range counts {
		if count == 0 {
			continue
		}
		lo, hi := max(0, at-reach), min(len(counts), at+reach+1)
		floats.AddScaled(smooth[lo:hi], count, kernel[lo-at+reach:hi-at+reach])
	}
	return smooth
}

// rimsOf returns, for each bin, the lower of the highest values on its two sides.
func rimsOf(smooth []float64) []float64 {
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
		for at, rim := range rimsOf(smooth) {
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
