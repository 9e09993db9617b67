package source

import (
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/internal/identifier"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// pick returns the columns to use. Of those that were read on trial it keeps
// the numeric ones that do not look like identifiers, codes or ranks, and
// notes the others.
func (s *Source) pick(features []*feature, in *Input) ([]*feature, error) {
	if !slices.ContainsFunc(features, func(f *feature) bool { return f.optional }) {
		return features, nil
	}
	doubts, err := s.doubts(features)
	if err != nil {
		return nil, err
	}
	needed, err := s.lastResort(features, doubts)
	if err != nil {
		return nil, err
	}

	var used []*feature
	warn := func(format string, values ...any) { in.Warnings = append(in.Warnings, fmt.Sprintf(format, values...)) }
	for _, f := range features {
		words := f.vectorCount + f.otherCount
		switch {
		case !f.optional || f.kind == numbers && doubts[f] == "":
			used = append(used, f)
			continue
		case slices.Contains(needed, f):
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

// doubts says of each numeric column on trial that seems not to measure anything, why.
func (s *Source) doubts(features []*feature) (map[*feature]identifier.Sign, error) {
	foreignKeys, err := s.pragma("foreign_key_list")
	doubts, foreign := map[*feature]identifier.Sign{}, column(foreignKeys, 3)
	for _, f := range features {
		switch _, isForeign := request.Match(f.Name, foreign); {
		case !f.optional || f.kind != numbers:
		case isForeign:
			doubts[f] = "is a foreign key"
		case slices.Contains(s.primary, f.Name) && identifier.Whole(f.Numbers):
			doubts[f] = "is part of the primary key"
		default:
			doubts[f] = identifier.Judge(f.Name, f.Numbers)
		}
	}
	return doubts, err
}

// lastResort returns the doubtful columns that are used for want of any other.
// It refuses to rest a result on them if a column of another kind could be named.
func (s *Source) lastResort(features []*feature, doubts map[*feature]identifier.Sign) ([]*feature, error) {
	var doubtful, ranks []*feature
	for _, f := range features {
		switch {
		case doubts[f] == identifier.Rank:
			doubtful, ranks = append(doubtful, f), append(ranks, f)
		case doubts[f] != "":
			doubtful = append(doubtful, f)
		case !f.optional || f.kind == numbers:
			return nil, nil
		}
	}
	if doubtful == nil || loneVector(features) != nil {
		return nil, nil
	}
	if len(ranks) > 1 { // one rank only names the rows, but several compare them
		return ranks, nil
	}
	for _, f := range features {
		if usable, err := s.couldBeNamed(f); err != nil {
			return nil, err
		} else if usable {
			return nil, fmt.Errorf("no numeric columns in %q that measure anything, as %q %s; name the columns to use, "+
				"and list any categories, such as %q, in 'categorical='", s.Source, doubtful[0].Name, doubts[doubtful[0]], f.Name)
		}
	}
	return doubtful, nil
}

// couldBeNamed reports whether a column that is not numbers holds values that come again, as categories do.
func (s *Source) couldBeNamed(f *feature) (bool, error) {
	if f.kind != rejected {
		return false, nil
	}
	rows, err := s.conn.Query("SELECT count(DISTINCT " + shim.Quote("s", f.Name) + ")" + s.from())
	if err != nil {
		return false, err
	}
	distinct := int(rows[0][0].Word)
	return distinct > 1 && 2*distinct <= f.numberCount+f.vectorCount+f.otherCount, nil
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
		return nil, fmt.Errorf("no numeric columns in %q; name the columns to use, and list any categories in 'categorical=' and any free text in 'text='", s.Source)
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
