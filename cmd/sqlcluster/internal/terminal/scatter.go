package terminal

import (
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// brailleDots holds the bit of each dot of a Braille character, by row and column.
var brailleDots = [4][2]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

const (
	blankBraille = '\u2800'
	// Up to fewPoints, about half the plot's characters, each point gets a whole
	// character: so few Braille dots would be hard to see.
	fewPoints = 800
)

// cell is one character of the plot.
type cell struct {
	dots   rune
	counts map[int]int // points by cluster
	unsure int
	points int
}

// commonest returns the cluster with the most points. Outliers count only alone.
func (c cell) commonest() int {
	best, most := -1, 0
	for cluster, n := range c.counts {
		if cluster >= 0 && (n > most || n == most && cluster < best) {
			best, most = cluster, n
		}
	}
	return best
}

// symbol stands for a cluster where there is no colour.
func symbol(number int) string {
	const symbols = "123456789abcdefghijklmnopqrstuvwyzABCDEFGHIJKLMNOPQRSTUVWYZ"
	if number < 1 || number > len(symbols) {
		return "#"
	}
	return symbols[number-1 : number]
}

func (p *page) scatter() {
	s := p.Scatter
	if len(s.Points) == 0 {
		return
	}
	bottom, top := s.Y.Ends()
	if s.IsMap {
		bottom, top = "", ""
	}
	margin := max(text.Width(top), text.Width(bottom)) + 2
	// A character is about twice as high as wide, so this is a landscape of under 2:1.
	rows := min(max(p.Height-15, 16), 24)
	columns := min(p.Width-margin-2, 3*rows+12)
	grid := make([]cell, rows*columns)
	unsure, outliers := false, false
	for _, point := range s.Points {
		x := min(int(s.X.Share(point.X)*float64(2*columns)), 2*columns-1)
		y := min(int((1-s.Y.Share(point.Y))*float64(4*rows)), 4*rows-1)
		c := &grid[y/4*columns+x/2]
		if c.counts == nil {
			c.counts = map[int]int{}
		}
		c.dots |= brailleDots[y%4][x%2]
		c.counts[point.Cluster]++
		if c.points++; point.Weight < clustering.Sure {
			c.unsure++
		}
	}

	indent := strings.Repeat(" ", margin)
	p.heading("Plot of the " + p.Item() + "s")
	if !s.IsMap {
		p.line(indent + p.paint("2", text.Shorten("↑ "+s.Y.Label, p.Width-margin)))
	}
	for row := range rows {
		label := map[int]string{0: top, rows - 1: bottom}[row]
		line := p.paint("2", text.PadLeft(label, margin-1)+" │")
		for _, c := range grid[row*columns:][:columns] {
			line += p.draw(c)
			unsure, outliers = unsure || 2*c.unsure > c.points, outliers || c.points > 0 && c.commonest() < 0
		}
		p.line(line)
	}
	p.line(indent + p.paint("2", "└"+strings.Repeat("─", columns)))
	if left, right := s.X.Ends(); !s.IsMap {
		middle := text.Shorten(s.X.Label+" →", max(1, columns-text.Width(left+right)-4))
		space := max(2, columns-text.Width(left+middle+right))
		p.line(indent + " " + p.paint("2", left+strings.Repeat(" ", space/2)+middle+strings.Repeat(" ", space-space/2)+right))
	}
	p.legend()
	if key := strings.TrimSpace(p.key(unsure, outliers) + " " + s.Caption); key != "" {
		p.paragraph("2", "  ", key)
	}
}

func (p *page) draw(c cell) string {
	cluster, unsure := c.commonest(), 2*c.unsure > c.points
	switch {
	case c.points == 0:
		return " "
	case cluster < 0:
		return p.paint(colourCode(cluster), "x")
	case p.Colour:
		code, mark := colourCode(cluster), string(blankBraille+c.dots)
		if len(p.Scatter.Points) <= fewPoints {
			mark = "●"
		}
		if unsure {
			code = "2;" + code
		}
		return p.paint(code, mark)
	case unsure:
		return "?"
	}
	return symbol(p.Clusters[cluster].Number)
}

// legend names the colours, as many as fit on a line.
func (p *page) legend() {
	if !p.Colour || len(p.Clusters) < 2 {
		return
	}
	line := "  " + p.Group()
	for i, cluster := range p.Clusters[:min(len(p.Clusters), (p.Width-len(line))/len("  * 10"))] {
		line += "  " + p.paint(colourCode(i), "● "+strconv.Itoa(cluster.Number))
	}
	p.line(line)
}

// key explains the marks that the plot has.
func (p *page) key(unsure, outliers bool) string {
	var parts []string
	if !p.Colour {
		parts = append(parts, "Each mark is the number of a "+p.Group())
	}
	if unsure && p.Colour {
		parts = append(parts, "Faint dots are ambiguous")
	} else if unsure {
		parts = append(parts, "? is ambiguous")
	}
	if outliers {
		parts = append(parts, "x is an outlier")
	}
	if len(parts) == 0 {
		return ""
	}
	return strings.Join(parts, "; ") + "."
}
