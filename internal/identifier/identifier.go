// Package identifier recognises columns of numbers that name rows, and do not measure them.
package identifier

import (
	"math"
	"slices"
)

// Whole says whether every value is an integer or NaN.
func Whole(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) && !math.IsNaN(x) })
}

// collisions is how many equal pairs chance must be expected to give, for it to
// be telling that there is none: e⁻⁶ is 1 in 400.
const collisions = 6

// Serial says whether integers were handed out, not measured: no two are equal,
// though they lie so close that measurements would be. NaNs are passed over.
func Serial(integers []float64) bool {
	// Most columns repeat a value early, and need no sorting.
	const glance = 512
	if len(integers) > glance && distinct(integers[:glance]) == nil {
		return false
	}
	sorted := distinct(integers)
	if len(sorted) < 8 {
		return false
	}
	step := 0.0 // they may count in tens
	for i, x := range sorted[1:] {
		for gap := x - sorted[i]; gap > 0 && step != 1; {
			step, gap = gap, math.Mod(step, gap)
		}
	}
	// Where m values fill a share f of their places, n draws all differ with a
	// probability of exp(−m·(1 + (1−f)·log(1−f)/f)).
	const window = 16
	surprise := 0.0
	for run := range slices.Chunk(sorted, window) {
		m := float64(len(run))
		if filled := (m - 1) * step / (run[len(run)-1] - run[0]); filled >= 1 {
			surprise += m - 1
		} else if filled > 1e-9 {
			surprise += (m - 1) * (1 + (1-filled)*math.Log1p(-filled)/filled)
		}
	}
	// Numbers that are handed out in short runs fill no window. By chance, two
	// values are equal half as often as they are one step apart.
	adjacent := 0.0
	for i, x := range sorted[1:] {
		if x-sorted[i] == step {
			adjacent++
		}
	}
	return max(surprise, adjacent*math.Log(1.5)) >= collisions
}

// distinct returns the values in order, without NaNs, or nil if two are equal.
func distinct(values []float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	if n := len(sorted); len(slices.Compact(sorted)) < n {
		return nil
	}
	return sorted
}

// Counter says whether integers rise from row to row at a steady pace, as those
// of a counter do however many it skips. Sorted measurements bunch up instead.
func Counter(integers []float64) bool {
	const leastRows, wander = 24, 0.1
	n := len(integers)
	if n < leastRows {
		return false
	}
	first, span := integers[0], integers[n-1]-integers[0]
	for i := 1; i < n; i++ {
		if !(integers[i] > integers[i-1]) || math.Abs((integers[i]-first)/span-float64(i)/float64(n-1)) > wander {
			return false
		}
	}
	return true
}
