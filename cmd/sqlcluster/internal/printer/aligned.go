package printer

import (
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// rule is a horizontal line of a frame. The zero value draws nothing.
type rule struct{ left, fill, cross, right string }

// frame describes an aligned mode.
type frame struct {
	left, between, right string
	top, header, bottom  rule
	// row parts the rows, once any of them takes several lines.
	row rule
	// bare frames have a header only on request, and do not centre it.
	bare bool
}

var (
	asciiRule = rule{"+-", "-", "-+-", "-+"}
	boxRule   = rule{"├─", "─", "─┼─", "─┤"}

	boxFrame = frame{
		left: "│ ", between: " │ ", right: " │", header: boxRule, row: boxRule,
		top: rule{"┌─", "─", "─┬─", "─┐"}, bottom: rule{"└─", "─", "─┴─", "─┘"},
	}
	tableFrame    = frame{left: "| ", between: " | ", right: " |", top: asciiRule, header: asciiRule, row: asciiRule, bottom: asciiRule}
	markdownFrame = frame{left: "| ", between: " | ", right: " |", header: rule{"|-", "-", "-|-", "-|"}}
	columnFrame   = frame{between: "  ", header: rule{fill: "-", cross: "  "}, bare: true}
)

var markdownEscapes = strings.NewReplacer("|", `\|`, "<", `\<`)

func (p *Printer) keep(values []any) { p.kept = append(p.kept, p.cells(values)) }

// cells lays out a row. Each cell holds its lines, parted by line feeds.
func (p *Printer) cells(values []any) []string {
	row := make([]string, len(values))
	for i, v := range values {
		s := text.Safe(strings.ReplaceAll(p.plain(v), "\r\n", "\n"))
		if p.Mode == "markdown" {
			s = markdownEscapes.Replace(s)
		}
		if strings.ContainsAny(s, "\t\n") || p.Wrap > 0 && len(s) > p.Wrap {
			s = strings.Join(p.lines(s), "\n")
		}
		row[i] = s
	}
	return row
}

// lines expands the tabs of a cell and wraps it.
func (p *Printer) lines(cell string) []string {
	const tabStop = 8
	pieces := strings.Split(strings.TrimSuffix(cell, "\n"), "\n")
	if p.WordWrap && p.Wrap > 0 {
		var wrapped []string
		for _, piece := range pieces {
			wrapped = append(wrapped, text.Wrap(piece, p.Wrap)...)
		}
		pieces = wrapped
	}
	var lines []string
	for _, piece := range pieces {
		var line strings.Builder
		width := 0
		for _, r := range piece {
			s := string(r)
			if r == '\t' {
				s = strings.Repeat(" ", tabStop-width%tabStop)
			}
			if p.Wrap > 0 && width > 0 && width+text.Width(s) > p.Wrap {
				lines, width = append(lines, line.String()), 0
				line.Reset()
			}
			line.WriteString(s)
			width += text.Width(s)
		}
		lines = append(lines, line.String())
	}
	return lines
}

func (f frame) draw(p *Printer) {
	header := p.cells(p.names())
	widths := make([]int, len(header))
	for i, name := range header {
		header[i], _, _ = strings.Cut(name, "\n")
		widths[i] = text.Width(header[i])
	}
	tall := false
	for _, row := range p.kept {
		for i, cell := range row {
			tall = tall || strings.Contains(cell, "\n")
			for line := range strings.SplitSeq(cell, "\n") {
				widths[i] = max(widths[i], text.Width(line))
			}
		}
	}
	f.top.draw(p, widths)
	if !f.bare {
		for i, name := range header {
			header[i] = strings.Repeat(" ", (widths[i]-text.Width(name))/2) + name
		}
	}
	if !f.bare || p.Header {
		f.drawRow(p, header, widths)
		f.header.draw(p, widths)
	}
	for i, row := range p.kept {
		if tall && i > 0 {
			f.row.draw(p, widths)
			if f.bare {
				p.write("\n")
			}
		}
		f.drawRow(p, row, widths)
	}
	f.bottom.draw(p, widths)
}

// drawRow prints the lines of a row, using up its cells.
func (f frame) drawRow(p *Printer, row []string, widths []int) {
	for more := true; more; {
		more = false
		p.write(f.left)
		for i := range row {
			if i > 0 {
				p.write(f.between)
			}
			line, rest, cut := strings.Cut(row[i], "\n")
			row[i], more = rest, more || cut
			p.write(text.Pad(line, widths[i]))
		}
		p.write(f.right, "\n")
	}
}

func (r rule) draw(p *Printer, widths []int) {
	if r.fill == "" {
		return
	}
	parts := make([]string, len(widths))
	for i, w := range widths {
		parts[i] = strings.Repeat(r.fill, w)
	}
	p.write(r.left, strings.Join(parts, r.cross), r.right, "\n")
}
