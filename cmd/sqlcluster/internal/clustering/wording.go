package clustering

import (
	"regexp"
	"strings"
)

// This file holds all that the shell knows by the engine's wording. Its tests fail if that changes.

// retold matches the warnings that [Clustering.Inputs] and [Clustering.Gaps] replace, and
// one about joining on rowids, which the shell does itself.
var retold = regexp.MustCompile(`is left out; to use it, name the columns$|^constant columns have no effect|rows were skipped for missing values|^item is the rowid`)

func lacksNumbers(err error) bool { return strings.HasPrefix(err.Error(), "no numeric columns") }

func tellsOfSegments(warning string) bool {
	return strings.HasSuffix(warning, "segments of a single cloud")
}

// treatment says what was done to a column before it was clustered, if that is known.
func (f *Fit) treatment(column string) string { return f.fact("column:" + column) }

func (f *Fit) hasLongTail(column string) bool {
	return strings.Contains(f.treatment(column), "long tail")
}

// isIdle reports whether a column went in, but does not count toward distances.
func (f *Fit) isIdle(column string) bool { return strings.HasSuffix(f.treatment(column), "not used") }
