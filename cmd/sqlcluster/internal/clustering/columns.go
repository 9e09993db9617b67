package clustering

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

const (
	// headRows is how many rows show what a column holds.
	headRows = 5000
	// mostLevels is the most values that a column of categories has.
	mostLevels = 100
	// mostSpare bounds the columns that are looked at for names and categories.
	mostSpare = 100
)

// spare is what the first rows show of a column that did not go into the clustering.
type spare struct {
	name                 string
	rows, filled, texts  int
	letters, digits, all int // characters of its texts
	distinct             map[string]bool
}

func (s *spare) add(v any) {
	s.rows++
	if _, isBlob := v.([]byte); isBlob || text.IsMissing(v) {
		return
	}
	const enough = 200
	value := text.Value(v)
	value = value[:min(len(value), enough)]
	s.filled++
	s.distinct[value] = true
	if _, isText := v.(string); isText && numbers(v, "") == nil {
		s.texts++
		for _, r := range value {
			if s.all++; unicode.IsLetter(r) {
				s.letters++
			} else if unicode.IsDigit(r) {
				s.digits++
			}
		}
	}
}

func (s *spare) isText() bool { return 2*s.texts > s.filled }

var (
	namedLikeName = regexp.MustCompile(`(?i)names?$|^name|title|^label$`)
	namedLikeID   = regexp.MustCompile(`(?i:(^|[_ .-])(id|key|no|number|code)$|^rownames$)|[a-z](Id|ID)$`)
)

// merit says how well a column names rows, from 0 for not at all.
func (s *spare) merit(isKey bool) int {
	varied := 2*len(s.distinct) >= s.rows
	wordy := s.isText() && s.letters > 3*s.digits
	const longest = 60 // of a name, beyond which it is a text
	switch {
	case 10*s.filled < 9*s.rows:
		return 0
	case s.isText() && namedLikeName.MatchString(s.name) && (varied || len(s.distinct) > mostLevels):
		return 6
	case wordy && varied && s.all <= longest*s.texts:
		return 5
	case wordy && (varied || len(s.distinct) > max(mostLevels, s.rows/10)):
		return 4
	case isKey:
		return 3
	case varied && s.isText() && (namedLikeID.MatchString(s.name) || len(s.distinct) == s.rows && 4*s.letters > s.all):
		return 2
	case len(s.distinct) == s.rows && namedLikeID.MatchString(s.name):
		return 1
	}
	return 0
}

// surveySpare chooses the column that names the rows, and returns those that may hold categories.
func (c *Clustering) surveySpare(ctx context.Context) (categories []string, err error) {
	var names []string
	var columns []*spare
	for _, name := range c.table.Columns {
		if !slices.Contains(c.Columns, name) && len(names) < mostSpare {
			names, columns = append(names, name), append(columns, &spare{name: name, distinct: map[string]bool{}})
		}
	}
	err = c.scan(ctx, fmt.Sprint(c.selectFromSource(names...), " LIMIT ", headRows), nil, func(v []any) {
		for i, column := range columns {
			column.add(v[i+1])
		}
	})
	best := 0
	for _, column := range columns {
		if merit := column.merit(strings.EqualFold(column.name, c.Key)); merit > best {
			c.nameColumn, best = column.name, merit
		}
		if (column.isText() || column.filled == 0) && len(column.distinct) <= min(mostLevels, column.rows/2) {
			categories = append(categories, column.name)
		}
	}
	// A text says more of its row than a key does.
	if at := slices.IndexFunc(c.Columns, c.holdsTokens); at >= 0 && best <= 3 {
		c.nameColumn = c.Columns[at]
	}
	return slices.DeleteFunc(categories, func(name string) bool { return name == c.nameColumn }), err
}
