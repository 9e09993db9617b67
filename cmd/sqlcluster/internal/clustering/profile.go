package clustering

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
	"github.com/sqlcluster/sqlcluster/internal/circle"
)

// Feature describes a column, a vector's element or a category.
type Feature struct {
	Name, Column string
	Mean, StdDev float64
	// Share says that Mean is the share of rows in a category.
	Share bool
	// Shift is how many overall standard deviations a cluster's mean lies
	// from the overall mean, or for a long tail a like measure of their ratio.
	Shift float64

	spread float64 // the overall standard deviation
	mass   float64 // of the rows that it describes
	timing timing
	period circle.Period // after which it wraps round, or 0
	// skewed says that it has a long tail, beside whose spread most means are small.
	skewed bool
}

// Deviation writes the feature's standard deviation, if that says anything.
func (f Feature) Deviation() string {
	switch {
	case f.Share || math.IsNaN(f.Mean):
		return ""
	case f.timing != untimed:
		return duration(f.StdDev)
	}
	return text.Round(f.StdDev, 2)
}

// Average writes the feature's mean.
func (f Feature) Average() string {
	if f.Share {
		return text.Percent(f.Mean)
	}
	if f.timing != untimed && !math.IsNaN(f.Mean) {
		return f.timing.write(f.Mean, f.spread)
	}
	if f.spread == 0 || math.IsNaN(f.Mean) {
		return text.Round(f.Mean, 3)
	}
	// Round to the second digit of the spread: finer is noise, and coarser
	// would make every year 2008.
	unit := math.Floor(math.Log10(f.spread)) - 1
	if f.skewed && f.Mean > 0 {
		unit = max(unit-2, min(unit, math.Floor(math.Log10(f.Mean))-1))
	}
	switch {
	case math.Abs(f.Mean) < math.Pow(10, unit)/2:
		return "0"
	case unit < -6 || math.Abs(f.Mean) >= 1e9:
		return strconv.FormatFloat(f.Mean, 'g', max(1, int(math.Floor(math.Log10(math.Abs(f.Mean)))-unit)+1), 64)
	}
	return strconv.FormatFloat(f.Mean, 'f', max(0, int(-unit)), 64)
}

// loadProfile keeps the profiles of the described clusters, and pools those of all.
func (c *Clustering) loadProfile(ctx context.Context) error {
	index, described := map[string]int{}, c.Described()
	arcs := map[int][]Feature{} // the clusters' parts of each feature that wraps round
	err := c.each(ctx, "cluster, feature, mean, stddev", "fuzzy_profile", func(v []any) {
		name := text.Value(v[1])
		if column := c.columnOf(name); c.holdsTokens(column) {
			if i := c.cluster(v[0]); 0 <= i && i < len(described) {
				described[i].Tokens = append(described[i].Tokens, Feature{Name: strings.TrimPrefix(name, column+"="), Column: column, Mean: figure(v[2])})
			}
			return
		}
		at, known := index[name]
		if !known {
			at, index[name] = len(c.Features), len(c.Features)
			f := Feature{Name: name, Column: c.columnOf(name), period: c.period(name), skewed: c.hasLongTail(name)}
			f.Share = strings.HasPrefix(name, f.Column+"=")
			if c.Features = append(c.Features, f); !f.Share { // among many clusters a share of 0 has no row
				f.Mean = math.NaN()
			}
			for i := range described {
				described[i].Profile = append(described[i].Profile, f)
			}
		}
		if i, mean := c.cluster(v[0]), figure(v[2]); i >= 0 && !math.IsNaN(mean) {
			if c.Features[at].period > 0 {
				arcs[at] = append(arcs[at], Feature{Mean: mean, StdDev: figure(v[3]), mass: c.Clusters[i].mass})
			} else {
				c.Features[at].pool(mean, figure(v[3]), c.Clusters[i].mass)
			}
			if i < len(described) {
				described[i].Profile[at].Mean, described[i].Profile[at].StdDev = mean, figure(v[3])
			}
		}
	})
	mass := 0.0
	for _, cluster := range c.Clusters {
		mass += cluster.mass
	}
	for at := range c.Features {
		if f := &c.Features[at]; f.Share {
			f.pool(0, 0, mass-f.mass)
		} else if f.period > 0 {
			f.poolRound(arcs[at])
		}
		c.findShifts(at)
	}
	return err
}

