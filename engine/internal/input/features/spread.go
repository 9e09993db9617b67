package features

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
)

// spread describes a column without its wild values. Its figures are of
// the values times pre, a power of two that brings them near 1, so that no
// magnitude overflows or underflows.
type spread struct {
	pre            float64
	lo, hi, median float64
	mean, stddev   float64 // only if asked for
	// rare says that all but a few values are equal, so that those few set the
	// range. They may be a flag or they may be wild: the column alone cannot tell.
	rare bool
}

// width returns the range in the column's own units, saturating at the largest float.
func (s *spread) width() float64 { return min((s.hi-s.lo)/s.pre, math.MaxFloat64) }

// fence is the gap that cuts wild values off from the rest of a column, in
// widths of that rest. At 2 an unbroken tail is tame however heavy, and so is a
// rare 3 on a scale of mostly 0 and 1. Trimming such a tail would stretch it
// into false clusters.
const fence = 2

// strays returns how many values at each end of n may be wild: few enough to be
// accidents, and none of a handful.
func strays(n int) int {
	return min(max(int(math.Ceil(math.Sqrt(float64(n))/2)), n/100), n/8)
}

// measure describes finite values, and reorders them. Wild values are only left
// out of the description: they keep their distance, so a small far group is
// still a group.
func measure(v []float64, moments bool) spread {
	n := len(v)
	if n == 0 {
		return spread{pre: 1}
	}
	t, mid := strays(n), n/2
	median := order.Nth(v, mid)
	low, high := order.Nth(v[:mid+1], t), order.Nth(v[mid:], n-1-t-mid)
	below, above := v[:t], v[n-t:]
	slices.Sort(below)
	slices.Sort(above)

	// Grow the core outwards, always over the smaller gap. Gaps are halved, as
	// the difference of two finite values may not be finite.
	lo, hi, reach := low, high, 0.0
	if low == high {
		reach = fence * typicalDeparture(slices.Concat(below, above), low)
	}
	for len(below)+len(above) > 0 {
		down, up := math.Inf(1), math.Inf(1)
		if len(below) > 0 {
			down = lo/2 - below[len(below)-1]/2
		}
		if len(above) > 0 {
			up = above[0]/2 - hi/2
		}
		if min(down, up) > max(reach, fence*(hi/2-lo/2)) {
			break
		}
		if down < up {
			lo, below = below[len(below)-1], below[:len(below)-1]
		} else {
			hi, above = above[0], above[1:]
		}
	}
	s := spread{pre: nearOne(max(-lo, hi)), rare: low == high}
	// Adding 0 turns −0 into 0, which would otherwise depend on the order.
	s.lo, s.hi, s.median = lo*s.pre+0, hi*s.pre+0, median*s.pre+0
	if s.mean = s.median; moments && lo < hi {
		s.addMoments(v)
	}
	return s
}

// typicalDeparture returns half the median distance from x of the values that
// differ from it. It is the scale of a column that nearly always holds x, such
// as a rare flag.
func typicalDeparture(values []float64, x float64) float64 {
	var d []float64
	for _, y := range values {
		if y != x {
			d = append(d, math.Abs(y/2-x/2))
		}
	}
	if len(d) == 0 {
		return 0
	}
	return order.Nth(d, (len(d)-1)/2)
}

// nearOne returns a power of two that takes size to about 1, and whose inverse
// is a float too.
func nearOne(size float64) float64 {
	_, exp := math.Frexp(size)
	return math.Ldexp(1, min(max(-exp, -1000), 1000))
}

func (s *spread) addMoments(v []float64) {
	var sum, squares exactSum
	n, width := 0.0, s.hi-s.lo
	for _, x := range v {
		if x *= s.pre; s.lo <= x && x <= s.hi {
			z := (x - s.median) / width
			sum.add(z)
			squares.add(z * z)
			n++
		}
	}
	mean := sum.value() / n
	s.mean, s.stddev = s.median+mean*width, math.Sqrt(max(squares.value()/n-mean*mean, 0))*width
}

// exactSum adds up to 2³¹ values of [−1, 1] in fixed point, to 62 bits each, so
// that their order does not matter.
type exactSum struct{ high, low int64 }

func (s *exactSum) add(z float64) {
	z *= 1 << 31
	whole := int64(z)
	s.high += whole
	s.low += int64((z - float64(whole)) * (1 << 31))
}

func (s *exactSum) value() float64 { return (float64(s.high) + float64(s.low)/(1<<31)) / (1 << 31) }

// mix is the finalizer of SplitMix64.
func mix(h uint64) uint64 {
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
