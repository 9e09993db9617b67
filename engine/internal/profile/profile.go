// Package profile describes the columns of a table in each cluster of a fit.
package profile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/circle"
)

// profiledCategories is how many of a column's commonest categories are profiled.
const profiledCategories = 100

// Feature describes one column, or one category of it, within one cluster.
type Feature struct {
	Cluster      int
	Name         string
	Mean, StdDev float64
}

// Fit is a table and the clustering of its rows.
type Fit struct {
	Table   *features.Table
	Weights *membership.Matrix
	// Labels has each row's strongest cluster, or −1.
	Labels []int32
	// Present lists the rows that are not missing.
	Present []int32
	// Shares has each row's prior weight, from 0 to 1.
	Shares []float64
	// Typical has a row from the middle of each cluster.
	Typical []int
	// Places says that a row is a latitude and a longitude.
	Places bool
}

// Features describes each column in each cluster, over the values that are
// present, each counted by its item's weight in the cluster and its prior weight.
func (f *Fit) Features(env *work.Env) ([]Feature, error) {
	var jobs []func() []Feature
	numbers := func(name string, value func(item int) float64) {
		describe := f.numbers
		if f.Places && len(jobs) == 1 {
			describe = f.Longitudes
		}
		jobs = append(jobs, func() []Feature { return describe(env, name, value) })
	}
	for j, c := range f.Table.Columns {
		switch {
		case c.Kind() == features.Texts || c.Kind() == features.Counts:
			lines, err := f.tokens(env, j)
			if err != nil {
				return nil, err
			}
			jobs = append(jobs, func() []Feature { return lines })
		case c.Kind() == features.Series:
			if err := times(env, &c, numbers); err != nil {
				return nil, err
			}
		case c.Kind() == features.Categories:
			jobs = append(jobs, func() []Feature { return f.categories(&c) })
		case f.Table.Period(j) > 0:
			jobs = append(jobs, func() []Feature {
				return f.angles(env, c.Name, circle.Period(f.Table.Period(j)), func(i int) float64 { return c.Numbers[i] })
			})
		case c.Kind() == features.Numbers:
			numbers(c.Name, func(i int) float64 { return c.Numbers[i] })
		case c.Width > features.ShortVector:
			numbers("|"+c.Name+"|", func(i int) float64 { return f.Table.Length(j, i) })
		default:
			for a := range c.Width {
				numbers(fmt.Sprintf("%s[%d]", c.Name, a), func(i int) float64 { return float64(c.Vectors[i*c.Width+a]) })
			}
		}
	}
	// A line is held by column, by cluster, and again in the public type.
	const lineBytes = 3 * 40
	k := f.Weights.K
	if err := env.Fits("the profile", int64(len(f.Labels))*membership.RowBytes(k)+lineBytes*int64(k)*int64(len(jobs))); err != nil {
		return nil, err
	}
	parts := make([][]Feature, len(jobs))
	err := env.For(len(jobs), 1, func(job, _, _ int) { parts[job] = jobs[job]() })
	return ByCluster(slices.Concat(parts...), k, func(f *Feature) int { return f.Cluster }), err
}

// numbers sums in one pass about the value of each cluster's
// representative, which is near the mean and so costs no digits.
func (f *Fit) numbers(env *work.Env, name string, value func(item int) float64) []Feature {
	values, most := make([]float64, len(f.Labels)), 0.0
	about := make([]float64, f.Weights.K)
	for i, c := range f.Labels {
		if values[i] = math.NaN(); c >= 0 {
			values[i] = value(i)
		}
		if x := math.Abs(values[i]); x > most {
			most = x
		}
		if !math.IsNaN(values[i]) {
			about[c] = values[i] // in case the representative lacks a value
		}
	}
	// Squares of the scaled values stay below 2⁹⁰⁰, and as far as may be from underflow.
	_, exp := math.Frexp(most)
	scale := math.Ldexp(1, min(450-exp, 1000))
	for c := range about {
		if x := values[f.Typical[c]]; !math.IsNaN(x) {
			about[c] = x
		}
		about[c] *= scale
	}
	return f.moments(env, name, values, scale, about, 0)
}

// Longitudes describes degrees that wrap round, so that places on both sides of the
// date line have their mean near it.
func (f *Fit) Longitudes(env *work.Env, name string, value func(item int) float64) []Feature {
	return f.angles(env, name, circle.Degrees, value)
}

