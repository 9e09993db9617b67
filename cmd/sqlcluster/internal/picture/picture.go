// Package picture draws a clustering as a PNG or SVG scatter plot, with gonum/plot.
package picture

import (
	"fmt"
	"image/color"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/palette"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Sizes, in points.
const (
	width, height = 640, 500
	legendWidth   = 130
	margin        = 14
	lineHeight    = 16
	// mostInLegend is the number of clusters whose names fit beside the plot.
	mostInLegend = 16
)

var ink, faintInk, gridInk = color.Gray{0x22}, color.Gray{0x66}, color.Gray{0xec}

// Format is a kind of image file.
type Format struct {
	// MostPoints is how many points it holds before more would add nothing, or
	// make it slow to open.
	MostPoints int
	canvas     func() vg.CanvasWriterTo
}

// FormatOf returns the format that a file's name asks for.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		return Format{100000, func() vg.CanvasWriterTo {
			return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
		}}, nil
	case ".svg":
		return Format{20000, func() vg.CanvasWriterTo { return vgsvg.New(width, height) }}, nil
	}
	return Format{}, fmt.Errorf("the plot's file must end in .png or .svg, and %q does not", path)
}

// Write draws the clustering.
func (f Format) Write(w io.Writer, c *clustering.Clustering) error {
	if len(c.Scatter.Points) == 0 {
		return fmt.Errorf("%s has no rows that can be placed in a plot", text.Name(c.Args[0]))
	}
	canvas := f.canvas()
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())

	page.FillText(style(15, ink), vg.Point{X: margin, Y: height - margin - 14}, legible(text.Clip(c.Headline(), 75)))
	var caption []string
	if c.Scatter.Caption != "" {
		caption = text.Wrap(c.Scatter.Caption, 135)
	}
	for i, line := range caption {
		page.FillText(style(9, faintInk), vg.Point{X: margin, Y: vg.Length(margin + 12*(len(caption)-1-i))}, line)
	}

	p := plot.New()
	setAxis(&p.X, c.Scatter.X)
	setAxis(&p.Y, c.Scatter.Y)
	p.Add(dots{c.Scatter, c.Clusters})
	p.Draw(draw.Crop(page, margin, -legendWidth-margin, vg.Length(margin+14*len(caption)), -3*margin))
	legend(page, c)
	_, err := canvas.WriteTo(w)
	return err
}

func style(size vg.Length, ink color.Color) draw.TextStyle {
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	return draw.TextStyle{Color: ink, Font: face, Handler: plot.DefaultTextHandler}
}

// legible drops the two characters that [text.Line] passes and XML forbids.
func legible(s string) string { return strings.NewReplacer("\ufffe", "", "\uffff", "").Replace(s) }

// setAxis labels an axis that runs from 0 to 1, with a little room at its ends.
func setAxis(a *plot.Axis, source clustering.Axis) {
	a.Min, a.Max, a.Padding = -0.03, 1.03, 0
	a.Label.Text, a.Label.Padding = legible(source.Label), 6
	a.Label.TextStyle.Font, a.Label.TextStyle.Color = style(11, ink).Font, ink
	a.Tick.Label.Font, a.Tick.Label.Color = style(9, ink).Font, faintInk
	a.Color, a.Tick.Color, a.Tick.Length = faintInk, faintInk, 4
	var ticks plot.ConstantTicks
	for _, tick := range source.Ticks() {
		ticks = append(ticks, plot.Tick{Value: tick.Share, Label: tick.Label})
	}
	a.Tick.Marker = ticks
}

// dots is the plot.Plotter of the grid and the rows.
type dots struct {
	clustering.Scatter
	clusters []clustering.Cluster
}

