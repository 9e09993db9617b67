package features

import "slices"

// plainlyDifferent says whether columns with these ranges are in different
// units. Up to three may well be coordinates of a physical space, whose shapes
// rescaling would distort, so it takes a ratio of 20. More are measurements, and
// a ratio of 2 between the quartiles of the ranges is enough. A few wide columns
// among many alike are not: they are wide because the groups differ in them.
func plainlyDifferent(widths []float64) bool {
	w, n := slices.Sorted(slices.Values(widths)), len(widths)
	return w[n-1]/20 > w[0] || n > 3 && w[3*n/4]/2 > w[n/4]
}

// autoScale is the rule of scale=auto. widths has the range of each column of
// numbers or vectors that varies, wild values apart.
//
// It scales to the range, not to the standard deviation: a column that splits
// into groups has a large deviation for its range, and z-scores would shrink
// just the columns that matter.
func autoScale(widths []float64, categories bool) (scale string) {
	switch {
	case len(widths) == 0:
		return "none"
	case categories: // a change of category shares no unit with a number
		return "range"
	case plainlyDifferent(widths):
		return "range"
	}
	return "none"
}