// angles describes values that wrap round. A mean is written in the range that the values use.
func (f *Fit) angles(env *work.Env, name string, period circle.Period, value func(item int) float64) []Feature {
	values, sums := make([]float64, len(f.Labels)), make([]circle.Sum, f.Weights.K)
	least, most := 0.0, 0.0
	for i, c := range f.Labels {
		if values[i] = math.NaN(); c >= 0 {
			values[i] = value(i)
		}
		if i%problem.Grain == 0 && env.Err() != nil {
			return nil
		}
		if math.IsNaN(values[i]) {
			continue
		}
		least, most = min(least, values[i]), max(most, values[i])
		unit := period.Unit(values[i])
		clusters, weights := f.Weights.Slots(i)
		for e, w := range weights {
			sums[clusters[e]].Add(unit, w*f.Shares[i])
		}
	}
	about := make([]float64, len(sums))
	for c, sum := range sums {
		about[c] = period.Direction(sum)
	}
	profile := f.moments(env, name, values, 1, about, period)
	for c := range profile {
		profile[c].Mean = period.Near(profile[c].Mean, period.Middle(least, most))
	}
	return profile
}

// moments sums the differences of the values, times scale, from each cluster's entry of
// about. Unless period is 0, a difference goes the shorter way round.
func (f *Fit) moments(env *work.Env, name string, values []float64, scale float64, about []float64, period circle.Period) []Feature {
	sums := make([][3]float64, len(about))
	for i, x := range values {
		if i%problem.Grain == 0 && env.Err() != nil {
			return nil
		}
		if math.IsNaN(x) {
			continue
		}
		x, share := x*scale, f.Shares[i]
		clusters, weights := f.Weights.Slots(i)
		for e, w := range weights {
			c := clusters[e]
			w, d, s := w*share, x-about[c], &sums[c]
			if period != 0 {
				d = period.Near(d, 0)
			}
			s[0] += w
			s[1] += w * d
			s[2] += w * d * d
		}
	}
	profile := make([]Feature, f.Weights.K)
	for c, s := range sums {
		mean := s[1] / s[0]
		profile[c] = Feature{c, name, (about[c] + mean) / scale, math.Sqrt(max(s[2]/s[0]-mean*mean, 0)) / scale}
	}
	return profile
}

// categories leaves out a share of 0 where weights are sparse.
func (f *Fit) categories(column *features.Column) (profile []Feature) {
	coding := features.CategoriesOf(column, f.Present)
	levels, count := coding.Levels(column), make([]int, len(coding.Categories))
	for i, code := range column.Codes {
		if code >= 0 && f.Labels[i] >= 0 {
			count[levels[code]]++
		}
	}
	listed := make([]int, len(count))
	for level := range listed {
		listed[level] = level
	}
	slices.SortStableFunc(listed, func(a, b int) int { return cmp.Compare(count[b], count[a]) })
	listed = listed[:min(len(listed), profiledCategories)]
	slices.Sort(listed)

	// Going through the items of one category at a time needs no table of categories by clusters.
	levelOf := slices.Repeat([]int32{-1}, len(column.Codes))
	total, sums := make([]float64, f.Weights.K), make([]float64, f.Weights.K)
	for i, code := range column.Codes {
		if code >= 0 && f.Labels[i] >= 0 {
			levelOf[i] = levels[code]
			f.Weights.AddTo(total, i, f.Shares[i])
		}
	}
	items := graph.Group(levelOf, len(count))
	for _, level := range listed {
		clear(sums)
		for _, i := range items.Of(level) {
			f.Weights.AddTo(sums, int(i), f.Shares[i])
		}
		name := column.Name + "=" + coding.Categories[level]
		for c, sum := range sums {
			if p := min(sum/total[c], 1); sum > 0 || f.Weights.K <= problem.MostClusters {
				profile = append(profile, Feature{c, name, p, math.Sqrt(p * (1 - p))})
			}
		}
	}
	return profile
}

// ByCluster returns lines about k clusters in the order of those, and otherwise as they were.
func ByCluster[T any](lines []T, k int, cluster func(*T) int) []T {
	label := make([]int32, len(lines))
	for i := range lines {
		label[i] = int32(cluster(&lines[i]))
	}
	sorted := slices.Clone(lines)
	for at, i := range graph.Group(label, k).Members {
		sorted[at] = lines[i]
	}
	return sorted
}
