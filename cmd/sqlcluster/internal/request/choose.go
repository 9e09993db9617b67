package request

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/script"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// MuchMissing is the share of rows beyond which their loss needs a remedy.
const MuchMissing = 0.05

var (
	// neutralOptions say nothing of what makes rows alike, so adding one changes none of the choices.
	neutralOptions = []string{
		"k", "min_k", "max_k", "min_size", "max_size", "level", "outliers", "seed", "threads", "max_memory",
		"id", "weight", "by", "exclude", "missing", "missing_values",
	}
	// columnOptions shape the columns, and leave only their gaps to be seen to.
	columnOptions = []string{"categorical", "importance", "period", "scale"}
)

// givesOnly reports whether every option is among some.
func (r *Request) givesOnly(lists ...[]string) bool {
	return !slices.ContainsFunc(r.Options, func(option string) bool {
		name, _, _ := strings.Cut(option, "=")
		return !slices.ContainsFunc(slices.Concat(lists...), func(known string) bool { return is(name, known) })
	})
}

// Choose returns the request with what an analyst would add on seeing the table, and
// with a sentence in Choices for each addition. Whatever was asked for stays.
func (r *Request) Choose(ctx context.Context, db *database.DB) (*Request, error) {
	free := r.givesOnly(neutralOptions)
	if r.Stored || !r.givesOnly(neutralOptions, columnOptions) || r.Columns != nil && (!free || len(r.Columns) != 2) {
		return r, nil
	}
	columns, err := r.sample(ctx, db)
	if err != nil || len(columns) == 0 || len(columns[0].lacks) == 0 {
		return r, ctx.Err() // the SQL functions say better what is wrong with a source
	}
	// A survey tool notes where each respondent was, but that is not what was asked.
	place := findPlace(columns)
	if isExport(columns) {
		records := those(columns, func(c *column) bool { return c.isRecord() || slices.Contains(place, c) })
		if place = nil; r.Columns == nil {
			r, columns = r.passOver(those(records, (*column).measures), "the survey tool's own"), except(columns, records)
		}
	}
	given := those(columns, func(c *column) bool { return r.lists("categorical", c.name) })
	numbers := those(except(columns, given), (*column).measures)
	switch missing := r.Option("missing"); {
	case free && place != nil && (missing == "" || is(missing, "skip")):
		return r.asPlaces(place, len(numbers) > len(place)), nil
	case r.Columns != nil:
		return r, nil
	}

	var answers []*column
	if free {
		answers = findAnswers(columns, numbers)
		if words := findProse(columns, numbers, answers); words != nil {
			return r.asProse(words), nil
		}
	}
	drop := func(dropped []*column, reason string) {
		r, numbers, answers = r.passOver(dropped, reason), except(numbers, dropped), except(answers, dropped)
	}
	if days := those(numbers, isDayOfMonth); len(days) < len(numbers) {
		drop(days, "a day of the month")
	}
	// Among many columns, one that is nearly always 0 would only set its few other rows apart.
	if rare := those(numbers, (*column).isSeldomUsed); 4*len(rare) < len(numbers) {
		drop(rare, "nearly always 0")
	}
	drop(mostlyEmpty(slices.Concat(numbers, answers)), "mostly empty")
	if r = r.withAnswers(answers); free {
		r = r.withPeriods(numbers)
	}
	if lost := incomplete(slices.Concat(numbers, answers, given)); lost > MuchMissing {
		r = r.Estimating(lost)
	}
	return r, nil
}

// say returns the request with one more sentence on the choices.
func (r *Request) say(format string, values ...any) *Request {
	said := *r
	said.Choices = append(slices.Clip(r.Choices), text.Line(fmt.Sprintf(format, values...)))
	return &said
}

// Estimating returns the request with the gaps estimated, as skipping would lose a share of
// the rows. It returns r itself if that is not left to the shell.
func (r *Request) Estimating(lost float64) *Request {
	if r.Stored || r.Columns != nil || r.Option("missing") != "" || !r.givesOnly(neutralOptions, columnOptions) {
		return r
	}
	return r.With("missing=estimate").say("Gaps are estimated, as skipping would lose %s of the rows.", text.Percent(lost))
}

// passOver excludes columns, but for any that an option names.
func (r *Request) passOver(columns []*column, reason string) *Request {
	names := slices.DeleteFunc(namesOf(columns), func(name string) bool {
		return r.lists("categorical", name) || slices.ContainsFunc([]string{"importance", "period", "missing_values"}, func(option string) bool {
			return strings.Contains(strings.ToLower(r.Option(option)), strings.ToLower(name)+":")
		})
	})
	if len(names) == 0 {
		return r
	}
	list := strings.Join(names, ",")
	if before := r.Option("exclude"); before != "" {
		list = before + "," + list
	}
	for i, name := range names {
		names[i] = text.Shorten(name, 40)
	}
	return r.Without("exclude").With("exclude="+list).say("Passed over as %s: %s.", reason, text.Some(names, 3))
}

// mostlyEmpty returns the columns that are, unless they hold most of the values, as in a table of ratings.
func mostlyEmpty(columns []*column) []*column {
	empty, balance := those(columns, (*column).isMostlyEmpty), 0
	for _, c := range columns {
		if c.isMostlyEmpty() {
			balance -= c.filled
		} else {
			balance += c.filled
		}
	}
	if balance <= 0 {
		return nil
	}
	return empty
}

// These match the words of a name.
var (
	latitude  = regexp.MustCompile(`\b(lat|latitude|latitud|breitengrad)\b`)
	longitude = regexp.MustCompile(`\b(lon|lng|long|longitude|longitud|längengrad)\b`)
)

// findPlace returns a latitude and a longitude whose names are otherwise the same, if
// there is just one such pair. Two are the ends of a journey, and neither is the place.
func findPlace(columns []*column) (place []*column) {
	for _, lat := range those(columns, func(c *column) bool { return latitude.MatchString(c.words) && c.isWithin(-90, 90) }) {
		for _, lon := range those(columns, func(c *column) bool { return longitude.MatchString(c.words) && c.isWithin(-180, 360) }) {
			if latitude.ReplaceAllString(lat.words, "") == longitude.ReplaceAllString(lon.words, "") {
				place = append(place, lat, lon)
			}
		}
	}
	if len(place) != 2 || incomplete(place) > 0.5 || len(place[0].values) < 2 && len(place[1].values) < 2 {
		return nil
	}
	return place
}

// asPlaces clusters by distance on the globe. others says that there are measurements too.
func (r *Request) asPlaces(place []*column, others bool) *Request {
	placed := r.With("metric=haversine").say("Rows are taken as places on the globe.")
	placed.Columns = namesOf(place)
	if others {
		return placed.say("For the other columns instead, add exclude=%s.", script.Word(strings.Join(placed.Columns, ",")))
	}
	return placed
}
