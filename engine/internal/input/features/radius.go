package features

import (
	"math"
	"slices"
)

// preciseDim is the most coordinates at which a Rest is kept without asking whether it is needed.
const preciseDim = 16

// Chord returns the distance between two points whose rows are a given distance
// apart in the metric. That of cosine and correlation is 1 minus the similarity.
func (l *Learned) Chord(distance float64) float64 {
	switch {
	case l.angular():
		return math.Sqrt(2 * min(distance, 2))
	case l.Metric == "haversine":
		return 2 * earthRadius * math.Sin(min(distance/earthRadius, math.Pi)/2)
	case len(l.Columns) == 1 && l.Columns[0].Period > 0 && l.Columns[0].circleRadius() > 0:
		r := l.Columns[0].circleRadius()
		return 2 * r * math.Sin(min(distance*l.Unit/r, math.Pi)/2)
	}
	return distance * l.Unit
}

// needsRest says whether points must have a Rest to be held against the radius. That
// doubles their memory, so long vectors go without it where rounding them to float32
// moves no distance by over a millionth of the radius.
func (l *Learned) needsRest() bool {
	// Two points of length 1 each move by at most 2⁻²⁴, which is under a millionth of half this.
	const shortChord = 1.0 / 8
	switch {
	case !l.Literal:
		return false
	case l.Dim() <= preciseDim || slices.ContainsFunc(l.Columns, func(c Coding) bool { return c.Kind != Vectors }):
		return true
	case l.angular():
		return l.Chord(l.settings.Radius) < shortChord
	}
	// Vectors come as float32, and lose nothing if they stay as they are.
	return l.settings.Scale != "none" || !l.flat() || len(l.settings.Importance) > 0
}
