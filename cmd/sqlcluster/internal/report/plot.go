package report

import (
	"fmt"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/palette"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/scatter"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// The plot's SVG, in its own units: the size of the points' range, the room around
// it, and the units in a point.
const width, height, margin, zoom = 820.0, 560.0, 20.0, 1.4

// figure is the scatter plot, ready for the template.
type figure struct {
	Box    string
	Grid   string // a path
	X, Y   []scatter.Tick
	Links  []stroke
	Dots   []dot
	Layers []layer
}

// stroke is a path of all the links that look alike.
type stroke struct{ Class, Width, Path string }

type dot struct{ Class, X, Y, Radius, Opacity, Title string }

// layer is the labels for one width of screen.
type layer struct {
	Class, Lines string
	Size         float64
	Labels       []label
}

type label struct{ X, Y, Text string }

func number(x float64) string { return strings.TrimSuffix(fmt.Sprintf("%.1f", x), ".0") }

// segment is a line between points that are measured from the bottom left.
func segment(x1, y1, x2, y2 float64) string {
	return "M" + number(x1) + " " + number(height-y1) + "L" + number(x2) + " " + number(height-y2)
}

// Figure lays out the plot.
func (p page) Figure() figure {
	s := &p.Scatter
	f := figure{Box: fmt.Sprint(-margin, -margin, width+2*margin, height+2*margin)}
	if !s.IsMap {
		f.X, f.Y = s.X.Ticks(), s.Y.Ticks()
	}
	for i, tick := range f.X {
		f.Grid += segment(tick.Share*width, -margin, tick.Share*width, height+margin)
		f.X[i].Share = (tick.Share*width + margin) / (width + 2*margin)
	}
	for i, tick := range f.Y {
		f.Grid += segment(-margin, tick.Share*height, width+margin, tick.Share*height)
		f.Y[i].Share = (tick.Share*height + margin) / (height + 2*margin)
	}
	f.Links = strokes(s)
	for i, point := range s.Points {
		x, y := s.At(i)
		d := dot{X: number(x * width), Y: number(height - y*height), Title: p.Call(point.Name) + ": outlier"}
		if point.Cluster >= 0 {
			d.Class, d.Radius, d.Opacity = shade(point.Cluster), number(zoom*s.Radius(i)), fmt.Sprintf("%.2g", palette.Opacity(point.Weight))
			d.Title = fmt.Sprintf("%s: %s in %s %d", p.Call(point.Name), text.Percent(point.Weight), p.Group(), p.Clusters[point.Cluster].Number)
		}
		f.Dots = append(f.Dots, d)
	}
	// A phone shows the plot at less than half the size, so its labels are larger and fewer.
	f.Layers = []layer{labels(*s, "wide", 13, len(s.Callouts)), labels(*s, "narrow", 27, 12)}
	return f
}

func strokes(s *scatter.Plot) []stroke {
	var looks []stroke
	paths := map[stroke]*strings.Builder{}
	for _, link := range s.Links {
		look := stroke{Class: shade(s.Within(link)), Width: number(float64(int(2*zoom*link.Width())) / 2)}
		if paths[look] == nil {
			looks, paths[look] = append(looks, look), &strings.Builder{}
		}
		x1, y1 := s.At(link.From)
		x2, y2 := s.At(link.To)
		paths[look].WriteString(segment(x1*width, y1*height, x2*width, y2*height))
	}
	for i, look := range looks {
		looks[i].Path = paths[look].String()
	}
	return looks
}

func labels(s scatter.Plot, class string, size float64, most int) layer {
	const letter = 0.62 // of the size, in the widest of the usual fonts
	l := layer{Class: class, Size: size}
	s.Callouts = s.Callouts[:min(most, len(s.Callouts))]
	for _, placed := range s.Labels(scatter.Sheet{
		Width: width, Height: height, Margin: margin, Zoom: zoom, TextHeight: 1.1 * size,
		TextWidth: func(s string) float64 { return letter * size * float64(text.Width(s)) },
	}) {
		l.Lines += segment(placed.Line[0][0], placed.Line[0][1], placed.Line[1][0], placed.Line[1][1])
		l.Labels = append(l.Labels, label{number(placed.X), number(height - placed.Y), placed.Text})
	}
	return l
}
