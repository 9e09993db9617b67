// Package circle averages values that wrap round, such as longitudes.
//
// The mean of such values is taken in three steps: find their circular mean with a
// [Sum], move each to within half a period of that with [Period.Near], and average
// as usual. Values that do not straddle the seam therefore keep their ordinary mean.
package circle

import "math"

// Period is the length after which values repeat.
type Period float64

// Degrees is the period of a longitude.
const Degrees Period = 360

// Near returns the value that is equivalent to x and nearest to centre.
func (p Period) Near(x, centre float64) float64 {
	return x - float64(p)*math.RoundToEven((x-centre)/float64(p))
}

// Middle returns the centre of the range in which values from least to most are
// written: 0 for longitudes from −180 to 180, and 180 for those from 0 to 360.
func (p Period) Middle(least, most float64) float64 {
	switch half := float64(p) / 2; {
	case most > half:
		return half
	case least < -half:
		return -half
	}
	return 0
}

// Sum is a sum of unit vectors, one for each value.
type Sum struct{ Sin, Cos float64 }

// Unit returns the vector of one value.
func (p Period) Unit(x float64) Sum {
	sin, cos := math.Sincos(2 * math.Pi * x / float64(p))
	return Sum{sin, cos}
}

// Add adds a multiple of another sum.
func (s *Sum) Add(other Sum, weight float64) {
	s.Sin += weight * other.Sin
	s.Cos += weight * other.Cos
}

// Direction returns the circular mean of the values behind a sum.
func (p Period) Direction(s Sum) float64 {
	return math.Atan2(s.Sin, s.Cos) * float64(p) / (2 * math.Pi)
}
