package terminal

import (
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/palette"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// page collects the output.
type page struct {
	strings.Builder
	Style
	*clustering.Clustering
}

func (p *page) line(s string) { p.WriteString(strings.TrimRight(s, " ") + "\n") }

func (p *page) lines() int { return strings.Count(p.String(), "\n") }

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

// align pads the cells of each column to one width: to the right in the columns
// from first up to end, and to the left in the others.
func align(rows [][]string, first, end int) {
	for column := range rows[0] {
		width, pad := 0, text.PadLeft
		for _, row := range rows {
			width = max(width, text.Width(row[column]))
		}
		if column < first || column >= end {
			pad = text.Pad
		}
		for _, row := range rows {
			row[column] = pad(row[column], width)
		}
	}
}

// table prints rows under a header, as [align] pads them, leaving out the columns that do not fit.
func (p *page) table(rows [][]string, first, end int) {
	align(rows, first, end)
	for i, row := range rows {
		line := ""
		for _, cell := range row {
			if text.Width(line+"  "+cell) > p.Width {
				break
			}
			line += "  " + cell
		}
		if line = strings.TrimRight(line, " "); i == 0 {
			line = p.paint("2", line)
		}
		p.line(line)
	}
}
