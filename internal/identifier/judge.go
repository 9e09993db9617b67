package identifier

import (
	"math"
	"slices"
)

// Sign says why a column seems not to be a measurement, in words that follow its name.
type Sign string

// The signs that [Judge] finds.
const (
	Key       Sign = "is named like an identifier"
	RowNumber Sign = "looks like a row number"
	Code      Sign = "looks like a code"
	Long      Sign = "looks like a long identifier"
	Rank      Sign = "looks like a rank or a row number"
)

const (
	// mostRatings is the most values of a rating or of a short ranking, which are answers.
	mostRatings = 12
	// leastShape is the fewest different values whose spread says anything.
	leastShape = 20
	// shortestCode is the first number that is long enough to be told for a code by its digits.
	shortestCode = 1e4
)

// Judge returns the sign that a column does not measure its rows, or "". NaNs are passed over.
func Judge(column string, values []float64) Sign {
	// Tied ranks may be halves.
	if slices.ContainsFunc(values, func(x float64) bool { return 2*x != math.Trunc(2*x) && !math.IsNaN(x) }) {
		return ""
	}
	whole, words := Whole(values), Words(column)
	if whole && Named(column) {
		return Key
	}
	named := whole && !quantity.MatchString(words)
	code, longCode, thing := named && codeName.MatchString(words), named && longCodeName.MatchString(words), named && thingName.MatchString(words)
	rank := rankName.MatchString(words)
	var levels []float64
	var counts []int32
	if code || longCode || thing || rank || worthSorting(values) {
		levels, counts = tabulate(values)
	}
	switch n := len(levels); {
	// A flag means the same whatever its two values are.
	case n > 2 && (code || longCode && levels[n/2] >= 1000), thing && n > mostRatings && levels[0] >= 0:
		return Code
	case rank && n > mostRatings, ranks(levels, counts):
		return Rank
	case !whole:
		return ""
	case Counter(values) || Serial(values):
		return RowNumber
	}
	return digits(levels)
}

// worthSorting says whether values have the range of ranks or of codes, as few measurements do.
func worthSorting(values []float64) bool {
	least, most, rows := math.Inf(1), math.Inf(-1), 0.0
	for _, x := range values {
		if !math.IsNaN(x) {
			least, most, rows = min(least, x), max(most, x), rows+1
		}
	}
	return least >= shortestCode || least >= 1 && rows/2 < most && most <= rows
}

// tabulate returns the different values in order, and how often each comes.
func tabulate(values []float64) (levels []float64, counts []int32) {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	levels = sorted[:0]
	for _, x := range sorted {
		if len(levels) == 0 || x != levels[len(levels)-1] {
			levels, counts = append(levels, x), append(counts, 0)
		}
		counts[len(counts)-1]++
	}
	return levels, counts
}

// ranks says whether values are the places of their rows in some order, counted from 1.
// Tied rows may share the first of their places, the last or the mean, or leave no gap.
func ranks(levels []float64, counts []int32) bool {
	rows, placed, dense := 0.0, true, true
	for i, x := range levels {
		placed, dense = placed && rows < x && x <= rows+float64(counts[i]), dense && x == float64(i+1)
		rows += float64(counts[i])
	}
	// So many values would be left unused by chance.
	m := float64(len(levels))
	unused := m * math.Exp(-rows/m)
	return 2*m > rows && (placed && m > mostRatings || dense && unused >= collisions)
}

// digits judges different integers, in order, as strings of digits. Codes have a fixed
// length. Amounts have none, and thin out toward the ends of their range.
func digits(levels []float64) Sign {
	const long, vast = 1e8, 1e15
	n := len(levels)
	if n < leastShape {
		return ""
	}
	least, most := levels[0], levels[n-1]
	if least < shortestCode || most > math.MaxUint64 || isTime(least, most) || isRounded(levels) {
		return ""
	}
	limit := 1.0 // the first number that has a digit more
	for limit <= least {
		limit *= 10
	}
	// Values that are spread over all of a length come this close to its ends.
	margin := limit * max(0.02, 4/float64(n))
	topFifth, _ := slices.BinarySearch(levels, 0.8*limit)
	full := most < limit && most > limit-margin && 12*(n-topFifth) >= n
	switch {
	case least >= vast, least >= long && most < limit && (full || sharePrefixes(levels, limit/1000)):
		return Long
	case full && least < limit/10+margin && n >= 2*leastShape:
		return Code
	}
	return ""
}

// isTime says whether a range could be of Unix times from 1990 to 2040, in seconds or a finer unit.
func isTime(least, most float64) bool {
	return slices.ContainsFunc([]float64{1, 1e3, 1e6, 1e9}, func(unit float64) bool { return least >= 6.3e8*unit && most <= 2.2e9*unit })
}

// isRounded says whether most values end in 0, as amounts may and codes do not.
func isRounded(levels []float64) bool {
	round := 0
	for _, x := range levels {
		if math.Mod(x, 10) == 0 {
			round++
		}
	}
	return 2*round > len(levels)
}

// sharePrefixes says whether values start in only a few ways, as telephone numbers and
// those of one batch do. A prefix is a value's whole number of units.
func sharePrefixes(levels []float64, unit float64) bool {
	const few = 5
	prefixes := 1
	for i, x := range levels[1:] {
		if math.Floor(x/unit) != math.Floor(levels[i]/unit) {
			prefixes++
		}
	}
	possible := int((levels[len(levels)-1] - levels[0]) / unit)
	return prefixes <= max(few, min(len(levels), possible)/10)
}
