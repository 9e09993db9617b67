package clustering

import (
	"math"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/scatter"
	"github.com/sqlcluster/sqlcluster/internal/circle"
)

// isLongitude says whether a feature of the profile, by its index, wraps round at the date line.
func (c *Clustering) isLongitude(at int) bool { return at == 1 && c.fact("metric") == "haversine" }

// poolLongitudes makes f describe the rows of all the parts, going the shorter way round.
func (f *Feature) poolLongitudes(parts []Feature) {
	var sum circle.Sum
	least, most := 0.0, 0.0
	for _, part := range parts {
		sum.Add(circle.Degrees.Unit(part.Mean), part.mass)
		least, most = min(least, part.Mean), max(most, part.Mean)
	}
	centre := circle.Degrees.Direction(sum)
	for _, part := range parts {
		f.pool(circle.Degrees.Near(part.Mean, centre), part.StdDev, part.mass)
	}
	f.Mean = circle.Degrees.Near(f.Mean, circle.Degrees.Middle(least, most))
}

// closeDateLine draws places that lie on both sides of the date line side by side, with
// longitudes beyond 180, if that brings them all into one hemisphere. j is their feature.
func closeDateLine(points []scatter.Point, j int, centre float64) {
	least, most := math.Inf(1), math.Inf(-1)
	for _, p := range points {
		x := circle.Degrees.Near(p.Features[j], centre)
		least, most = min(least, x), max(most, x)
	}
	if most-least < float64(circle.Degrees)/2 {
		for _, p := range points {
			p.Features[j] = circle.Degrees.Near(p.Features[j], centre)
		}
	}
}
