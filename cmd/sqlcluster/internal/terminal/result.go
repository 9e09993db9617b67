package terminal

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

const (
	// widestName keeps one row's name from taking a whole line.
	widestName = 30
	// leastListed clusters are listed, however little room the warnings leave.
	leastListed = 5
	indent      = "    "
)

// result says what was found, on one screen. It returns the clusters that it
// listed with no room for their members.
func (p *page) result() (unnamed []clustering.Cluster) {
	p.paragraph("1", "", p.Headline())
	if p.Segments {
		p.paragraph("33", "", clustering.SegmentsMeaning)
	}
	p.paragraph("", "", p.Inputs(p.Width*5/6))
	switch gaps := p.Gaps(); {
	case gaps.Serious:
		if p.paragraph("33", "", gaps.Text); gaps.Command != "" {
			p.line("  " + gaps.Command)
		}
	case gaps.Text != "":
		p.paragraph("", "", gaps.Text)
	}
	if advice := p.Lopsided(); advice != "" {
		p.paragraph("", "", advice)
	}
	for _, warning := range p.Warnings {
		p.paragraph("33", "", "Warning: "+text.Line(warning))
	}
	if len(p.Clusters) == 0 {
		return nil
	}
	// A blank line, the header, the meaning of certainty and the next prompt take four.
	unnamed = p.clusters(max(p.Height, 24) - p.lines() - 4)
	if len(p.Clusters) > 1 && !math.IsNaN(p.Clusters[0].Certainty) {
		p.paragraph("2", "  ", clustering.CertaintyMeaning)
	}
	return unnamed
}

// mark writes a cluster's number with what stands for it in the plot.
func (p *page) mark(i int) string {
	name := strconv.Itoa(p.Clusters[i].Number)
	if p.Colour {
		return "● " + name
	} else if mark := symbol(p.Clusters[i].Number); mark != name {
		return name + " (" + mark + ")"
	}
	return name
}

// clusters lists the clusters in about room lines: each with its members and, below,
// its traits; or if they are many, on one line with its main trait.
func (p *page) clusters(room int) (unnamed []clustering.Cluster) {
	const mostLines = 4
	listed := p.Described()
	if len(listed) > max(room, leastListed) {
		listed = listed[:max(room-1, leastListed)]
	}
	below := min(room/len(listed), mostLines) - 1
	named := below > 0 || !p.HasTraits()
	rows := [][]string{{p.Group(), p.Item() + "s", "share", "certainty"}}
	for i, cluster := range listed {
		rows = append(rows, []string{p.mark(i), text.Grouped(cluster.Size), text.Percent(float64(cluster.Size) / float64(p.Assigned)), "-"})
		if !math.IsNaN(cluster.Certainty) {
			rows[i+1][3] = fmt.Sprintf("%.2f", cluster.Certainty)
		}
	}
	align(rows, 1, len(rows[0]))
	header, last := strings.Join(rows[0], "  ")+"  ", "stands out by"
	rest := p.Width - text.Width(header)
	if named {
		last = text.Shorten(p.MembersHeading(), rest)
	}
	p.line("\n" + p.paint("2", header+last))
	briefs := p.Briefs()
	for i, cluster := range listed {
		start := p.paint(colourCode(i), rows[i+1][0]) + "  " + strings.Join(rows[i+1][1:], "  ") + "  "
		if !named {
			p.line(start + strings.Join(pack(briefs[i], rest, 1), ""))
			unnamed = append(unnamed, cluster)
			continue
		}
		p.line(start + names(cluster.Members, rest))
		kinds := p.Kinds(i)
		for _, line := range pack(slices.Concat(kinds[:min(len(kinds), below, 2)], p.Traits(i, 2*below)), p.Width-len(indent), below) {
			p.line(indent + line)
		}
	}
	if rest := p.Rest(len(listed)); rest != "" {
		p.paragraph("", "  ", rest)
	}
	return unnamed
}

// names lists as many names as fit in a width.
func names(members []string, width int) string {
	line, comma := "", ", "
	if slices.ContainsFunc(members, func(name string) bool { return strings.Contains(name, ",") }) {
		comma = "; "
	}
	for i, name := range members {
		switch {
		case i == 0:
			line = text.Shorten(name, width)
		case text.Width(line+comma+name) <= width:
			line += comma + name
		}
	}
	return line
}

// shortenName fits the name of a feature to a width. One of the form question=answer
// keeps the answer and the end of the question, as questions often start alike.
func shortenName(name string, width int) string {
	at := strings.LastIndex(name, "=")
	if at < 0 || text.Width(name) <= width {
		return text.Shorten(name, width)
	}
	answer := text.Shorten(name[at:], max(width/3, width-text.Width(name[:at])))
	width -= text.Width(answer)
	words := strings.Fields(name[:at])
	for i := range words {
		if end := strings.Join(words[i:], " "); i == 0 && text.Width(end) <= width {
			return end + answer
		} else if text.Width(end) < width {
			return "…" + end + answer
		}
	}
	return text.Shorten(name[:at], width) + answer
}

// pack fills at most count lines with whole phrases, in order. A phrase that is
// too long for a line of its own loses the end of its name, and never a figure.
func pack(phrases []string, width, count int) (lines []string) {
	for _, phrase := range phrases {
		if at := strings.LastIndex(phrase, ": "); text.Width(phrase) > width && at > 0 {
			if room := width - text.Width(phrase[at:]); room >= width/3 {
				phrase = shortenName(phrase[:at], room) + phrase[at:]
			}
		}
		switch last := len(lines) - 1; {
		case last >= 0 && text.Width(lines[last]+"; "+phrase) <= width:
			lines[last] += "; " + phrase
		case len(lines) < count:
			lines = append(lines, text.Shorten(phrase, width))
		default:
			return lines
		}
	}
	return lines
}
