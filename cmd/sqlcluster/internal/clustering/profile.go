package clustering

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Feature describes a column, a vector's element or a category.
type Feature struct {
	Name         string
	Mean, StdDev float64
	// Share says that Mean is the share of rows in a category.
	Share bool
	// Shift is how many overall standard deviations a cluster's mean lies
	// from the overall mean.
	Shift float64

	spread float64 // the overall standard deviation
}

// Average writes the feature's mean.
func (f Feature) Average() string {
	if f.Share {
		return Percent(f.Mean)
	}
	if f.spread == 0 || math.IsNaN(f.Mean) {
		return text.Round(f.Mean, 3)
	}
	// Round to the second digit of the spread: finer is noise, and coarser
	// would make every year 2008.
	unit := math.Floor(math.Log10(f.spread)) - 1
	switch {
	case math.Abs(f.Mean) < math.Pow(10, unit)/2:
		return "0"
	case unit < -6 || math.Abs(f.Mean) >= 1e9:
		return strconv.FormatFloat(f.Mean, 'g', max(1, int(math.Floor(math.Log10(math.Abs(f.Mean)))-unit)+1), 64)
	}
	return strconv.FormatFloat(f.Mean, 'f', max(0, int(-unit)), 64)
}

// Percent writes a share, keeping "0%" and "100%" for when they are exact.
func Percent(share float64) string {
	switch {
	case math.IsNaN(share):
		return "-"
	case share > 1e-9 && share < 0.005:
		return "<1%"
	case share >= 0.995 && share < 1-1e-9:
		return ">99%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

func (c *Clustering) loadProfile(ctx context.Context) error {
	index := map[string]int{}
	err := c.each(ctx, "cluster, feature, mean, stddev", "fuzzy_profile", func(_ []string, v []any) {
		f := Feature{Name: text.Value(v[1]), Mean: figure(v[2]), StdDev: figure(v[3])}
		at, known := index[f.Name]
		if !known {
			at, index[f.Name] = len(c.Features), len(c.Features)
			share := !slices.Contains(c.Columns, f.Name) &&
				slices.ContainsFunc(c.Columns, func(column string) bool { return strings.HasPrefix(f.Name, column+"=") })
			c.Features = append(c.Features, Feature{Name: f.Name, Share: share})
			for i := range c.Clusters {
				c.Clusters[i].Profile = append(c.Clusters[i].Profile, Feature{Name: f.Name, Share: share, Mean: math.NaN()})
			}
		}
		if i := c.cluster(v[0]); i >= 0 {
			f.Share = c.Features[at].Share
			c.Clusters[i].Profile[at] = f
		}
	})
	for at := range c.Features {
		c.pool(at)
	}
	return err
}

// pool derives a feature's overall mean and spread from those of the clusters,
// by the law of total variance, and then each cluster's shift.
func (c *Clustering) pool(at int) {
	all, mass := &c.Features[at], 0.0
	var parts []Cluster
	for _, cluster := range c.Clusters {
		if !math.IsNaN(cluster.Profile[at].Mean) {
			parts, mass = append(parts, cluster), mass+cluster.mass
		}
	}
	for _, part := range parts {
		all.Mean += part.mass / mass * part.Profile[at].Mean
	}
	for _, part := range parts {
		f := part.Profile[at]
		all.StdDev = math.Hypot(all.StdDev, math.Sqrt(part.mass/mass)*math.Hypot(f.StdDev, f.Mean-all.Mean))
	}
	// The means of a constant column differ by rounding alone.
	if all.StdDev > 1e-12*math.Abs(all.Mean) {
		all.spread = all.StdDev
		for _, part := range parts {
			f := &part.Profile[at]
			f.Shift, f.spread = (f.Mean-all.Mean)/all.StdDev, all.StdDev
		}
	}
}

// notable is the least shift worth a mention: a medium effect by Cohen's
// convention. It is applied to the distance from the other clusters, since a
// large cluster cannot lie far from a mean that it dominates.
const notable = 0.5

// Traits says which features, at most limit of them, set cluster i apart.
func (c *Clustering) Traits(i, limit int) []string {
	cluster := c.Clusters[i]
	others := 1 - float64(cluster.Size)/float64(c.Assigned)
	var order []int
	for at, f := range cluster.Profile {
		// That a category is rare here says less than which one is common.
		if others > 0 && math.Abs(f.Shift) >= notable*others && (!f.Share || f.Shift > 0) {
			order = append(order, at)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(math.Abs(cluster.Profile[b].Shift), math.Abs(cluster.Profile[a].Shift))
	})
	var traits []string
	for _, at := range order[:min(limit, len(order))] {
		f, level := cluster.Profile[at], "high "
		if f.Share {
			level = ""
		} else if f.Shift < 0 {
			level = "low "
		}
		traits = append(traits, fmt.Sprintf("%s%s: %s (overall %s)", level, text.Line(f.Name), f.Average(), c.Features[at].Average()))
	}
	if len(traits) == 0 && len(c.Features) > 0 && len(c.Clusters) > 1 {
		return []string{"its place or shape, not any one column"}
	}
	return traits
}
