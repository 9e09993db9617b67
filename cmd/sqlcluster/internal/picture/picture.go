// Package picture draws a clustering as a PNG or SVG scatter plot, with gonum/plot.
package picture

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/palette"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/scatter"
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
	// padding is the room around the points, as a share of their range.
	padding = 0.04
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
	return Format{}, fmt.Errorf("the plot's file must end in .png or .svg, and %s does not", text.Path(path))
}

// Write draws the clustering.
func (f Format) Write(w io.Writer, c *clustering.Clustering) error {
	if len(c.Scatter.Points) == 0 {
		return fmt.Errorf("%s has no rows that can be placed in a plot", text.Name(c.Request.Source))
	}
	canvas := f.canvas()
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())

	page.FillText(style(15, ink), vg.Point{X: margin, Y: height - margin - 14}, legible(text.Shorten(c.Headline(), 85)))
	var caption []string
	if c.Segments {
		caption = text.Wrap(clustering.SegmentsMeaning, 135)
	}
	if c.Scatter.Caption != "" {
		caption = append(caption, text.Wrap(c.Scatter.LinkedCaption(), 135)...)
	}
	for i, line := range caption {
		page.FillText(style(9, faintInk), vg.Point{X: margin, Y: vg.Length(margin + 12*(len(caption)-1-i))}, line)
	}

	area := draw.Crop(page, margin, -legendWidth-margin, vg.Length(margin+14*len(caption)), -3*margin)
	if !c.Scatter.IsMap {
		p := plot.New()
		setAxis(&p.X, c.Scatter.X)
		setAxis(&p.Y, c.Scatter.Y)
		p.Draw(area)
		area = p.DataCanvas(area)
	}
	drawPoints(area, &c.Scatter)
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
func setAxis(a *plot.Axis, source scatter.Axis) {
	a.Min, a.Max, a.Padding = -padding, 1+padding, 0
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

// drawPoints draws the grid, the links, the points and their labels.
func drawPoints(c draw.Canvas, s *scatter.Plot) {
	size := c.Size().Scale(1 / (1 + 2*padding))
	origin := c.Min.Add(size.Scale(padding))
	at := func(x, y float64) vg.Point {
		return origin.Add(vg.Point{X: vg.Length(x) * size.X, Y: vg.Length(y) * size.Y})
	}
	line := func(ink color.Color, width float64, from, to vg.Point) {
		c.StrokeLine2(draw.LineStyle{Color: ink, Width: vg.Length(width)}, from.X, from.Y, to.X, to.Y)
	}
	if !s.IsMap {
		for _, tick := range s.X.Ticks() {
			line(gridInk, 0.5, at(tick.Share, -padding), at(tick.Share, 1+padding))
		}
		for _, tick := range s.Y.Ticks() {
			line(gridInk, 0.5, at(-padding, tick.Share), at(1+padding, tick.Share))
		}
	}
	for _, link := range s.Links {
		ink := palette.Colour(s.Within(link))
		ink.A = uint8(255 * s.LinkOpacity())
		line(ink, link.Width(), at(s.At(link.From)), at(s.At(link.To)))
	}
	for i, point := range s.Points {
		c.DrawGlyphNoClip(glyph(palette.Colour(point.Cluster), point.Weight, vg.Length(s.Radius(i))), at(s.At(i)))
	}
	letters := style(10, ink)
	letters.XAlign, letters.YAlign = draw.XCenter, draw.YCenter
	sheet := scatter.Sheet{
		Width: float64(size.X), Height: float64(size.Y), Margin: float64(size.Y * padding), Zoom: 1, TextHeight: 11,
		TextWidth: func(s string) float64 { return float64(letters.Width(s)) },
	}
	place := func(p [2]float64) vg.Point { return at(p[0]/sheet.Width, p[1]/sheet.Height) }
	for _, label := range s.Labels(sheet) {
		line(ink, 0.5, place(label.Line[0]), place(label.Line[1]))
		c.FillText(letters, place([2]float64{label.X, label.Y}), legible(label.Text))
	}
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
	title(text.Capital(c.Group()))
	for i, cluster := range c.Clusters[:min(len(c.Clusters), mostInLegend)] {
		entry(glyph(palette.Colour(i), 1, 4), fmt.Sprintf("%d: %s", cluster.Number, text.Count(cluster.Size, c.Item())))
	}
	if more := len(c.Clusters) - mostInLegend; more > 0 {
		entry(draw.GlyphStyle{}, fmt.Sprintf("and %d more", more))
	}
	if c.Outliers > 0 {
		entry(glyph(palette.Colour(-1), math.NaN(), 4), text.Count(c.Outliers, "outlier"))
	}
	if c.Histogram[len(c.Histogram)-1] < c.Assigned {
		at.Y -= lineHeight / 2
		title("Weight in its " + c.Group())
		for _, weight := range []float64{1, 0.75, 0.5} {
			entry(glyph(color.NRGBA{0x44, 0x44, 0x44, 0xff}, weight, 4), text.Percent(weight))
		}
	}
}
