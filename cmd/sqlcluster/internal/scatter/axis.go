package scatter

import (
	"cmp"
	"math"
	"strconv"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Axis is an axis of a scatter plot. Every point lies within its range.
type Axis struct {
	Label    string
	Min, Max float64
}

// Share returns how far along the axis x lies, from 0 to 1.
func (a Axis) Share(x float64) float64 { return (x/2 - a.Min/2) / (a.Max/2 - a.Min/2) }

// Ends writes the ends of the range, with enough digits to tell them apart.
func (a Axis) Ends() (low, high string) {
	for digits := 3; low == high && digits < 16; digits++ {
		low, high = text.Round(a.Min, digits), text.Round(a.Max, digits)
	}
	return low, high
}

// Tick is a round value on an axis.
type Tick struct {
	Share float64 // how far along the axis it lies
	Label string
}

// Ticks returns three to eight multiples of 1, 2 or 5 times a power of ten.
// Plots are drawn on the unit square and labelled from these, so they work for
// values of any size.
func (a Axis) Ticks() []Tick {
	rough := a.Max/8 - a.Min/8
	power := math.Floor(math.Log10(rough))
	step := math.Pow(10, power)
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor > rough {
			step *= factor
			break
		}
	}
	size := max(math.Abs(a.Min), math.Abs(a.Max))
	var ticks []Tick
	for i, first := 0.0, math.Ceil(a.Min/step); i < 10 && (first+i)*step <= a.Max; i++ {
		x := (first + i) * step
		label := strconv.FormatFloat(x, 'f', max(0, int(-math.Floor(math.Log10(step)+1e-9))), 64)
		if size >= 1e9 || size < 1e-4 {
			label = strconv.FormatFloat(x, 'g', 14, 64)
		}
		ticks = append(ticks, Tick{a.Share(x), label})
	}
	return ticks
}

// fit sets the range to that of the assigned rows, widened by at most a
// quarter on either side for outliers, which could otherwise squeeze every
// cluster into one dot. It reports whether it moved any onto the edge.
func (a *Axis) fit(points []Point, coordinate func(*Point) *float64) (moved bool) {
	a.Label = text.Shorten(text.Line(a.Label), 70)
	low, high := math.Inf(1), math.Inf(-1)
	for i := range points {
		if x := *coordinate(&points[i]); points[i].Cluster >= 0 {
			low, high = min(low, x), max(high, x)
		}
	}
	if low > high {
		low, high = 0, 0
	}
	a.Min, a.Max = low, high
	// A range that rounding alone could make has no ticks to draw.
	if size := max(math.Abs(low), math.Abs(high)); high-low <= 1e-12*size {
		a.Min, a.Max = low-cmp.Or(size/10, 1), high+cmp.Or(size/10, 1)
	}
	reach := a.Max/4 - a.Min/4
	low, high = a.Min-reach, a.Max+reach
	for i := range points {
		x := coordinate(&points[i])
		if !(*x >= low && *x <= high) {
			if *x, moved = min(max(*x, low), high), true; math.IsNaN(*x) {
				*x = high
			}
		}
		a.Min, a.Max = min(a.Min, *x), max(a.Max, *x)
	}
	return moved
}
