// Package report writes a clustering as one web page that needs no other file
// and runs no script. Its size is bounded whatever the number of rows.
//
// The charts are inline SVG from an html/template rather than gonum/plot
// images, so that they follow the page's style and each mark has a tooltip.
package report

import (
	"bufio"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/palette"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

const (
	// MostPoints is how many marks a browser draws and restyles without delay.
	MostPoints = 10000
	// mostFeatures and mostCandidates keep the tables to a few screens.
	mostFeatures   = 40
	mostCandidates = 12
)

//go:embed report.html
var source string

//go:embed report.css
var styles string

// page is what the template sees.
type page struct {
	*clustering.Clustering
	Styles template.CSS
}

// Write writes the page.
func Write(w io.Writer, c *clustering.Clustering) error {
	t, err := template.New("report").Funcs(template.FuncMap{
		"count":   text.Count,
		"grouped": text.Grouped,
		"line":    text.Line,
		"meaning": clustering.Meaning,
		"percent": clustering.Percent,
		"known":   func(x float64) bool { return !math.IsNaN(x) },
		"round":   func(x float64) string { return text.Round(x, 2) },
		"share":   func(n, of int) float64 { return float64(n) / float64(of) },
		"opacity": func(weight float64) string { return fmt.Sprintf("%.2g", palette.Opacity(weight)) },
		// between places a share on a line from one coordinate to another.
		"between": func(from, to, share float64) string { return fmt.Sprintf("%.1f", from+(to-from)*share) },
	}).Parse(source)
	if err != nil {
		return err
	}
	css := styles
	for i := range c.Clusters {
		css += fmt.Sprintf(".c%d{--c:%s}figure:has(#show%[1]d:not(:checked)) circle.c%[1]d{display:none}\n", i, palette.Hex(i))
	}
	buffered := bufio.NewWriter(w)
	if err := t.Execute(buffered, page{c, template.CSS(css)}); err != nil {
		return err
	}
	return buffered.Flush()
}

func (page) CertaintyMeaning() string { return clustering.CertaintyMeaning }
func (page) WeightMeaning() string    { return clustering.WeightMeaning }

// chart is a small bar chart. Its bars are placed in shares of its size.
type chart struct {
	Title, Note string
	Bars        []bar
	Width       float64 // of one bar
}

type bar struct {
	Left, Middle, Height float64
	Label, Value         string
	Marked               bool
}

// newChart spreads bars evenly and scales them to top, or to the highest if
// that is higher. A bar without a value has no height.
func newChart(title, note string, top float64, bars []bar) chart {
	for _, b := range bars {
		if b.Height > top && !math.IsInf(b.Height, 0) {
			top = b.Height
		}
	}
	slot := 1 / float64(max(len(bars), 6))
	for i := range bars {
		b := &bars[i]
		b.Left, b.Middle = (float64(i)+0.12)*slot, (float64(i)+0.5)*slot
		if b.Height = min(max(b.Height/top, 0), 1); math.IsNaN(b.Height) {
			b.Height = 0
		}
	}
	return chart{title, note, bars, 0.76 * slot}
}

// Candidates returns the numbers of clusters that the page compares.
func (p page) Candidates() []clustering.Candidate { return p.Nearby(mostCandidates) }

// SpectrumCharts returns a chart for each measure of the evidence.
func (p page) SpectrumCharts() []chart {
	var charts []chart
	for i, measure := range p.Spectrum.Measures {
		var bars []bar
		title, top, height := measure+" by k", 1.0, func(x float64) float64 { return x }
		switch measure {
		case "eigenvalue": // the only one without a natural scale
			top = 0
		case "gap": // a ratio, from 1 to many thousands
			title, height = title+", on a log scale", math.Log10
		}
		for _, k := range p.Candidates() {
			value := text.Round(k.Figures[i], 2)
			if len(value) > 6 { // wider than a bar
				value = fmt.Sprintf("%.0e", k.Figures[i])
			}
			bars = append(bars, bar{Height: height(k.Figures[i]), Label: fmt.Sprint(k.K), Value: value, Marked: k.K == len(p.Clusters)})
		}
		charts = append(charts, newChart(title, clustering.Meaning(measure), top, bars))
	}
	return charts
}

// WeightChart returns the histogram of the largest weights.
func (p page) WeightChart() chart {
	var bars []bar
	for tenth, n := range p.Histogram {
		if n > 0 || len(bars) > 0 || tenth >= 5 {
			bars = append(bars, bar{
				Height: float64(n), Label: fmt.Sprintf("%d–%d%%", 10*tenth, 10*tenth+10), Value: text.Grouped(n),
				Marked: float64(tenth) < 10*clustering.Sure,
			})
		}
	}
	return newChart("Rows by their largest weight", "", 0, bars)
}

// ProfileRows returns the indexes of the features to tabulate: all of them, or
// of many those that set the clusters furthest apart.
func (p page) ProfileRows() []int {
	rows, shifts := make([]int, len(p.Features)), make([]float64, len(p.Features))
	for at := range rows {
		rows[at] = at
		for _, cluster := range p.Clusters {
			shifts[at] = max(shifts[at], math.Abs(cluster.Profile[at].Shift))
		}
	}
	if len(rows) > mostFeatures {
		slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(shifts[b], shifts[a]) })
		rows = rows[:mostFeatures]
	}
	return rows
}

// Tint returns the class that shades a shift, in steps of half a standard deviation.
func (page) Tint(shift float64) string {
	step := min(int(2*math.Abs(shift)+0.5), 3)
	if shift < 0 {
		return fmt.Sprint("low", step)
	}
	return fmt.Sprint("high", step)
}
