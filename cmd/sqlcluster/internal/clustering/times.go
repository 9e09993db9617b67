package clustering

import (
	"math"
	"strings"
	"time"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// timing says whether a feature's values are seconds, and from when.
type timing uint8

const (
	untimed timing = iota
	date           // from 1970
	clock          // from midnight
)

const hour, day = 60 * 60, 24 * 60 * 60

// spelt reads the text that a named column may hold in place of numbers: a word
// of truth, or a date or time in one of the usual forms of ISO 8601.
func spelt(v any) (x float64, t timing, ok bool) {
	s, _ := v.(string)
	switch s = strings.ToUpper(strings.TrimSpace(s)); s {
	case "YES", "TRUE":
		return 1, untimed, true
	case "NO", "FALSE", "":
		return 0, untimed, s != ""
	}
	if t, s = date, strings.Replace(s, "T", " ", 1); strings.Index(s, ":") == len("15") {
		t, s = clock, "1970-01-01 "+s
	}
	for _, layout := range []string{time.DateOnly, time.DateTime, "2006-01-02 15:04", "2006-01", "20060102 150405"} {
		for _, zone := range []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700"} {
			if moment, err := time.Parse(layout+zone, s); err == nil {
				return float64(moment.UnixMilli()) / 1000, t, true
			}
		}
	}
	return 0, untimed, false
}

// write gives seconds as a date or a time, as finely as their spread calls for.
func (t timing) write(seconds, spread float64) string {
	layout := "15:04"
	if spread < 10*60 {
		layout = time.TimeOnly
	}
	if t == date && spread > 10*day {
		layout = time.DateOnly
	} else if t == date {
		layout = time.DateOnly + " " + layout
	}
	return time.Unix(int64(math.Round(seconds)), 0).UTC().Format(layout)
}

// duration writes seconds in a unit that suits them.
func duration(seconds float64) string {
	switch {
	case seconds >= 2*day:
		return text.Round(seconds/day, 2) + " d"
	case seconds >= hour:
		return text.Round(seconds/hour, 2) + " h"
	}
	return text.Round(seconds, 2) + " s"
}

// markTimes has the profile write a column as times, and gives the plot's feature j,
// which holds its seconds, a unit that can be read on an axis. It returns the axis's label.
func (c *Clustering) markTimes(column string, t timing, j int) string {
	for at := range c.Features {
		if c.Features[at].Name == column {
			c.Features[at].timing = t
			for _, cluster := range c.Described() {
				cluster.Profile[at].timing = t
			}
		}
	}
	first := math.Inf(1)
	for _, p := range c.Scatter.Points {
		if j < len(p.Features) && p.Features[j] < first {
			first = p.Features[j]
		}
	}
	origin, unit, label := 0.0, float64(hour), column+", in hours"
	if t == date {
		origin, unit = day*math.Floor(first/day), day
		label = column + ", in days from " + date.write(origin, math.Inf(1))
	}
	for _, p := range c.Scatter.Points {
		if j < len(p.Features) {
			p.Features[j] = (p.Features[j] - origin) / unit
		}
	}
	return label
}