func (d dots) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	grid := draw.LineStyle{Color: gridInk, Width: 0.5}
	for _, tick := range d.X.Ticks() {
		c.StrokeLine2(grid, x(tick.Share), c.Min.Y, x(tick.Share), c.Max.Y)
	}
	for _, tick := range d.Y.Ticks() {
		c.StrokeLine2(grid, c.Min.X, y(tick.Share), c.Max.X, y(tick.Share))
	}
	radius := vg.Length(d.Radius())
	for _, point := range d.Points {
		c.DrawGlyphNoClip(glyph(palette.Colour(point.Cluster), point.Weight, radius), vg.Point{X: x(d.X.Share(point.X)), Y: y(d.Y.Share(point.Y))})
	}
	if len(d.clusters) <= palette.Distinct {
		return
	}
	// Colour alone cannot name so many clusters, so each is numbered where it lies.
	label := style(11, color.Black)
	label.XAlign, label.YAlign = draw.XCenter, draw.YCenter
	middles := d.middles()
	for _, i := range slices.Sorted(maps.Keys(middles)) {
		point := middles[i]
		at := vg.Point{X: x(d.X.Share(point.X)), Y: y(d.Y.Share(point.Y))}
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: color.NRGBA{255, 255, 255, 200}, Radius: 8, Shape: draw.CircleGlyph{}}, at)
		c.FillText(label, at, strconv.Itoa(d.clusters[i].Number))
	}
}

// middles returns each cluster's point nearest to its mean, which lies within
// the cluster even if that is a ring.
func (d dots) middles() map[int]clustering.Point {
	k := len(d.clusters)
	meanX, meanY, count := make([]float64, k), make([]float64, k), make([]float64, k)
	for _, p := range d.Points {
		if i := p.Cluster; i >= 0 {
			count[i]++
			meanX[i] += (d.X.Share(p.X) - meanX[i]) / count[i]
			meanY[i] += (d.Y.Share(p.Y) - meanY[i]) / count[i]
		}
	}
	middles, least := map[int]clustering.Point{}, slices.Repeat([]float64{math.Inf(1)}, k)
	for _, p := range d.Points {
		if i := p.Cluster; i >= 0 {
			if distance := math.Hypot(d.X.Share(p.X)-meanX[i], d.Y.Share(p.Y)-meanY[i]); distance < least[i] {
				middles[i], least[i] = p, distance
			}
		}
	}
	return middles
}

// glyph is a dot faded by its weight, or a cross for a row that has none.
func glyph(colour color.NRGBA, weight float64, radius vg.Length) draw.GlyphStyle {
	if math.IsNaN(weight) {
		return draw.GlyphStyle{Color: colour, Radius: 3, Shape: draw.CrossGlyph{}}
	}
	// Mixed with white, not translucent, so that faint rows stay faint in a crowd.
	mix := func(v uint8) uint8 { return uint8(255 - palette.Opacity(weight)*float64(255-v)) }
	return draw.GlyphStyle{Color: color.NRGBA{mix(colour.R), mix(colour.G), mix(colour.B), 255}, Radius: radius, Shape: draw.CircleGlyph{}}
}

func legend(page draw.Canvas, c *clustering.Clustering) {
	at := vg.Point{X: width - legendWidth, Y: height - 4*margin}
	title := func(s string) {
		page.FillText(style(10, ink), at, s)
		at.Y -= lineHeight
	}
	entry := func(g draw.GlyphStyle, s string) {
		page.DrawGlyph(g, vg.Point{X: at.X + 5, Y: at.Y + 5})
		page.FillText(style(10, faintInk), vg.Point{X: at.X + 15, Y: at.Y}, s)
		at.Y -= lineHeight
	}
	title("Cluster")
	for i, cluster := range c.Clusters[:min(len(c.Clusters), mostInLegend)] {
		entry(glyph(palette.Colour(i), 1, 4), fmt.Sprintf("%d: %s", cluster.Number, text.Count(cluster.Size, "row")))
	}
	if more := len(c.Clusters) - mostInLegend; more > 0 {
		entry(draw.GlyphStyle{}, fmt.Sprintf("and %d more", more))
	}
	if c.Outliers > 0 {
		entry(glyph(palette.Colour(-1), math.NaN(), 4), text.Count(c.Outliers, "outlier"))
	}
	if c.Histogram[len(c.Histogram)-1] < c.Assigned {
		at.Y -= lineHeight / 2
		title("Weight in its cluster")
		for _, weight := range []float64{1, 0.75, 0.5} {
			entry(glyph(color.NRGBA{0x44, 0x44, 0x44, 0xff}, weight, 4), clustering.Percent(weight))
		}
	}
}