// columnOf returns the column of a feature, whose name is that, or column=value, column@time, column[i] or |column|.
func (c *Clustering) columnOf(feature string) string {
	if slices.Contains(c.Columns, feature) {
		return feature
	}
	for _, column := range c.Columns {
		if strings.HasPrefix(feature, column+"=") || strings.HasPrefix(feature, column+"@") || strings.HasPrefix(feature, column+"[") || feature == "|"+column+"|" {
			return column
		}
	}
	return feature
}

// pool adds rows to those that a feature describes, by the law of total variance.
func (f *Feature) pool(mean, stdDev, mass float64) {
	if !(mass > 0) {
		return
	}
	f.mass += mass
	added := mass / f.mass
	within := math.Hypot(math.Sqrt(1-added)*f.StdDev, math.Sqrt(added)*stdDev)
	between := math.Sqrt(added * (1 - added))
	f.StdDev, f.Mean = math.Hypot(within, between*mean-between*f.Mean), f.Mean+(added*mean-added*f.Mean)
}

// findShifts compares each cluster's mean of a feature with that of all the rows.
func (c *Clustering) findShifts(at int) {
	all := &c.Features[at]
	// The means of a constant column differ by rounding alone.
	if !(all.StdDev > 1e-12*math.Abs(all.Mean)) {
		return
	}
	all.spread = all.StdDev
	var parts []Cluster
	for _, cluster := range c.Described() {
		if f := &cluster.Profile[at]; !math.IsNaN(f.Mean) {
			offset := f.Mean - all.Mean
			if f.period > 0 {
				offset = f.period.Near(offset, 0)
			}
			f.Shift, f.spread, parts = offset/all.StdDev, all.StdDev, append(parts, cluster)
		}
	}
	if all.skewed && all.Mean > 0 {
		shiftByRatio(parts, at, all.Mean)
	}
}

// shiftByRatio enlarges the shifts of a long-tailed feature, whose deviation is so
// swollen that no mean is far from another. A factor of e² from the usual counts as 1.
func shiftByRatio(parts []Cluster, at int, mean float64) {
	level := func(part Cluster) float64 { return math.Log(max(0, part.Profile[at].Mean)/mean+0.1) / 2 }
	usual, mass := 0.0, 0.0
	for _, part := range parts {
		mass += part.mass
		usual += part.mass / mass * (level(part) - usual)
	}
	for _, part := range parts {
		if f := &part.Profile[at]; (level(part)-usual)*f.Shift > f.Shift*f.Shift {
			f.Shift = level(part) - usual
		}
	}
}

// Telling returns the indexes of at most limit features, those that account for
// most of the differences between the clusters, in their own order.
func (c *Clustering) Telling(limit int) []int {
	order, between := make([]int, len(c.Features)), make([]float64, len(c.Features))
	for at := range order {
		order[at] = at
		for _, cluster := range c.Described() {
			between[at] += cluster.mass * cluster.Profile[at].Shift * cluster.Profile[at].Shift
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(between[b], between[a]) })
	return slices.Sorted(slices.Values(order[:min(limit, len(order))]))
}

// tellingColumns is [Clustering.Telling] by column, without vectors.
func (c *Clustering) tellingColumns(limit int) (columns []string) {
	for _, at := range c.Telling(limit) {
		if f := c.Features[at]; (f.Share || f.Name == f.Column) && !slices.Contains(columns, f.Column) {
			columns = append(columns, f.Column)
		}
	}
	return columns
}
