// Package report writes a clustering as one web page that needs no other file
// and runs no script. Its size is bounded whatever the number of rows.
//
// The plot is inline SVG from an html/template rather than a gonum/plot image, so
// that it follows the page's style and each mark has a tooltip. Its axes and the
// charts are HTML, whose text keeps its size on a phone.
package report

import (
	"bufio"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/palette"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// MostPoints is how many marks a browser draws and restyles without delay.
const MostPoints = 10000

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
		"capital": text.Capital,
		"count":   text.Count,
		"grouped": text.Grouped,
		"line":    text.Line,
		"percent": text.Percent,
		"known":   func(x float64) bool { return !math.IsNaN(x) },
		"share":   func(n, of int) float64 { return float64(n) / float64(of) },
		"shade":   shade,
		// length writes a share as a percentage for a style.
		"length": func(share float64) string { return fmt.Sprintf("%.1f", 100*share) },
		// parts splits a name where a line may break, as browsers do not at an underscore.
		"parts": func(name string) []string { return strings.SplitAfter(text.Line(name), "_") },
	}).Parse(source)
	if err != nil {
		return err
	}
	css := styles + fmt.Sprintf(".c-1{--c:%s}\n", palette.Hex(-1))
	for i := range min(len(c.Clusters), 2*clustering.MostDescribed) {
		css += fmt.Sprintf(".c%d{--c:%s}\n", i, palette.Hex(i))
	}
	for i := range c.Described() {
		css += fmt.Sprintf("figure:has(#show%d:not(:checked)) svg .c%[1]d{display:none}\n", i)
	}
	buffered := bufio.NewWriter(w)
	if err := t.Execute(buffered, page{c, template.CSS(css)}); err != nil {
		return err
	}
	return buffered.Flush()
}

// shade returns the class that colours a cluster. Those that are not described share theirs.
func shade(cluster int) string {
	if cluster >= clustering.MostDescribed {
		cluster = clustering.MostDescribed + cluster%clustering.MostDescribed
	}
	return fmt.Sprint("c", cluster)
}

func (page) CertaintyMeaning() string { return clustering.CertaintyMeaning }
func (page) WeightMeaning() string    { return clustering.WeightMeaning }
func (page) SegmentsMeaning() string  { return clustering.SegmentsMeaning }

// Marks returns what a cluster's card says of it.
func (p page) Marks(i int) []string {
	kinds := p.Kinds(i)
	marks := kinds[:min(len(kinds), 2)]
	for _, trait := range p.Traits(i, 4) {
		marks = append(marks, strings.Replace(trait, "(overall ", "(overall\u00a0", 1))
	}
	return marks
}
