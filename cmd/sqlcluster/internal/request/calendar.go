package request

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
	"github.com/sqlcluster/sqlcluster/internal/identifier"
)

// These match the words of a name.
var (
	dayOfMonth = regexp.MustCompile(`(^day|\bday of (the )?month|^dayofmonth)$`)
	rate       = regexp.MustCompile(`\b(per|a|last|this|each|every)\b`)
	cycles     = []struct {
		name   *regexp.Regexp
		length float64
	}{
		{regexp.MustCompile(`\bhalf hour$`), 48},
		{regexp.MustCompile(`(\bhour( of (the )?day)?|^hr)$`), 24},
		{regexp.MustCompile(`\b(weekday|day ?of ?(the )?week|dow|wday)$`), 7},
		{regexp.MustCompile(`^(month|mnth|month of (the )?year)$`), 12},
		{regexp.MustCompile(`\b(bearing|heading|azimuth|direction|wind ?dir)( deg| degrees)?$`), 360},
	}
)

// isDayOfMonth reports whether a column is the part of a date that says least.
func isDayOfMonth(c *column) bool {
	return dayOfMonth.MatchString(c.words) && c.isWithin(1, 31) && c.most >= 28 && identifier.Whole(c.numbers)
}

// period returns the length after which a column wraps round, if its name gives
// one and its values cover nearly all of it. Otherwise it returns 0.
func (c *column) period() float64 {
	for _, cycle := range cycles {
		if cycle.name.MatchString(c.words) && !rate.MatchString(c.words) && c.isWithin(0, cycle.length) && c.most-c.least >= 0.85*cycle.length {
			return cycle.length
		}
	}
	return 0
}

func (r *Request) withPeriods(numbers []*column) *Request {
	var entries, names []string
	for _, c := range numbers {
		if length := c.period(); length > 0 {
			entries, names = append(entries, fmt.Sprint(c.name, ":", length)), append(names, fmt.Sprint(c.name, " at ", length))
		}
	}
	if entries == nil {
		return r
	}
	return r.With("period="+strings.Join(entries, ",")).say("Taken to wrap round: %s.", text.Some(names, 3))
}
