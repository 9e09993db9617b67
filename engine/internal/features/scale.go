package features

import "slices"

// plainlyDifferent returns the ratio of ranges beyond which this many columns
// are taken to be in different units. Up to three may well be coordinates of a
// physical space, whose shapes rescaling would distort. More are measurements,
// and ranges that differ by chance stay within a factor of 2.
func plainlyDifferent(columns int) float64 {
	if columns <= 3 {
		return 20
	}
	return 2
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
	case slices.Max(widths)/plainlyDifferent(len(widths)) > slices.Min(widths):
		return "range"
	}
	return "none"
}
