// Package terminal prints a clustering for someone to read at a prompt.
package terminal

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/palette"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// MostPoints is more points than a terminal has dots to show.
const MostPoints = 20000

// Style says what the terminal can show.
type Style struct {
	Width, Height int
	Colour        bool
}

// page collects the output.
type page struct {
	strings.Builder
	Style
	*clustering.Clustering
}

// Summary describes a clustering: what was found and why, then the picture,
// which stays on the screen, and what to do next.
func Summary(c *clustering.Clustering, style Style) string {
	// Longer lines are hard to read, and shorter ones cannot hold the tables.
	style.Width = min(max(style.Width-1, 50), 100)
	p := &page{Style: style, Clustering: c}
	p.line(p.paint("1", c.Headline()))
	for _, line := range c.Inputs() {
		p.paragraph("", "", line)
	}
	for _, warning := range c.Warnings {
		p.paragraph("33", "", "Warning: "+text.Line(warning))
	}
	if len(c.Clusters) > 0 {
		p.clusters()
		p.evidence()
		p.ambiguous()
		p.scatter()
	}
	p.heading("To get the weights in SQL")
	p.line(c.Query(p.Width))
	p.paragraph("2", "", "-- For one row each, with its strongest cluster, use fuzzy_labels.")
	return p.String()
}

func (p *page) line(s string) { p.WriteString(strings.TrimRight(s, " ") + "\n") }

// paint wraps s in an SGR sequence, if there is one and colour is on.
func (p *page) paint(code, s string) string {
	if !p.Colour || code == "" {
		return s
	}
	return "\x1b[" + code + "m" + s + "\x1b[0m"
}

func colourCode(cluster int) string { return "38;5;" + strconv.Itoa(palette.Terminal(cluster)) }

func (p *page) heading(title string) { p.line("\n" + p.paint("1", title)) }

func (p *page) paragraph(code, indent, s string) {
	for _, line := range text.Wrap(s, p.Width-len(indent)) {
		p.line(indent + p.paint(code, line))
	}
}

// table prints rows under a header, leaving out the columns that do not fit.
// The first numeric columns are aligned to the right, and code gives the
// colour of a row's first cell.
func (p *page) table(rows [][]string, numeric int, code func(row int) string) {
	var widths []int
	for column, room := 0, p.Width; column < len(rows[0]); column++ {
		width := 0
		for _, row := range rows {
			width = max(width, text.Width(row[column]))
		}
		// A column of words may be cut short, where a number may not.
		if room -= 2; width > room && (column < numeric || room < 20) {
			break
		}
		widths, room = append(widths, min(width, room)), room-width
	}
	for i, row := range rows {
		line := ""
		for column, width := range widths {
			cell := text.Clip(row[column], width)
			if column < numeric {
				cell = text.PadLeft(cell, width)
			} else if column < len(widths)-1 {
				cell = text.Pad(cell, width)
			}
			if i == 0 {
				cell = p.paint("2", cell)
			} else if column == 0 && code != nil {
				cell = p.paint(code(i-1), cell)
			}
			line += "  " + cell
		}
		p.line(line)
	}
}

func (p *page) clusters() {
	traits := 3
	if len(p.Clusters) > 6 { // keep the list to about a screen
		traits = 1
	}
	rows := [][]string{{"cluster", "rows", "share", "certainty", "stands out by"}}
	var owners []int
	for i, cluster := range p.Clusters {
		name := strconv.Itoa(cluster.Number)
		if p.Colour {
			name = "● " + name
		} else if mark := symbol(cluster.Number); mark != name {
			name = "(" + mark + ") " + name
		}
		row := []string{name, text.Grouped(cluster.Size), clustering.Percent(float64(cluster.Size) / float64(p.Assigned)), "-", ""}
		if !math.IsNaN(cluster.Certainty) {
			row[3] = fmt.Sprintf("%.2f", cluster.Certainty)
		}
		rows, owners = append(rows, row), append(owners, i)
		for j, trait := range p.Traits(i, traits) {
			if j == 0 {
				row[4] = trait
			} else {
				rows, owners = append(rows, []string{"", "", "", "", trait}), append(owners, i)
			}
		}
	}
	if rows[1][4] == "" {
		rows[0][4] = ""
	}
	p.line("")
	p.table(rows, 4, func(row int) string { return colourCode(owners[row]) })
	if len(p.Clusters) > 1 && !math.IsNaN(p.Clusters[0].Certainty) {
		p.paragraph("2", "  ", clustering.CertaintyMeaning)
	}
}

func (p *page) evidence() {
	p.heading("Why " + text.Count(len(p.Clusters), "cluster"))
	p.paragraph("", "", p.Verdict())
	candidates := p.Nearby(5)
	// The gap says all that a reader needs of the eigenvalues.
	hidden := slices.Index(p.Spectrum.Measures, "eigenvalue")
	without := func(cells []string) []string {
		if hidden < 0 {
			return cells
		}
		return slices.Delete(slices.Clone(cells), hidden, hidden+1)
	}
	measures := without(p.Spectrum.Measures)
	if len(candidates) == 0 || len(measures) == 0 {
		return
	}
	rows := [][]string{slices.Concat([]string{"k"}, measures, []string{""})}
	for _, candidate := range candidates {
		rows = append(rows, slices.Concat([]string{strconv.Itoa(candidate.K)}, without(candidate.Cells()), []string{candidate.Verdict}))
	}
	p.table(rows, 1+len(measures), nil)
	for _, measure := range measures {
		if meaning := clustering.Meaning(measure); meaning != "" {
			p.paragraph("2", "  ", measure+": "+meaning)
		}
	}
}

func (p *page) ambiguous() {
	if len(p.Clusters) < 2 {
		return
	}
	p.heading("Most ambiguous rows")
	p.paragraph("", "", p.Ambiguity())
	if len(p.Ambiguous) == 0 {
		return
	}
	rows := [][]string{{text.Line(p.Key), "weights"}}
	for _, name := range p.RowColumns {
		rows[0] = append(rows[0], text.Line(name))
	}
	for _, row := range p.Ambiguous[:min(5, len(p.Ambiguous))] {
		rows = append(rows, append([]string{row.Item, row.Weights()}, row.Values...))
	}
	p.table(rows, len(rows[0]), nil)
	p.paragraph("2", "  ", clustering.WeightMeaning)
}
