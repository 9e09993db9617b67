// Package terminal prints a clustering for someone to read at a prompt.
package terminal

import (
	"slices"
	"strconv"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// MostPoints is more points than a terminal has dots to show.
const MostPoints = 10000

// Style says what the terminal can show.
type Style struct {
	Width, Height int
	Colour        bool
	// Scrolls says that only the last lines will stay in view.
	Scrolls bool
}

// Summary describes a clustering: the result, on one screen, and the picture and
// reasons behind it. The result goes where it will be seen first.
func Summary(c *clustering.Clustering, style Style) string {
	// Longer lines are hard to read, and shorter ones cannot hold the tables.
	style.Width = min(max(style.Width-1, 50), 120)
	result, details := &page{Style: style, Clustering: c}, &page{Style: style, Clustering: c}
	if unnamed := result.result(); unnamed != nil {
		details.members(unnamed)
	}
	if len(c.Clusters) > 0 {
		details.scatter()
		details.evidence()
		details.ambiguous()
	}
	details.heading("To get each " + c.Item() + " with its " + c.Group())
	details.line(text.Line(".export " + c.Group() + "s.csv " + c.Request.Words()))
	details.line(details.paint("2", "or in SQL"))
	details.line(c.SQL(style.Width))
	if style.Scrolls && result.lines()+details.lines() >= style.Height {
		return details.String()[1:] + "\n" + result.String()
	}
	return result.String() + details.String()
}

func (p *page) evidence() {
	p.heading("Why " + text.Count(len(p.Clusters), p.Group()))
	p.paragraph("", "", p.Verdict())
	candidates := p.Nearby(5)
	if len(candidates) == 0 {
		return
	}
	decider := p.Spectrum.Measures[0]
	rows := [][]string{{"k", decider.Name, ""}}
	for _, candidate := range candidates {
		rows = append(rows, []string{strconv.Itoa(candidate.K), candidate.Cells()[0], candidate.Verdict})
	}
	p.table(rows, 0, 2)
	p.paragraph("2", "  ", decider.Name+": "+decider.Meaning)
}

func (p *page) ambiguous() {
	if len(p.Clusters) < 2 {
		return
	}
	p.heading("Most ambiguous " + p.Item() + "s")
	p.paragraph("", "", p.Ambiguity())
	if len(p.Ambiguous) == 0 {
		return
	}
	rows := [][]string{{text.Shorten(p.NameHeading(), widestName), "weights"}}
	for _, name := range p.RowColumns {
		rows[0] = append(rows[0], text.Line(name))
	}
	for _, row := range p.Ambiguous[:min(5, len(p.Ambiguous))] {
		rows = append(rows, slices.Concat([]string{text.Shorten(row.Name, widestName), row.Weights()}, row.Values))
	}
	p.table(rows, 2, len(rows[0]))
	p.paragraph("2", "  ", clustering.WeightMeaning)
}

func (p *page) members(clusters []clustering.Cluster) {
	p.heading(text.Capital(p.MembersHeading()))
	for i, cluster := range clusters {
		mark := text.Pad(p.mark(i), len("cluster"))
		p.line(p.paint(colourCode(i), mark) + "  " + names(cluster.Members, p.Width-text.Width(mark)-2))
		if len(p.Features) > 2 { // of which the list of clusters had room for one or two
			for _, line := range pack(p.Traits(i, 3), p.Width-len(indent), 3) {
				p.line(indent + line)
			}
		}
	}
}
