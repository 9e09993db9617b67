package features

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// categoryStep is the distance between two categories, or the two values of a
// flag, beside columns of deviation 1: that of two z-scores on average.
const categoryStep = math.Sqrt2

// portrayColumns samples the table for what scale=auto and [Learned.Grain] need.
func (l *Learned) portrayColumns(env *work.Env) (err error) {
	l.portraits = make([]portrait, len(l.Columns))
	if len(l.Columns) == 1 && l.Columns[0].Kind == Vectors {
		return nil
	}
	if l.sampled, err = l.sample(env, sampleRows, l.signature); err != nil {
		return err
	}
	return env.For(len(l.Columns), 1, func(j, _, _ int) {
		if l.Columns[j].Kind == Numbers {
			l.portraits[j] = l.portray(j, l.sampled)
		}
	})
}

// varies says whether column j tells any rows apart.
func (l *Learned) varies(j int) bool {
	c := &l.Columns[j]
	return c.Kind == Vectors && l.spreads[j] == nil || l.width(j) > 0 || len(c.Categories) > 1
}

// discrete says whether column j holds categories, flags or codes.
func (l *Learned) discrete(j int) bool {
	return l.Columns[j].Kind == Categories || l.portraits[j].coded || l.Columns[j].InPattern
}

// chooseScale resolves scale=auto to none where the columns can stay as they
// are, and otherwise leaves it auto: each column is then prepared by itself.
func (l *Learned) chooseScale() string {
	switch {
	case l.Metric == "mahalanobis": // the whitening starts from columns of like size
		return "range"
	case l.settings.Scale != "auto":
		return l.settings.Scale
	case l.angular() || l.Metric == "haversine": // rescaling would move the origin
		return "none"
	}
	var varying []int
	for j := range l.laidOut() {
		if l.varies(j) {
			varying = append(varying, j)
		}
	}
	measures := slices.DeleteFunc(slices.Clone(varying), func(j int) bool { return l.discrete(j) || l.Columns[j].Kind == Vectors || l.Columns[j].Period > 0 })
	if l.oneSpace(measures) || l.principal(measures) {
		l.space = measures
	}
	switch {
	case len(varying) == len(l.space) || len(varying) == 1 && len(measures) == 0:
		return "none"
	case !l.centred(): // inner products need straight axes
		return "range"
	}
	return "auto"
}

// oneSpace says whether columns of numbers look like coordinates in one unit,
// whose shapes separate scales would distort. Few of them have long tails, and
// either their ranges are alike or, as in a long row of round groups, their modes are.
func (l *Learned) oneSpace(columns []int) bool {
	var widths, modes []float64
	tails := 0
	for _, j := range columns {
		p := &l.portraits[j]
		widths, modes = append(widths, l.width(j)), append(modes, withinModes(p.values, p.step)/l.spreads[j][0].pre)
		if p.knee > 0 {
			tails++
		}
	}
	return 3*tails < len(columns) && (alike(widths) || alike(modes))
}

// principal says whether columns are scores on principal components, whose unlike
// spreads are their meaning. Their means and correlations are nearer 0 than chance would leave them.
func (l *Learned) principal(columns []int) bool {
	const fewest, exact = 3, 0.05 // of a standard error
	if len(columns) < fewest {
		return false
	}
	var sum []float64
	rows := float64(l.table.Rows)
	for _, j := range columns {
		values := l.table.Columns[j].Numbers
		mean, deviation := stat.PopMeanStdDev(values, nil)
		if !(math.Abs(mean) < exact*deviation/math.Sqrt(rows)) {
			return false
		}
		if sum == nil {
			sum = make([]float64, len(values))
		}
		floats.AddScaled(sum, 1/deviation, values)
	}
	return math.Abs(stat.PopVariance(sum, nil)/float64(len(columns))-1) < exact*math.Sqrt(2/rows)
}

