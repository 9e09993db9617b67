// Package series lays series that have gaps, and differ in length, on a common axis of times.
// The axis has about as many times as a series has, so its memory follows that of the readings.
package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Series has the fields and meaning of engine.Series.
type Series struct {
	Start         []int
	Times, Values []float64
	Dates         bool
}

const (
	// MaxTimes is the most times of an axis. Longer series are averaged down to it.
	MaxTimes = 1024
	// FewestTimes is the least that a series must have, unless the axis has fewer.
	FewestTimes = 3
	// largest is the limit on a value, which is held as a float32, and on a time.
	largest = 1e37
	// grain is the number of series in a piece of parallel work.
	grain = 64
)

// Axis is the times at which series are compared.
type Axis struct {
	Times []float64
	// shapes continues a series beyond its ends.
	shapes shapes
}

// Notes counts what happened to some series.
type Notes struct {
	// Repeated have a time more than once, and Short have readings, but too few on the axis.
	Repeated, Short int
}

// Objection returns the first series that is not allowed, and why, or "". If strict is set, that is any with a missing time or value.
func (s *Series) Objection(strict bool) (item int, what string) {
	for i := range len(s.Start) - 1 {
		for e := s.Start[i]; e < s.Start[i+1]; e++ {
			switch t, x := s.Times[e], s.Values[e]; {
			case math.Abs(t) > largest || math.Abs(x) > largest:
				return i, fmt.Sprintf("the value %g at time %g is out of range; the limit on both is %g", x, t, largest)
			case strict && (math.IsNaN(t) || math.IsNaN(x)):
				return i, "a time or its value is missing, and missing=error; missing=skip would pass over it"
			}
		}
	}
	return 0, ""
}

type reading struct{ time, value float64 }

// readings appends those of a series by rising time, with the mean of any that share one.
func (s *Series) readings(dst []reading, item int) (_ []reading, repeated bool) {
	for e := s.Start[item]; e < s.Start[item+1]; e++ {
		if !math.IsNaN(s.Times[e]) && !math.IsNaN(s.Values[e]) {
			dst = append(dst, reading{s.Times[e], s.Values[e]})
		}
	}
	slices.SortFunc(dst, func(a, b reading) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.value, b.value)) })
	merged := dst[:0]
	for rest := dst; len(rest) > 0; {
		run := 1
		for run < len(rest) && rest[run].time == rest[0].time {
			run++
		}
		merged, rest = append(merged, reading{rest[0].time, mean(rest[:run])}), rest[run:]
	}
	return merged, len(merged) < len(dst)
}

func mean(readings []reading) (sum float64) {
	for _, r := range readings {
		sum += r.value
	}
	return sum / float64(len(readings))
}

// Lay chooses the axis for some series, and returns what [Axis.Place] gives for them.
func Lay(env *work.Env, s *Series) (a *Axis, points []float32, notes Notes, err error) {
	if err := env.Fits("the times of the series", 8*int64(len(s.Times))+24*int64(len(s.Start))); err != nil {
		return nil, nil, notes, err
	}
	a = new(Axis)
	if a.Times, err = s.commonTimes(env); err != nil {
		return nil, nil, notes, err
	}
	if points, notes, err = a.resample(env, s); err != nil {
		return nil, nil, notes, err
	}
	if a.shapes, err = learnShapes(env, points, len(a.Times)); err != nil {
		return nil, nil, notes, err
	}
	return a, points, notes, a.shapes.complete(env, points)
}

// commonTimes covers the span that a tenth of the series reach. It takes all
// the times in that if the series mostly share them, and otherwise their quantiles.
func (s *Series) commonTimes(env *work.Env) ([]float64, error) {
	var firsts, lasts, lengths []float64
	var readings []reading
	times := make([]float64, 0, len(s.Times))
	for i := 0; i < len(s.Start)-1 && env.Err() == nil; i++ {
		if readings, _ = s.readings(readings[:0], i); len(readings) < 2 {
			continue
		}
		firsts, lasts = append(firsts, readings[0].time), append(lasts, readings[len(readings)-1].time)
		lengths = append(lengths, float64(len(readings)))
		for _, r := range readings {
			times = append(times, r.time+0)
		}
	}
	n := len(firsts)
	if err := env.Err(); err != nil || n == 0 {
		return []float64{0, 1}, err // no series can be placed
	}
	slices.Sort(firsts)
	slices.Sort(lasts)
	if most := mostAtOnce(firsts, lasts); most < min(n, max(2, n/4)) {
		return nil, fmt.Errorf("at most %d of the %d series cover any one time, so they cannot be compared; "+
			"give each time from the start of its series, such as the hour of the day", most, n)
	}
	first, last := firsts[n/10], lasts[n-1-n/10]
	times = slices.DeleteFunc(times, func(t float64) bool { return t < first || t > last })
	usual := int(order.Median(lengths))
	if shared := distinct(times, min(2*usual, MaxTimes)); shared != nil {
		return shared, nil
	}
	slices.Sort(times)
	quantiles := make([]float64, min(usual, MaxTimes))
	for g := range quantiles {
		quantiles[g] = times[(2*g+1)*len(times)/(2*len(quantiles))]
	}
	if quantiles = slices.Compact(quantiles); len(quantiles) < 2 {
		return []float64{first, last}, env.Err()
	}
	return quantiles, env.Err()
}

