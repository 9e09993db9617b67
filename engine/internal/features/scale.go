package features

import "slices"

// plainlyDifferent is the ratio of ranges beyond which columns are taken to be
// in different units. Below it they may well be coordinates of one space, whose
// shapes rescaling would distort.
const plainlyDifferent = 20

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
	case slices.Max(widths)/plainlyDifferent > slices.Min(widths):
		return "range"
	}
	return "none"
}