// alike says that no size is over 3 times the lower quartile, nor 20 times the
// least. Among many columns in one unit a few are nearly constant.
func alike(sizes []float64) bool {
	slices.Sort(sizes)
	most := sizes[len(sizes)-1]
	return most/3 <= sizes[len(sizes)/4] && most/20 <= sizes[0]
}

// prepareColumns is scale=auto on columns that cannot stay as they are.
func (l *Learned) prepareColumns(env *work.Env) error {
	common := 0.0 // the logarithm of the one unit of l.space
	for _, j := range l.space {
		p, s := &l.portraits[j], l.spreads[j][0]
		common += (math.Log(size(p.values, s.hi-s.lo, p.step)) - math.Log(s.pre)) / float64(len(l.space))
	}
	for j := range l.Columns {
		switch c := &l.Columns[j]; {
		case !l.varies(j):
		case c.Kind == Categories:
			c.Step = categoryStep
		case c.Kind == Vectors: // as a whole, to count as one column
			deviation := 0.0
			for _, s := range l.spreads[j] {
				deviation = math.Hypot(deviation, s.stddev/s.pre)
			}
			c.Axes = []Axis{{Pre: 1, Factor: 1 / deviation}}
		case slices.Contains(l.space, j):
			s := l.spreads[j][0]
			c.Axes = []Axis{{Pre: s.pre, Shift: s.median, Factor: math.Exp(-common - math.Log(s.pre))}}
		case c.Period > 0 && !l.portraits[j].coded: // a circle cannot be bent
			p, s := &l.portraits[j], l.spreads[j][0]
			c.Axes = []Axis{{Pre: s.pre, Shift: s.median, Factor: 1 / size(p.values, s.hi-s.lo, p.step)}}
		default:
			c.Axes = []Axis{l.portraits[j].axis(l.spreads[j][0])}
		}
	}
	others := false
	for j, c := range l.Columns {
		others = others || l.varies(j) && !c.InPattern
	}
	if others {
		if err := l.discount(env); err != nil {
			return err
		}
	}
	l.scalePattern()
	return nil
}

const (
	// related is an association, in nats, that is worth following beside measurements.
	related = 0.1
	// A column that would count for less than leastShare is dropped. It could move
	// no cluster, but would still cut each into thin sheets.
	leastShare = 0.15
)

// discount makes discrete columns count as far as they go with the others. At
// full weight each would part the rows by a perfect gap, whatever it means.
func (l *Learned) discount(env *work.Env) error {
	var columns []int
	full := 0.0
	for j := range l.laidOut() {
		if l.Columns[j].Kind != Vectors && l.varies(j) {
			columns = append(columns, j)
		}
		if l.varies(j) && !l.discrete(j) {
			full = related
		}
	}
	if len(l.sampled) < fewRows || len(columns) < 2 || !slices.ContainsFunc(columns, l.discrete) {
		return nil
	}
	sums, err := l.associations(env, columns, l.sampled)
	if err != nil {
		return err
	}
	full = max(full, stat.Quantile(0.75, stat.Empirical, slices.Sorted(slices.Values(sums)), nil))
	for at, j := range columns {
		if l.Columns[j].Kind == Categories && sums[at] >= related {
			l.Kindred++
		}
		if l.discrete(j) && sums[at] < full && l.importance[j] <= 1 {
			if l.shares[j] = math.Sqrt(sums[at] / full); l.shares[j] < leastShare {
				l.shares[j] = 0
			}
			l.discountColumn(j)
		}
	}
	return nil
}

// discountColumn applies a column's share to all but its wild values, which are
// no code or rating: a quantity of 5,000 among those of 1 to 4 stays far away.
func (l *Learned) discountColumn(j int) {
	c := &l.Columns[j]
	var wild *Fence
	if c.Kind == Numbers && c.Period == 0 {
		s := l.spreads[j][0]
		gap := fence * (s.hi - s.lo)
		wild = &Fence{Lo: s.lo - gap, Hi: s.hi + gap, Factor: c.Axes[0].Factor}
	}
	c.multiply(l.shares[j])
	c.Fence = wild
}
