package clustering

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/scatter"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
	"github.com/sqlcluster/sqlcluster/internal/vector"
)

// loadFeatures reads the sampled rows from the source as numbers. It returns
// their names, and whether each has a unit of its own and so needs scaling.
func (c *Clustering) loadFeatures(ctx context.Context, points map[any]*scatter.Point) (names []string, scaled []bool, err error) {
	columns, _ := c.effective()
	columns = slices.DeleteFunc(slices.Clone(columns), c.holdsTokens)
	if c.isPlaces() {
		slices.Reverse(columns) // longitude across, as on a map
	}
	// A category's place among the features, by its name in the profile.
	categories := map[string]int{}
	for _, f := range c.Features {
		if f.Share && slices.Contains(columns, f.Column) {
			categories[f.Name] = len(names)
			names, scaled = append(names, f.Name), append(scaled, false)
		}
	}
	categorical := make([]bool, len(columns))
	for i, column := range columns {
		categorical[i] = slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, column+"=") })
	}
	coded := c.missingCodes(columns)
	// A column gets its place when its first value shows how wide it is.
	start, width := make([]int, len(columns)), make([]int, len(columns))
	timings := make([]timing, len(columns))
	// The summary has one type for all BLOBs, or one for each column.
	types := strings.Split(c.fact("vector"), ",")
	err = c.scan(ctx, c.selectFromSource(append(slices.Clip(columns), c.nameColumn)...), nil, func(v []any) {
		p := points[mapKey(v[0])]
		if p == nil {
			return
		}
		p.Name = cmp.Or(display(v[len(v)-1]), p.Name)
		p.Features = make([]float64, len(categories))
		for i, column := range columns {
			if coded[i](v[i+1]) {
				continue
			}
			if categorical[i] {
				if at, ok := categories[column+"="+text.Value(mapKey(v[i+1]))]; ok {
					p.Features[at] = 1
				}
				continue
			}
			values := numbers(v[i+1], cmp.Or(vector.Type(types[min(slices.Index(c.Columns, column), len(types)-1)]), vector.Float32))
			if values == nil {
				if x, t, ok := spelt(v[i+1]); ok {
					values, timings[i] = []float64{x}, t
				}
			}
			if width[i] == 0 && len(values) > 0 {
				start[i], width[i] = len(names), len(values)
				for j := range values {
					name := column
					if len(values) > 1 {
						name = fmt.Sprintf("%s[%d]", column, j)
					}
					names, scaled = append(names, name), append(scaled, len(values) == 1)
				}
			}
			if p.Features = extend(p.Features, len(names)); len(values) == width[i] {
				copy(p.Features[start[i]:], values)
			}
		}
	})
	for i, t := range timings {
		if t != untimed && width[i] == 1 {
			names[start[i]] = c.markTimes(columns[i], t, start[i])
		}
	}
	return names, scaled, err
}

// numbers reads a value as a number or a vector, and returns nil if it is neither.
func numbers(v any, elements vector.Type) []float64 {
	var values []float64
	switch v := v.(type) {
	case int64, float64:
		return []float64{figure(v)}
	case []byte:
		decoded, _ := elements.Append(nil, v) // none after an error
		for _, x := range decoded {
			values = append(values, float64(x))
		}
	case string:
		if x, err := strconv.ParseFloat(strings.TrimSpace(v), 64); err == nil && !math.IsNaN(x) {
			return []float64{x}
		}
		if json.Unmarshal([]byte(v), &values) != nil {
			return nil
		}
	}
	return values
}

// extend pads features to a width with missing values.
func extend(features []float64, width int) []float64 {
	for len(features) < width {
		features = append(features, math.NaN())
	}
	return features
}

// loadEmbedding reads the first two spectral coordinates.
func (c *Clustering) loadEmbedding(ctx context.Context, points map[any]*scatter.Point) (names []string, err error) {
	for _, p := range points {
		p.Features = nil
	}
	err = c.scan(ctx, "SELECT item, axis, value FROM "+c.call("fuzzy_embedding")+" WHERE axis IN (1, 2) AND value NOTNULL", nil, func(v []any) {
		if p := points[mapKey(v[0])]; p != nil {
			axis := int(figure(v[1]))
			for len(names) < axis {
				names = append(names, fmt.Sprintf("spectral axis %d", len(names)+1))
			}
			p.Features = extend(p.Features, axis)
			p.Features[axis-1] = figure(v[2])
		}
	})
	return names, err
}

// inProfile returns the index in the profile of each of the plot's features, or -1.
func (c *Clustering) inProfile(names []string) []int {
	index, places := map[string]int{}, make([]int, len(names))
	for at, f := range c.Features {
		index[f.Name] = at + 1
	}
	for j, name := range names {
		places[j] = index[name] - 1
	}
	return places
}

// fillMissing gives each missing or infinite value its feature's mean: that in its
// cluster where gaps were estimated, or the dot would be drawn between the clusters.
func (c *Clustering) fillMissing(profiled []int) {
	points, width, estimated := c.Scatter.Points, len(profiled), c.fact("missing_rule") == "estimate"
	means, counts := make([]float64, width), make([]float64, width)
	for i := range points {
		points[i].Features = extend(points[i].Features, width)
		for j, x := range points[i].Features {
			if isFinite(x) && points[i].Cluster >= 0 {
				counts[j]++
				means[j] += x/counts[j] - means[j]/counts[j]
			}
		}
	}
	for _, p := range points {
		for j, x := range p.Features {
			if isFinite(x) {
				continue
			}
			if p.Features[j] = means[j]; estimated && profiled[j] >= 0 && isFinite(c.meanNear(p, profiled[j])) {
				p.Features[j] = c.meanNear(p, profiled[j])
			}
		}
	}
}

// shortenTail takes a logarithm of feature j, as the clustering did, or a few far
// rows would crowd the rest into a corner.
func shortenTail(points []scatter.Point, j int) {
	var sizes []float64
	for _, p := range points {
		if x := p.Features[j]; x != 0 {
			sizes = append(sizes, math.Abs(x))
		}
	}
	if slices.Sort(sizes); len(sizes) > 0 {
		for _, p := range points {
			p.Features[j] = math.Asinh(min(max(p.Features[j]/sizes[len(sizes)/4], -1e300), 1e300))
		}
	}
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// remoteness returns a measure of how far a point is from its cluster's most typical
// row, each feature counting by its mean deviation. Ambiguous rows are the remotest.
func (c *Clustering) remoteness(scaled []bool) func(scatter.Point) float64 {
	points, typical := c.Scatter.Points, make([][]float64, len(c.Clusters))
	units := make([]float64, len(points[0].Features))
	for _, p := range points {
		if p.Cluster >= 0 && (typical[p.Cluster] == nil || mapKey(p.Key) == mapKey(c.Clusters[p.Cluster].representative)) {
			typical[p.Cluster] = p.Features
		}
		for j, x := range p.Features {
			units[j] += math.Abs(x/2-points[0].Features[j]/2) / float64(len(points))
		}
	}
	return func(p scatter.Point) float64 {
		if mapKey(p.Key) == mapKey(c.Clusters[p.Cluster].representative) {
			return -1
		}
		sum := 0.0
		for j, x := range p.Features {
			if d := math.Abs(x/2 - typical[p.Cluster][j]/2); j < len(scaled) && scaled[j] && d > 0 {
				sum += d / units[j]
			} else {
				sum += d
			}
		}
		return sum/(1+sum) + max(0, Sure-p.Weight)*10
	}
}
