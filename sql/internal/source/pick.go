package source

import (
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/internal/identifier"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
)

// pick returns the columns to use. Of those that were read on trial it keeps
// the numeric ones that do not look like identifiers, and notes the others.
func (s *Source) pick(features []*feature, in *Input) ([]*feature, error) {
	if !slices.ContainsFunc(features, func(f *feature) bool { return f.optional }) {
		return features, nil
	}
	foreignKeys, err := s.pragma("foreign_key_list")
	if err != nil {
		return nil, err
	}
	foreign := column(foreignKeys, 3)
	doubts, sound := map[*feature]string{}, 0
	for _, f := range features {
		if f.optional && f.kind == numbers {
			doubts[f] = s.likeIdentifier(f, foreign)
		}
		if doubts[f] == "" && (!f.optional || f.kind == numbers) {
			sound++
		}
	}

	var used []*feature
	warn := func(format string, values ...any) { in.Warnings = append(in.Warnings, fmt.Sprintf(format, values...)) }
	for _, f := range features {
		words := f.vectorCount + f.otherCount
		switch {
		case !f.optional || f.kind == numbers && doubts[f] == "":
			used = append(used, f)
			continue
		case f.kind == numbers && sound == 0 && loneVector(features) == nil:
			warn("column %q %s, but is used because there is nothing else to cluster", f.Name, doubts[f])
			used = append(used, f)
			continue
		case f.kind == numbers:
			warn("column %q %s, and is left out; to use it, name the columns", f.Name, doubts[f])
		case f.kind == rejected && (words == 0 || f.numberCount > 0 && s.declaredNumber(f.Name)):
			// It is plainly meant to be numbers, so leaving it out would hide a fault.
			return nil, f.advised()
		case f.kind == rejected && f.numberCount >= words:
			warn("column %q is left out, as %d of its %d values are not numbers", f.Name, words, words+f.numberCount)
		}
		in.Ignored = append(in.Ignored, f.Name)
	}
	return used, nil
}

// likeIdentifier says why a numeric column seems to identify rather than
// measure, or returns "".
func (s *Source) likeIdentifier(f *feature, foreign []string) string {
	if _, ok := request.Match(f.Name, foreign); ok {
		return "is a foreign key"
	}
	switch {
	case !identifier.Whole(f.Numbers):
		return ""
	case slices.Contains(s.primary, f.Name):
		return "is part of the primary key"
	case identifier.Named(f.Name):
		return "is named like an identifier"
	case identifier.Counter(f.Numbers) || identifier.Serial(f.Numbers):
		return "looks like a row number"
	}
	return ""
}

// loneVector returns the column that holds nothing but vectors, if there is just one.
func loneVector(features []*feature) (found *feature) {
	for _, f := range features {
		if f.vectorCount > 0 && f.numberCount+f.otherCount == 0 {
			if found != nil {
				return nil
			}
			found = f
		}
	}
	return found
}

// readLoneVector serves a source that has no numeric column, such as a table of
// embeddings, by reading it again for its one column of vectors.
func (s *Source) readLoneVector(r *request.Request, features []*feature) (*Input, error) {
	vector := loneVector(features)
	if vector == nil {
		return nil, fmt.Errorf("no numeric columns in %q; name the columns to use, and list any categories in 'categorical='", s.Source)
	}
	named := *r
	named.Columns = []string{vector.Name}
	in, err := s.Read(&named)
	for _, f := range features {
		if err == nil && f != vector {
			in.Ignored = append(in.Ignored, f.Name)
		}
	}
	return in, err
}
