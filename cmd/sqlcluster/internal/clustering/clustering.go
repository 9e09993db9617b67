// Package clustering gathers, through the SQL functions, what the terminal
// summary, the plot and the report show of a clustering, and puts it in words.
// Its memory does not grow with a table: rows are streamed and sampled.
package clustering

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/scatter"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// MostDescribed is the number of clusters, the largest, that get members and a profile.
const MostDescribed = 60

// Clustering is a clustering as it is shown. A figure that does not apply is NaN.
type Clustering struct {
	*Fit
	Spectrum Spectrum
	Clusters []Cluster
	// Features describes every feature over all the clusters together.
	Features []Feature
	// Categories are the text columns that did not go in, and so describe the result.
	Categories []Category

	Assigned, Missing, Outliers int
	// Histogram counts the assigned rows by tenths of their largest weight.
	Histogram [10]int
	// Ambiguous holds the rows with the smallest largest weight, and
	// RowColumns names their values.
	Ambiguous  []Row
	RowColumns []string
	Scatter    scatter.Plot

	// nameColumn is what rows are called by: the key, if there is nothing better.
	nameColumn string
	gaps       gaps
	strength   map[any]float64 // of a network's nodes
	limit      int             // of the sample
}

// Cluster describes one cluster.
type Cluster struct {
	Number, Size    int
	Certainty, mass float64
	// Members names a few typical rows, or the main nodes.
	Members []string
	// Profile runs parallel to [Clustering.Features], if the cluster is described.
	Profile []Feature
	// Tokens has the words or features that set it apart, the best first.
	Tokens []Feature

	representative any
}

// Load describes a fit, and samples at most about limit rows for the scatter plot.
// progress is told the share of the work that is done.
func Load(ctx context.Context, f *Fit, limit int, progress func(done float64)) (*Clustering, error) {
	if by := f.fact("by"); by != "" {
		return nil, fmt.Errorf("by= gives each value of %q a clustering of its own, and only one can be shown at a time; "+
			"name a view of one value, or write them all with .export", by)
	}
	c := &Clustering{Fit: f, limit: limit, nameColumn: f.Key}
	steps := []func(context.Context) error{
		c.loadSpectrum, c.loadClusters, c.loadProfile, c.loadStrengths, c.loadRows,
		c.loadCategories, c.loadGaps, c.loadAmbiguous, c.loadScatter,
	}
	for i, step := range steps {
		progress(float64(i) / float64(len(steps)))
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *Clustering) loadClusters(ctx context.Context) error {
	err := c.each(ctx, "cluster, size, certainty, mass, representative", "fuzzy_certainties", func(v []any) {
		c.Clusters = append(c.Clusters, Cluster{
			Number: int(figure(v[0])), Size: int(figure(v[1])), Certainty: figure(v[2]), mass: figure(v[3]), representative: v[4],
		})
	})
	slices.SortFunc(c.Clusters, func(a, b Cluster) int { return a.Number - b.Number })
	return err
}

// Described returns the clusters that have members and a profile.
func (c *Clustering) Described() []Cluster { return c.Clusters[:min(len(c.Clusters), MostDescribed)] }

// cluster returns the index of the cluster that an SQL value numbers, or -1.
func (c *Clustering) cluster(v any) int {
	number, _ := v.(int64)
	i, found := slices.BinarySearchFunc(c.Clusters, int(number), func(a Cluster, n int) int { return a.Number - n })
	if !found {
		return -1
	}
	return i
}

// figure returns a stored number, and NaN for any other value.
func figure(v any) float64 {
	switch v := v.(type) {
	case int64:
		return float64(v)
	case float64:
		return v
	}
	return math.NaN()
}

// display writes a value briefly, on one line.
func display(v any) string {
	const widest = 60
	switch v := v.(type) {
	case []byte:
		return text.Clip(fmt.Sprintf("x'%x'", v[:min(len(v), widest)]), widest/2)
	case float64:
		if size := math.Abs(v); size >= 1e6 && size < 1e15 {
			return strconv.FormatFloat(v, 'f', 0, 64)
		}
		return strconv.FormatFloat(v, 'g', 6, 64)
	}
	return text.Shorten(text.Line(strings.TrimSpace(text.Value(v))), widest)
}

// mapKey makes an SQL value usable as the key of a map, in which 1.0 is 1.
func mapKey(v any) any {
	switch v := v.(type) {
	case []byte:
		return [1]string{string(v)}
	case float64:
		if math.Abs(v) < 1<<63 && v == math.Trunc(v) {
			return int64(v)
		}
	}
	return v
}
