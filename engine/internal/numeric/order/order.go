// Package order finds order statistics without sorting.
package order

import (
	"math"
	"slices"
)

// golden is the golden ratio in 64 bits, whose multiples scatter the pivots.
const golden = 0x9e3779b97f4a7c15

// Median returns the upper median of some values, and reorders them.
func Median(v []float64) float64 { return Nth(v, len(v)/2) }

// Nth returns the value of rank k and puts it at v[k], with none larger before
// it and none smaller after. The standard library can only sort, which costs
// twenty times as much on a million values.
func Nth(v []float64, k int) float64 {
	// Sorting what is left after 64 rounds bounds the cost of unlucky pivots.
	for round := uint64(1); len(v) > 16 && round < 64; round++ {
		at := func(i uint64) float64 { return v[(3*round+i)*golden>>16%uint64(len(v))] }
		a, b, c := at(0), at(1), at(2)
		pivot := max(min(a, b), min(max(a, b), c))
		below := partition(v, pivot)
		if k < below {
			v = v[:below]
			continue
		}
		if below == 0 {
			// The pivot is the least value: set all its copies aside.
			if below = partition(v, math.Nextafter(pivot, math.Inf(1))); k < below {
				return pivot
			}
		}
		v, k = v[below:], k-below
	}
	slices.Sort(v)
	return v[k]
}

// partition moves the values below pivot to the front and counts them. Its loop
// has no branch that depends on the data.
func partition(v []float64, pivot float64) (below int) {
	for i, x := range v {
		v[i], v[below] = v[below], x
		step := 0
		if x < pivot {
			step = 1
		}
		below += step
	}
	return below
}
