package features

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// A column that wraps round is measured as if its circle were cut where it is emptiest
// and laid flat, and so is scaled as any number is. Its coordinates are then the two of
// a circle as long as its period, on which near values are as far apart as they were.

// wrap returns the value from 0 up to the period that is equivalent to x.
func (c *Coding) wrap(x float64) float64 {
	if x = math.Mod(x, c.Period); x < 0 {
		x += c.Period
	}
	return x
}

// number returns a row's value in column j, as it is measured.
func (l *Learned) number(j int, row int32) float64 {
	x, c := l.table.Columns[j].Numbers[row], &l.Columns[j]
	if c.Period == 0 {
		return x
	}
	if x = c.wrap(x); x < l.seams[j] {
		x += c.Period
	}
	return x
}

// findSeams chooses where each circle is cut.
func (l *Learned) findSeams(env *work.Env) error {
	const bins, reach = 96, 6
	l.seams = make([]float64, len(l.Columns))
	return env.For(len(l.Columns), 1, func(j, _, _ int) {
		c := &l.Columns[j]
		if c.Period == 0 {
			return
		}
		var counts [bins]int
		for _, i := range l.rows {
			if x := l.table.Columns[j].Numbers[i]; !math.IsNaN(x) {
				counts[int(c.wrap(x)/c.Period*bins)%bins]++
			}
		}
		least := math.MaxInt
		for cut := range bins {
			near := 0
			for d := range reach {
				near += (reach - d) * (counts[(cut+d)%bins] + counts[(cut+bins-1-d)%bins])
			}
			if near < least {
				least, l.seams[j] = near, float64(cut)/bins*c.Period
			}
		}
	})
}

func (c *Coding) circleRadius() float64 {
	return c.Period * c.Axes[0].Pre * c.Axes[0].Factor / (2 * math.Pi)
}

// placeAngle writes the coordinates of a value. The circle passes through the
// origin at the axis's Shift, so that the values of a short arc keep their digits.
func (c *Coding) placeAngle(dst []float64, x float64) {
	if x = c.wrap(x); c.Axes[0].Pre != 0 {
		x -= c.Axes[0].Shift / c.Axes[0].Pre
	}
	sin, cos := math.Sincos(math.Pi * x / c.Period)
	dst[0], dst[1] = 2*c.circleRadius()*sin*cos, 2*c.circleRadius()*sin*sin
}

// ontoCircle moves a point to the nearest one that is a value's.
func (c *Coding) ontoCircle(point []float64) {
	r := c.circleRadius()
	sin, cos := math.Sincos(math.Atan2(point[0], r-point[1]))
	point[0], point[1] = r*sin, r*(1-cos)
}
