// Package scatter places rows on a plane, for the terminal, the picture and the
// report to draw alike, and finds room for labels between them.
package scatter

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Plot is a sample of rows on a plane.
type Plot struct {
	Points []Point
	// Links are some of a network's AllLinks, the strongest last.
	Links    []Link
	AllLinks int
	// Callouts are the texts that name points, the most important first.
	Callouts []Callout
	X, Y     Axis
	// IsMap says that the axes mean nothing, and are not drawn.
	IsMap bool
	// Caption says how the rows were projected and sampled, if they were.
	Caption string
}

// Point is a row in a plot.
type Point struct {
	X, Y float64
	// Cluster counts from 0, and is -1 for an outlier.
	Cluster int
	Weight  float64
	Name    string
	// Bulk enlarges the dot: 0 for an ordinary one, up to 1 for a network's main node.
	Bulk float64

	// Key is the row's item. Features is NaN where a value is missing, and nil if
	// the row was not found.
	Key      any
	Features []float64
}

// Link joins two points, by their indexes.
type Link struct {
	From, To int
	Strength float64 // from 0 to 1
}

// Add appends a sentence to the caption.
func (s *Plot) Add(sentence string) { s.Caption = strings.TrimSpace(s.Caption + " " + sentence) }

// LinkedCaption is the caption of a drawing that has the links.
func (s *Plot) LinkedCaption() string {
	caption := s.Caption
	if len(s.Links) > 0 {
		caption += " A larger dot has more or stronger links."
	}
	if len(s.Links) < s.AllLinks {
		caption += fmt.Sprintf(" %s of the %s are drawn.", text.Grouped(len(s.Links)), text.Count(s.AllLinks, "link"))
	}
	return caption
}

// LinkOpacity is fainter the more links there are.
func (s *Plot) LinkOpacity() float64 { return min(max(7/math.Sqrt(float64(len(s.Links))), 0.05), 0.4) }

// Within returns the cluster that holds both ends of a link, or -1.
func (s *Plot) Within(l Link) int {
	if cluster := s.Points[l.From].Cluster; cluster == s.Points[l.To].Cluster {
		return cluster
	}
	return -1
}

// Width returns the width of a link's line, in points.
func (l Link) Width() float64 { return 0.5 + 3*l.Strength }

// ShowFeatures places the points by their features, which must be finite, and uses
// them up. scaled says which have a unit of their own.
func (s *Plot) ShowFeatures(ctx context.Context, names []string, scaled []bool) error {
	switch len(names) {
	case 1:
		s.X.Label, s.Y.Label = names[0], "rows drawn near each value"
		s.stack()
	case 2:
		s.X.Label, s.Y.Label = names[0], names[1]
		s.place(asTheyAre)
	default:
		return s.project(ctx, names, scaled)
	}
	return nil
}

// Map returns the plot of points whose features are their places on a map.
func Map(points []Point, caption string) Plot {
	s := Plot{Points: points, IsMap: true, Caption: caption}
	s.place(asTheyAre)
	return s
}

func asTheyAre(p Point) (x, y float64) { return p.Features[0], p.Features[1] }

// stack piles up the points of one feature into a histogram.
func (s *Plot) stack() {
	s.place(func(p Point) (x, y float64) { return p.Features[0], 0 })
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
func (s *Plot) place(position func(Point) (x, y float64)) {
	for i := range s.Points {
		p := &s.Points[i]
		p.X, p.Y = position(*p)
		p.Features = nil
	}
	movedX := s.X.fit(s.Points, func(p *Point) *float64 { return &p.X })
	movedY := s.Y.fit(s.Points, func(p *Point) *float64 { return &p.Y })
	if (movedX || movedY) && !s.IsMap {
		s.Add("Far outliers are drawn at the edge.")
	}
}

// At returns where a point lies, in shares of the width and of the height from the bottom.
func (s *Plot) At(i int) (x, y float64) { return s.X.Share(s.Points[i].X), s.Y.Share(s.Points[i].Y) }

// Radius returns a dot's radius, in points. The dots together cover about a tenth
// of a page-wide plot, within what is neither clumsy nor invisible.
func (s *Plot) Radius(i int) float64 {
	return min(max(90/math.Sqrt(float64(len(s.Points))), 0.7), 3.2) + 5*s.Points[i].Bulk
}

// Clarity says how well the clusters can be told apart by eye, from 0 to 1: the share
// of a point's nearest that are of its cluster, in the average cluster. The points
// are first blurred, as detail finer than a few dots is lost on the reader.
func (s *Plot) Clarity() float64 {
	const most, nearest, blur = 2000, 5, 0.015
	type dot struct {
		x, y    float64
		cluster int
	}
	random := rand.New(rand.NewPCG(1, 2))
	var dots []dot
	var sizes []float64
	for i, p := range s.Points[:min(most, len(s.Points))] {
		if x, y := s.At(i); p.Cluster >= 0 {
			dots = append(dots, dot{x + blur*random.NormFloat64(), y + blur*random.NormFloat64(), p.Cluster})
			sizes = append(sizes, make([]float64, max(0, p.Cluster+1-len(sizes)))...)
			sizes[p.Cluster]++
		}
	}
	sum, total := 0.0, 0.0
	distances := make([]float64, 0, nearest+1)
	for i, a := range dots {
		n, same := min(nearest, int(sizes[a.cluster])-1), []bool(nil)
		distances = distances[:0]
		for j, b := range dots {
			if d := (a.x-b.x)*(a.x-b.x) + (a.y-b.y)*(a.y-b.y); j != i && n > 0 && (len(distances) < n || d < distances[n-1]) {
				at, _ := slices.BinarySearch(distances, d)
				distances, same = slices.Insert(distances, at, d), slices.Insert(same, at, a.cluster == b.cluster)
				distances, same = distances[:min(n, len(same))], same[:min(n, len(same))]
			}
		}
		for _, is := range same {
			if total += 1 / sizes[a.cluster]; is {
				sum += 1 / sizes[a.cluster]
			}
		}
	}
	if total == 0 {
		return 1
	}
	return sum / total
}
