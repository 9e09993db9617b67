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

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
	"github.com/sqlcluster/sqlcluster/internal/vector"
)

// Scatter places a sample of the rows on a plane.
type Scatter struct {
	Points []Point
	X, Y   Axis
	// Caption says how the rows were projected and sampled, if they were.
	Caption string
}

// Point is a row in a scatter plot.
type Point struct {
	X, Y float64
	// Cluster indexes [Clustering.Clusters]; it is -1 for an outlier.
	Cluster int
	Weight  float64

	key      any
	features []float64 // NaN where missing; nil if the row was not found
}

// Item writes the row's key.
func (p Point) Item() string { return display(p.key) }

// loadScatter plots the source's columns where it can, and else the spectral
// coordinates, which a clustering always carries with it.
func (c *Clustering) loadScatter(ctx context.Context) error {
	s := &c.Scatter
	points := map[any]*Point{}
	for i := range s.Points {
		points[mapKey(s.Points[i].key)] = &s.Points[i]
	}
	var names []string
	var scaled []bool
	var err error
	if c.table.Columns != nil {
		if names, scaled, err = c.loadFeatures(ctx, points); err != nil {
			return err
		}
	}
	found := 0
	for _, p := range s.Points {
		if p.features != nil {
			found++
		}
	}
	if len(names) == 0 || 2*found < len(s.Points) {
		if names, err = c.loadEmbedding(ctx, points); err != nil {
			return err
		}
		s.Caption = "Rows are placed by their spectral coordinates, in which well-linked rows lie close together."
	}
	s.Points = slices.DeleteFunc(s.Points, func(p Point) bool { return p.features == nil })
	if len(names) == 0 || len(s.Points) == 0 {
		*s = Scatter{}
		return nil
	}
	fillMissing(s.Points, len(names))

	switch {
	case len(names) == 1:
		s.X.Label, s.Y.Label = names[0], "rows drawn near each value"
		s.stack()
	case len(names) == 2:
		across := 0
		if c.fact("metric") == "haversine" {
			across = 1 // longitude, as on a map
		}
		s.X.Label, s.Y.Label = names[across], names[1-across]
		s.place(func(p Point) (x, y float64) { return p.features[across], p.features[1-across] })
	default:
		if err := s.project(ctx, names, scaled); err != nil {
			return err
		}
	}
	if all := c.Assigned + c.Outliers; len(s.Points) < all && len(s.Points) > 0 {
		s.Caption = strings.TrimSpace(fmt.Sprintf("%s %s of the %s rows are drawn, some from every cluster.",
			s.Caption, text.Grouped(len(s.Points)), text.Grouped(all)))
	}
	return nil
}

// loadFeatures reads the sampled rows from the source as numbers. It returns
// their names, and whether each has a unit of its own and so needs scaling.
func (c *Clustering) loadFeatures(ctx context.Context, points map[any]*Point) (names []string, scaled []bool, err error) {
	// A category's place among the features, by its name in the profile.
	categories := map[string]int{}
	for _, f := range c.Features {
		if f.Share {
			categories[f.Name] = len(names)
			names, scaled = append(names, f.Name), append(scaled, false)
		}
	}
	categorical := make([]bool, len(c.Columns))
	for i, column := range c.Columns {
		categorical[i] = slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, column+"=") })
	}
	// A column gets its place when its first value shows how wide it is.
	start, width := make([]int, len(c.Columns)), make([]int, len(c.Columns))
	// The summary has one type for all BLOBs, or one for each column.
	types := strings.Split(c.fact("vector"), ",")
	err = c.db.Each(ctx, c.selectFromSource(c.Columns), nil, func(_ []string, v []any) error {
		p := points[mapKey(v[0])]
		if p == nil {
			return nil
		}
		p.features = make([]float64, len(categories))
		for i, column := range c.Columns {
			if categorical[i] {
				if at, ok := categories[column+"="+category(v[i+1])]; ok {
					p.features[at] = 1
				}
				continue
			}
			values := numbers(v[i+1], cmp.Or(vector.Type(types[min(i, len(types)-1)]), vector.Float32))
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
			if p.features = extend(p.features, len(names)); len(values) == width[i] {
				copy(p.features[start[i]:], values)
			}
		}
		return nil
	})
	return names, scaled, err
}

// category names a value as fuzzy_profile does, to which 1.0 is 1.
func category(v any) string {
	if x, ok := v.(float64); ok && x == float64(int64(x)) {
		v = int64(x)
	}
	return text.Value(v)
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
func (c *Clustering) loadEmbedding(ctx context.Context, points map[any]*Point) (names []string, err error) {
	for _, p := range points {
		p.features = nil
	}
	err = c.db.Each(ctx, "SELECT item, axis, value FROM "+c.call("fuzzy_embedding")+" WHERE axis IN (1, 2) AND value NOTNULL", nil,
		func(_ []string, v []any) error {
			if p := points[mapKey(v[0])]; p != nil {
				axis := int(figure(v[1]))
				for len(names) < axis {
					names = append(names, fmt.Sprintf("spectral axis %d", len(names)+1))
				}
				p.features = extend(p.features, axis)
				p.features[axis-1] = figure(v[2])
			}
			return nil
		})
	return names, err
}

// fillMissing gives each missing or infinite value its feature's mean.
func fillMissing(points []Point, width int) {
	means, counts := make([]float64, width), make([]float64, width)
	for i := range points {
		points[i].features = extend(points[i].features, width)
		for j, x := range points[i].features {
			if isFinite(x) && points[i].Cluster >= 0 {
				counts[j]++
				means[j] += x/counts[j] - means[j]/counts[j]
			}
		}
	}
	for _, p := range points {
		for j, x := range p.features {
			if !isFinite(x) {
				p.features[j] = means[j]
			}
		}
	}
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// stack piles up the points of one feature into a histogram.
func (s *Scatter) stack() {
	s.place(func(p Point) (x, y float64) { return p.features[0], 0 })
	// Twice the square-root rule, since dots show their own place,
	// up to about the characters across a terminal.
	bins := min(math.Ceil(2*math.Sqrt(float64(len(s.Points)))), 60)
	heights := map[int]float64{}
	for i := range s.Points {
		p := &s.Points[i]
		bin := int(min(s.X.Share(p.X)*bins, bins-1))
		heights[bin]++
		p.Y = heights[bin]
		s.Y.Min, s.Y.Max = 0, max(s.Y.Max, p.Y)
	}
}

// place sets each point's position and then the ranges of the axes.
func (s *Scatter) place(position func(Point) (x, y float64)) {
	for i := range s.Points {
		p := &s.Points[i]
		p.X, p.Y = position(*p)
		p.features = nil
	}
	movedX := s.X.fit(s.Points, func(p *Point) *float64 { return &p.X })
	movedY := s.Y.fit(s.Points, func(p *Point) *float64 { return &p.Y })
	if movedX || movedY {
		s.Caption = strings.TrimSpace(s.Caption + " Far outliers are drawn at the edge.")
	}
}

// Radius returns the radius, in points, at which the dots together cover about
// a tenth of a page-wide plot, within what is neither clumsy nor invisible.
func (s Scatter) Radius() float64 {
	return min(max(90/math.Sqrt(float64(len(s.Points))), 0.7), 3.2)
}
