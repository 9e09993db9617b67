package features

import (
	"fmt"
	"math"
	"slices"
)

// Treatment says in words what was done to column j.
func (l *Learned) Treatment(j int) string {
	c, p := &l.Columns[j], &l.portraits[j]
	var text string
	switch {
	case l.shares[j] == 0:
		return "a flag, code or category that is unrelated to the other columns, so not used"
	case c.dim() == 0:
		return "constant, so not used"
	case c.Kind == Categories:
		text = fmt.Sprintf("%d categories", len(c.Categories))
	case c.InPattern:
		text = "one of many sparse flags or counts, which are compared by their pattern"
	case l.Metric == "mahalanobis":
		text = "whitened with the others"
	case l.Scale == "none" || l.Scale != "auto" && l.table.Columns[j].Directions:
		text = "as it is"
	case l.Scale == "range":
		text = "scaled to its range"
	case l.Scale == "standard":
		text = "scaled to its deviation"
	case c.Kind == Vectors:
		text = "scaled as a whole"
	case p.coded:
		text = "a flag, code or rating"
	case len(l.space) > 1 && slices.Contains(l.space, j):
		text = "scaled together with the columns in the same unit"
	case p.knee > 0 && c.Axes[0].Stretch != 0:
		text = "a long tail, so its logarithm is scaled"
	default:
		text = "scaled to its spread"
	}
	if c.Period > 0 {
		text += fmt.Sprintf("; wraps round after %g", c.Period)
	}
	if share := l.shares[j]; share < 0.995 {
		text += fmt.Sprintf("; counts %.0f%%, as far as it goes with the other columns", 100*share)
	}
	if l.importance[j] != 1 {
		text += fmt.Sprintf("; importance %g", l.importance[j])
	}
	return text
}

// Spans returns, for each column, the first coordinate of a point that comes
// from it and the one after its last. It returns nil if the metric mixes the columns.
func (t *Transform) Spans() [][2]int {
	if !t.flat() {
		return nil
	}
	spans, at := make([][2]int, len(t.Columns)), 0
	for j := range t.laidOut() {
		spans[j] = [2]int{at, at + t.Columns[j].dim()}
		at = spans[j][1]
	}
	return spans
}

// Grain returns a function that gives the step between neighbouring values in
// each coordinate of a point: that of a rounded number, a code or a category,
// and 0 for any other. It returns nil if all are 0.
//
// A column that the user gave more importance has none, as its gaps are meant.
func (l *Learned) Grain() func(point []float32, steps []float64) {
	if !l.flat() {
		return nil
	}
	var plain, stretch []float64
	for j := range l.laidOut() {
		c, step, bent := &l.Columns[j], 0.0, 0.0
		switch {
		case c.dim() == 0 || l.importance[j] > 1 || c.InPattern:
		case c.Kind == Categories:
			step = c.Step
		case c.Kind == Numbers:
			a := c.Axes[0]
			step, bent = l.portraits[j].step*(a.Pre/l.spreads[j][0].pre)*a.Factor, a.Stretch
		}
		for range c.dim() {
			plain, stretch = append(plain, step), append(stretch, bent)
		}
	}
	if !slices.ContainsFunc(plain, func(step float64) bool { return step > 0 }) {
		return nil
	}
	return func(point []float32, steps []float64) {
		for a, step := range plain {
			if steps[a] = step; step > 0 && stretch[a] != 0 {
				// A bend narrows the steps as it goes: this is the one away from its centre.
				x := math.Sinh(min(math.Abs(float64(point[a]))/stretch[a], 100))
				steps[a] = stretch[a] * (math.Asinh(x+step) - math.Asinh(x))
			}
		}
	}
}
