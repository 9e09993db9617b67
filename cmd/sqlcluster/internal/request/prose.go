package request

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/internal/prose"
)

// findProse returns the longest column of free text, unless the table has something better:
// vectors, the answers to a survey, or numbers beyond a rating or two.
func findProse(columns, numbers, answers []*column) (best *column) {
	const mostRatings, mostLevels = 2, 11
	isMeasured := func(c *column) bool { return len(c.values) > mostLevels }
	if len(numbers) > mostRatings || slices.ContainsFunc(numbers, isMeasured) || len(findQuestions(answers)) >= leastBattery ||
		slices.ContainsFunc(columns, func(c *column) bool { return 2*c.vectors > c.filled }) {
		return nil
	}
	for _, c := range columns {
		if !c.isMostlyEmpty() && !c.isCategory() && prose.KindOf(c.values) == prose.Sentences && (best == nil || c.length > best.length) {
			best = c
		}
	}
	return best
}

func (r *Request) asProse(c *column) *Request {
	read := r.With("text="+c.name).say("Rows are compared by the words of %s.", c.name)
	read.Columns = []string{c.name}
	return read
}
