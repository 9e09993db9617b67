package clustering

import (
	"cmp"
	"context"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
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
}

// Average writes the feature's mean.
func (f Feature) Average() string {
	if f.Share {
		return text.Percent(f.Mean)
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

func (c *Clustering) loadProfile(ctx context.Context) error {
	index := map[string]int{}
	err := c.each(ctx, "cluster, feature, mean, stddev", "fuzzy_profile", func(v []any) {
		f := Feature{Name: text.Value(v[1]), Mean: figure(v[2]), StdDev: figure(v[3])}
		at, known := index[f.Name]
		if !known {
			at, index[f.Name] = len(c.Features), len(c.Features)
			column := c.columnOf(f.Name)
			share := strings.HasPrefix(f.Name, column+"=")
			c.Features = append(c.Features, Feature{Name: f.Name, Column: column, Share: share})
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

// columnOf returns the column of a feature, whose name is that, or column=value, column[i] or |column|.
func (c *Clustering) columnOf(feature string) string {
	if slices.Contains(c.Columns, feature) {
		return feature
	}
	for _, column := range c.Columns {
		if strings.HasPrefix(feature, column+"=") || strings.HasPrefix(feature, column+"[") || feature == "|"+column+"|" {
			return column
		}
	}
	return feature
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
		if c.hasLongTail(all.Name) && all.Mean > 0 {
			shiftByRatio(parts, at, all.Mean, mass)
		}
	}
}

// shiftByRatio enlarges the shifts of a long-tailed feature, whose deviation is so
// swollen that no mean is far from another. A factor of e² from the usual counts as 1.
func shiftByRatio(parts []Cluster, at int, mean, mass float64) {
	level := func(part Cluster) float64 { return math.Log(max(0, part.Profile[at].Mean)/mean+0.1) / 2 }
	usual := 0.0
	for _, part := range parts {
		usual += part.mass / mass * level(part)
	}
	for _, part := range parts {
		if f := &part.Profile[at]; (level(part)-usual)*f.Shift > f.Shift*f.Shift {
			f.Shift = level(part) - usual
		}
	}
}

// notable is the least shift worth a mention: a medium effect by Cohen's
// convention. It is applied to the distance from the other clusters, since a
// large cluster cannot lie far from a mean that it dominates.
const notable = 0.5

// Telling returns the indexes of at most limit features, those that account for
// most of the differences between the clusters, in their own order.
func (c *Clustering) Telling(limit int) []int {
	order, between := make([]int, len(c.Features)), make([]float64, len(c.Features))
	for at := range order {
		order[at] = at
		for _, cluster := range c.Clusters {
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

const overall = " (overall "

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
		traits = append(traits, level+text.Line(f.Name)+": "+f.Average()+overall+c.Features[at].Average()+")")
	}
	if len(traits) == 0 && len(c.Features) > 0 && len(c.Clusters) > 1 && len(c.Kinds(i)) == 0 {
		return []string{"its place or shape, not any one column"}
	}
	return traits
}

// Briefs gives each described cluster's main kind and its traits, without the overall
// averages. As there may be room for only one, each starts with one that no other does.
func (c *Clustering) Briefs() [][]string {
	briefs, taken := make([][]string, len(c.Described())), map[string]bool{}
	// What is said, without its figure.
	gist := func(phrase string) string { return figures.ReplaceAllString(phrase, "") }
	for i := range briefs {
		kinds := c.Kinds(i)
		brief := kinds[:min(len(kinds), 1)]
		for _, trait := range c.Traits(i, 4) {
			brief = append(brief, trait[:cmp.Or(max(0, strings.LastIndex(trait, overall)), len(trait))])
		}
		if at := slices.IndexFunc(brief, func(phrase string) bool { return !taken[gist(phrase)] }); at >= 0 {
			brief = slices.Concat(brief[at:at+1], brief[:at], brief[at+1:])
			taken[gist(brief[0])] = true
		}
		briefs[i] = brief
	}
	return briefs
}

var figures = regexp.MustCompile(`: \S+`)
