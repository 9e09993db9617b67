package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// unimodal returns as many values, between the same ends, from the likeliest density
// with one mode (Grenander 1956): the gaps between sorted values are pooled until they
// narrow to one place and widen from there.
func unimodal(sorted []float64) []float64 {
	gaps := floats.SubTo(make([]float64, len(sorted)-1), sorted[1:], sorted[:len(sorted)-1])
	backward := slices.Clone(gaps)
	slices.Reverse(backward)
	// Without a floor, the mode would go to any two values that are equal.
	floor := floats.Sum(gaps)*3e-4 + math.SmallestNonzeroFloat64
	_, left := narrowing(gaps, floor)
	_, right := narrowing(backward, floor)
	slices.Reverse(right)
	floats.Add(left, right)
	mode := floats.MinIdx(left)
	rising, _ := narrowing(gaps[:mode], floor)
	falling, _ := narrowing(backward[:len(gaps)-mode], floor)
	slices.Reverse(falling)
	values := append(make([]float64, 0, len(sorted)), sorted[0])
	for _, r := range append(rising, falling...) {
		for range int(r.count) {
			values = append(values, values[len(values)-1]+r.width/r.count)
		}
	}
	return values
}

// run is some gaps that are given one size.
type run struct{ width, count float64 }

// narrowing pools adjacent gaps until none is wider than the one before. It also returns
// the negative log likelihood of doing so to the first 0, 1, 2… of them.
func narrowing(gaps []float64, floor float64) (runs []run, costs []float64) {
	costs, totals := make([]float64, 1, len(gaps)+1), []float64{0}
	for _, gap := range gaps {
		r := run{gap, 1}
		for last := len(runs) - 1; last >= 0 && runs[last].width*r.count <= r.width*runs[last].count; last-- {
			r, runs = run{r.width + runs[last].width, r.count + runs[last].count}, runs[:last]
		}
		total := totals[len(runs)] + r.count*math.Log(r.width/r.count+floor)
		totals, runs, costs = append(totals[:len(runs)+1], total), append(runs, r), append(costs, total)
	}
	return runs, costs
}
