package clustering

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/scatter"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
	"github.com/sqlcluster/sqlcluster/internal/circle"
)

// isPlaces says whether the features are a latitude and a longitude.
func (f *Fit) isPlaces() bool { return f.fact("metric") == "haversine" }

// period returns the length after which a column wraps round, or 0.
func (f *Fit) period(column string) circle.Period {
	if f.isPlaces() && slices.Index(f.Columns, column) == 1 {
		return circle.Degrees
	}
	_, rest, _ := strings.Cut(strings.ToLower(","+f.fact("period")), strings.ToLower(","+column+":"))
	length, _, _ := strings.Cut(rest, ",")
	period, _ := strconv.ParseFloat(length, 64) // 0 if it is not listed
	return circle.Period(period)
}

// poolRound makes f describe the rows of all the parts, going the shorter way round.
func (f *Feature) poolRound(parts []Feature) {
	var sum circle.Sum
	least, most := 0.0, 0.0
	for _, part := range parts {
		sum.Add(f.period.Unit(part.Mean), part.mass)
		least, most = min(least, part.Mean), max(most, part.Mean)
	}
	centre := f.period.Direction(sum)
	for _, part := range parts {
		f.pool(f.period.Near(part.Mean, centre), part.StdDev, part.mass)
	}
	f.Mean = f.period.Near(f.Mean, f.period.Middle(least, most))
}

// whereabouts says where a cluster of places lies, and how far its rows are from there.
func whereabouts(lat, lon Feature) string {
	const kmPerDegree = 111.2
	spread := math.Hypot(lat.StdDev, lon.StdDev*math.Cos(lat.Mean*math.Pi/180))
	decimals := 4
	if spread > 0 {
		decimals = min(max(1-int(math.Floor(math.Log10(spread))), 1), 5)
	}
	degrees := func(x float64, positive, negative string) string {
		if x < 0 {
			x, positive = -x, negative
		}
		return strconv.FormatFloat(x, 'f', decimals, 64) + "°" + positive
	}
	return fmt.Sprintf("around %s %s ± %s km", degrees(lat.Mean, "N", "S"), degrees(circle.Degrees.Near(lon.Mean, 0), "E", "W"),
		text.Round(spread*kmPerDegree, 2))
}

// closeSeam keeps the points' feature j, which is feature at of the profile, from being torn where it
// wraps round. If all lie within half a turn they are drawn side by side, as with longitudes beyond 180.
// Otherwise, where it is only one of many, each goes to the side of its cluster.
func (c *Clustering) closeSeam(j, at int, oneOfMany bool) {
	all := c.Features[at]
	least, most := math.Inf(1), math.Inf(-1)
	for _, p := range c.Scatter.Points {
		x := all.period.Near(p.Features[j], all.Mean)
		least, most = min(least, x), max(most, x)
	}
	centre := func(scatter.Point) float64 { return all.Mean }
	if most-least >= float64(all.period)/2 {
		if !oneOfMany {
			return
		}
		centre = func(p scatter.Point) float64 { return c.meanNear(p, at) }
	}
	for _, p := range c.Scatter.Points {
		p.Features[j] = all.period.Near(p.Features[j], centre(p))
	}
}

// meanNear returns the mean of a feature of the profile in a point's cluster, or else in all.
func (c *Clustering) meanNear(p scatter.Point, at int) float64 {
	if p.Cluster >= 0 && p.Cluster < MostDescribed && !math.IsNaN(c.Clusters[p.Cluster].Profile[at].Mean) {
		return c.Clusters[p.Cluster].Profile[at].Mean
	}
	return c.Features[at].Mean
}