// mostAtOnce returns the most spans that overlap, given their starts and their ends in order.
func mostAtOnce(firsts, lasts []float64) (most int) {
	ended := 0
	for i, first := range firsts {
		for lasts[ended] <= first {
			ended++
		}
		most = max(most, i+1-ended)
	}
	return most
}

// distinct returns the distinct times in order, or nil if there are more than so many.
func distinct(times []float64, most int) (list []float64) {
	seen := map[float64]bool{}
	for _, t := range times {
		if !seen[t] {
			if seen[t], list = true, append(list, t); len(list) > most {
				return nil
			}
		}
	}
	slices.Sort(list)
	return list
}

// Place returns each series' value at each time of the axis. All are NaN for one with too few readings there.
func (a *Axis) Place(env *work.Env, s *Series) ([]float32, error) {
	points, _, err := a.resample(env, s)
	if err != nil {
		return nil, err
	}
	return points, a.shapes.complete(env, points)
}

// resample is [Axis.Place] with NaN beyond the ends of each series.
func (a *Axis) resample(env *work.Env, s *Series) (points []float32, notes Notes, err error) {
	n, width := len(s.Start)-1, len(a.Times)
	if err := env.Fits("the series", 4*int64(n)*int64(width)); err != nil {
		return nil, notes, err
	}
	points = slices.Repeat([]float32{float32(math.NaN())}, n*width)
	parts := make([]Notes, work.Chunks(n, grain))
	err = env.For(n, grain, func(lo, hi, _ int) {
		var readings []reading
		for i := lo; i < hi && env.Err() == nil; i++ {
			var repeated bool
			if readings, repeated = s.readings(readings[:0], i); repeated {
				parts[lo/grain].Repeated++
			}
			if len(readings) > 0 && !a.sample(points[i*width:][:width], readings) {
				parts[lo/grain].Short++
			}
		}
	})
	for _, part := range parts {
		notes.Repeated, notes.Short = notes.Repeated+part.Repeated, notes.Short+part.Short
	}
	return points, notes, err
}

// sample gives each time the mean of the readings nearest to it if there are several, and otherwise
// the value of the line between those on each side. It reports whether there are readings enough.
func (a *Axis) sample(point []float32, readings []reading) bool {
	after := func(t float64) int {
		at, _ := slices.BinarySearchFunc(readings, t, func(r reading, t float64) int { return cmp.Compare(r.time, t) })
		return at
	}
	lo := after(a.border(0))
	if after(a.border(len(point)))-lo < min(FewestTimes, len(point)) {
		return false
	}
	for g, t := range a.Times {
		hi, next := after(a.border(g+1)), after(t)
		switch between := 0 < next && next < len(readings); {
		case hi-lo > 1 || hi > lo && (!between || readings[lo].time == t):
			point[g] = float32(mean(readings[lo:hi]))
		case between:
			p, q := readings[next-1], readings[next]
			point[g] = float32(p.value + float64((q.value-p.value)*((t-p.time)/(q.time-p.time))))
		}
		lo = hi
	}
	return true
}

// border returns the time midway between time g and the one before. The first and last reach as far outwards as inwards.
func (a *Axis) border(g int) float64 {
	t := a.Times
	switch g {
	case 0:
		return t[0] - (t[1]-t[0])/2
	case len(t):
		return max(t[g-1]+(t[g-1]-t[g-2])/2, math.Nextafter(t[g-1], math.Inf(1)))
	}
	return t[g-1] + (t[g]-t[g-1])/2
}
