package scatter

import (
	"math"
	"slices"
)

// Callout is a text about a point.
type Callout struct {
	Text  string
	Point int
}

// Label is a callout that has found room. Its positions are in the units of the
// [Sheet], from the bottom left.
type Label struct {
	Callout
	X, Y float64 // of the middle of the text
	// Line leads from the edge of the text to the edge of the dot.
	Line [2][2]float64
}

// Sheet is a surface on which a plot is drawn.
type Sheet struct {
	// Width and Height are those of the axes' ranges, and Margin is the room around them.
	Width, Height, Margin float64
	// Zoom is the number of units in a point, by which dots are sized.
	Zoom       float64
	TextHeight float64
	TextWidth  func(string) float64
}

// CallClusters names each of the first k clusters where it is densest. Its mean
// may lie in another cluster, if it is a ring or is drawn in pieces.
func (s *Plot) CallClusters(k int, name func(cluster int) string) {
	const squares = 24
	counts, most, anchor := map[[3]int]int{}, make([]int, k), make([]int, k)
	for i, p := range s.Points {
		if c := p.Cluster; c >= 0 && c < k {
			x, y := s.At(i)
			square := [3]int{c, int(x * squares), int(y * squares)}
			if counts[square]++; counts[square] > most[c] {
				most[c], anchor[c] = counts[square], i
			}
		}
	}
	for c, i := range anchor {
		if most[c] > 0 {
			s.Callouts = append(s.Callouts, Callout{name(c), i})
		}
	}
}

// Labels puts each callout in the nearest place where it covers no dot and no other
// label. One that finds no such place within reach is left out.
func (s *Plot) Labels(sheet Sheet) (labels []Label) {
	if len(s.Callouts) == 0 {
		return nil
	}
	taken, leaders := newMask(sheet), newMask(sheet)
	for i := range s.Points {
		x, y := s.At(i)
		r := sheet.Zoom*s.Radius(i) + 1
		taken.fill(x*sheet.Width, y*sheet.Height, r, r)
	}
	const directions = 24
	for _, callout := range s.Callouts {
		x, y := s.At(callout.Point)
		x, y = x*sheet.Width, y*sheet.Height
		r, w, h := sheet.Zoom*s.Radius(callout.Point), sheet.TextWidth(callout.Text)/2+1, sheet.TextHeight/2
	search:
		for gap := 2 * cell; gap < sheet.Width/4; gap += 2 * cell {
			for turn := range directions {
				// The far side of a dot, seen from the middle, is the likeliest to be free.
				angle := math.Atan2(y-sheet.Height/2, x-sheet.Width/2) + float64((turn+1)/2*(1-turn%2*2))*2*math.Pi/directions
				dy, dx := math.Sincos(angle)
				edge := [2]float64{x + (r+gap)*dx, y + (r+gap)*dy}
				beyond := max(math.Abs(dx), math.Abs(dy))
				l := Label{Callout: callout, X: edge[0] + w*dx/beyond, Y: edge[1] + h*dy/beyond, Line: [2][2]float64{edge, {x + r*dx, y + r*dy}}}
				if !taken.isFree(l.X, l.Y, w, h) || !leaders.isFree(l.X, l.Y, w, h) || crosses(l.Line, labels, sheet) {
					continue
				}
				for along := r; along < r+gap; along += cell {
					leaders.fill(x+along*dx, y+along*dy, 0, 0)
				}
				taken.fill(l.X, l.Y, w+cell, h)
				labels = append(labels, l)
				break search
			}
		}
	}
	return labels
}

// crosses reports whether a line runs through the text of a label.
func crosses(line [2][2]float64, labels []Label, sheet Sheet) bool {
	dx, dy := line[1][0]-line[0][0], line[1][1]-line[0][1]
	return slices.ContainsFunc(labels, func(l Label) bool {
		w := sheet.TextWidth(l.Text) / 2
		for t := 0.0; t <= 1; t += cell / math.Hypot(dx, dy) {
			if math.Abs(line[0][0]+t*dx-l.X) < w && math.Abs(line[0][1]+t*dy-l.Y) < sheet.TextHeight/2 {
				return true
			}
		}
		return false
	})
}

// cell is the side of a mask's squares.
const cell = 2.0

// mask records which squares of a sheet are covered.
type mask struct {
	margin        float64
	columns, rows int
	covered       []bool
}

func newMask(sheet Sheet) *mask {
	m := &mask{margin: sheet.Margin, columns: int((sheet.Width + 2*sheet.Margin) / cell), rows: int((sheet.Height + 2*sheet.Margin) / cell)}
	m.covered = make([]bool, m.columns*m.rows)
	return m
}

// squares returns the first and last square that reach within half of a middle.
func (m *mask) squares(middle, half float64) (first, last int) {
	return int(math.Floor((middle - half + m.margin) / cell)), int(math.Floor((middle + half + m.margin) / cell))
}

func (m *mask) fill(x, y, halfWidth, halfHeight float64) {
	left, right := m.squares(x, halfWidth)
	bottom, top := m.squares(y, halfHeight)
	for row := max(0, bottom); row <= min(top, m.rows-1); row++ {
		for column := max(0, left); column <= min(right, m.columns-1); column++ {
			m.covered[row*m.columns+column] = true
		}
	}
}

func (m *mask) isFree(x, y, halfWidth, halfHeight float64) bool {
	left, right := m.squares(x, halfWidth)
	bottom, top := m.squares(y, halfHeight)
	if left < 0 || bottom < 0 || right >= m.columns || top >= m.rows {
		return false
	}
	for row := bottom; row <= top; row++ {
		if slices.Contains(m.covered[row*m.columns+left:row*m.columns+right+1], true) {
			return false
		}
	}
	return true
}
