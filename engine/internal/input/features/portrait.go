package features

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/density"
)

// portrait is what a sample shows of a column of numbers. Like those of its
// spread, the figures are of the values times pre, and leave out wild ones.
type portrait struct {
	values []float64 // in order
	// step is the spacing of the grid that the values were rounded to, or 0.
	step float64
	// coded says that a few values, with no gap among them, are all there is:
	// a flag, a code or a rating.
	coded bool
	// knee is where a long tail starts to be read by its logarithm, or 0.
	knee float64
}

const (
	// codeLevels is the most values of a code: the longest usual rating scale.
	codeLevels = 7
	// repeats is how often values must recur, on average, to be taken for a grid.
	repeats = 3
	// longTail is the skewness from which a logarithm is tried. It is kept if it halves that.
	longTail = 1.5
)

func (l *Learned) portray(j int, rows []int32) (p portrait) {
	s := l.spreads[j][0]
	for _, i := range rows {
		if x := l.number(j, i)*s.pre + 0; s.lo <= x && x <= s.hi {
			p.values = append(p.values, x)
		}
	}
	if s.lo == s.hi {
		return p
	}
	if slices.Sort(p.values); len(p.values) == 0 || p.values[0] == p.values[len(p.values)-1] {
		p.values = slices.Concat([]float64{s.lo}, p.values, []float64{s.hi}) // the sample missed the rare ones
	}
	p.step = gridStep(p.values)
	p.coded = p.step > 0 && s.hi-s.lo < (codeLevels-0.5)*p.step && len(density.Valleys(p.values, p.step)) == 0
	if skew := stat.Skew(p.values, nil); !p.coded && l.Columns[j].Period == 0 && s.lo >= 0 && skew > longTail {
		zeros, _ := slices.BinarySearch(p.values, math.SmallestNonzeroFloat64)
		knee := max(quantile(p.values[zeros:], 0.05), s.hi*1e-30)
		if math.Abs(stat.Skew(Axis{Factor: 1 / knee, Stretch: 1}.bendAll(p.values), nil)) < skew/2 {
			p.knee = knee
		}
	}
	return p
}

func quantile(sorted []float64, share float64) float64 {
	return sorted[int(share*float64(len(sorted)))]
}

// gridStep returns the gap between neighbouring values if most are the same,
// counting a gap by the rarer of its ends, and otherwise 0.
func gridStep(sorted []float64) float64 {
	distinct := 1
	for at := 1; at < len(sorted); at++ {
		if sorted[at] != sorted[at-1] {
			distinct++
		}
	}
	if repeats*distinct > len(sorted) {
		return 0
	}
	type gap struct{ width, rows float64 }
	var gaps []gap
	total, before := 0.0, 0
	for lo, hi := 0, 0; lo < len(sorted); lo, before = hi, hi-lo {
		for hi < len(sorted) && sorted[hi] == sorted[lo] {
			hi++
		}
		if lo > 0 {
			gaps = append(gaps, gap{sorted[lo] - sorted[lo-1], float64(min(before, hi-lo))})
			total += float64(min(before, hi-lo))
		}
	}
	slices.SortFunc(gaps, func(a, b gap) int { return cmp.Compare(a.width, b.width) })
	for lo, hi, rows := 0, 0, 0.0; hi < len(gaps); hi++ {
		// Steps such as a twelfth are not all the same once they are printed.
		for rows += gaps[hi].rows; gaps[lo].width*1.05 < gaps[hi].width; lo++ {
			rows -= gaps[lo].rows
		}
		if 2*rows > total {
			return gaps[hi].width
		}
	}
	return 0
}

// withinModes returns the deviation of sorted values about the mean of the mode that each is in.
func withinModes(sorted []float64, step float64) float64 {
	valleys := density.Valleys(sorted, step)
	squares, rest := 0.0, sorted
	for _, valley := range append(valleys, math.Inf(1)) {
		size, _ := slices.BinarySearch(rest, valley)
		if size > 0 {
			squares += float64(size) * stat.PopVariance(rest[:size], nil)
		}
		rest = rest[size:]
	}
	if len(valleys) > 0 { // a mode may be a single value
		squares += float64(len(sorted)) * step * step / 4
	}
	return math.Sqrt(squares / float64(len(sorted)))
}

// mostGain bounds how much wider a column's modes can make it.
const mostGain = 3

// axis gives a column a deviation of about 1, whatever its unit.
//
// A code keeps its even steps. Other columns are bent by asinh: about zero if
// they have a long tail, which is then a logarithm that takes zeros too, and
// otherwise about their median, which only draws in the extremes.
func (p *portrait) axis(s spread) Axis {
	a := Axis{Pre: s.pre, Shift: s.median, Factor: 1, Stretch: 1}
	switch middle := quantile(p.values, 0.9) - quantile(p.values, 0.1); {
	case p.coded && s.hi-s.lo < 1.5*p.step:
		return Axis{Pre: s.pre, Shift: s.median, Factor: categoryStep / p.step}
	case p.coded:
		return Axis{Pre: s.pre, Shift: s.median, Factor: min(1/size(p.values, s.hi-s.lo, p.step), categoryStep/p.step)}
	case p.knee > 0:
		a.Shift, a.Factor = 0, 1/p.knee
	default:
		a.Factor = 1 / max(middle, stat.PopStdDev(p.values, nil), (s.hi-s.lo)*1e-9)
	}
	// The grid is coarsest where the bend is least.
	a.Stretch = 1 / size(a.bendAll(p.values), a.bend(s.hi)-a.bend(s.lo), p.step*a.Factor)
	return a
}

// size is the unit in which a column is measured: between its deviation, which
// would shrink just the columns that split into groups, and a quarter of its
// range, which would shrink those with tails. Separate modes make it smaller.
func size(sorted []float64, width, step float64) float64 {
	deviation := max(stat.PopStdDev(sorted, nil), width*1e-3)
	return math.Sqrt(min(deviation, max(withinModes(sorted, step), deviation/mostGain)) * width / 4)
}
