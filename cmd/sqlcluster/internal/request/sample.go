package request

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
	"github.com/sqlcluster/sqlcluster/internal/identifier"
)

const (
	// mostAnswers is the most values of a text column that is taken as categories.
	mostAnswers = 20
	// sampleCells bounds the sample of a wide table.
	sampleCells = 2 << 20
)

// column is what a sample of the rows shows of one column.
type column struct {
	name string
	// words is the name as [identifier.Words] gives it.
	words string
	// numbers has NaN for any other value, and lacks says which of those are missing.
	numbers []float64
	lacks   []bool
	// filled counts the values that are not missing, and texts those of them that are not numbers.
	filled, texts int
	least, most   float64
	// vectors counts the BLOBs and arrays of numbers, and length the bytes of the text.
	vectors, length int
	// values are the different ones, up to one more than mostAnswers.
	values []string
	// isCode says whether missing_values= lists a value.
	isCode func(v any) bool
}

func (c *column) add(v any) {
	x, missing := math.NaN(), text.IsMissing(v) || c.isCode(v)
	switch v := v.(type) {
	case int64:
		x = float64(v)
	case float64:
		x = v
	case []byte:
		c.vectors++
	case string:
		if c.length += len(v); strings.HasPrefix(v, "[") && strings.Trim(v, "[]0123456789.,+-eE ") == "" {
			c.vectors++
		}
		if parsed, err := strconv.ParseFloat(strings.TrimSpace(v), 64); err == nil {
			x = parsed
		}
	}
	if c.lacks = append(c.lacks, missing); missing {
		c.numbers = append(c.numbers, math.NaN())
		return
	}
	c.numbers = append(c.numbers, x)
	if c.filled++; math.IsNaN(x) {
		c.texts++
	} else {
		c.least, c.most = min(c.least, x), max(c.most, x)
	}
	if len(c.values) <= mostAnswers {
		if s := text.Value(v); !slices.Contains(c.values, s) {
			c.values = append(c.values, s)
		}
	}
}

func (c *column) isNumeric() bool { return c.filled > 0 && c.texts == 0 }

// measures reports whether the SQL functions would pick the column.
func (c *column) measures() bool { return c.isNumeric() && identifier.Judge(c.name, c.numbers) == "" }

func (c *column) isCategory() bool {
	return c.texts > 0 && len(c.values) > 1 && len(c.values) <= min(mostAnswers, len(c.lacks)/2)
}

func (c *column) isMostlyEmpty() bool { return 2*c.filled < len(c.lacks) }

// isSeldomUsed reports whether a column is an amount, not a flag or a small count, and yet 0 in 19 rows of 20.
func (c *column) isSeldomUsed() bool {
	const mostLevels = 7
	zeros := 0
	for _, x := range c.numbers {
		if x == 0 {
			zeros++
		}
	}
	return len(c.values) > mostLevels && 20*zeros >= 19*c.filled
}

func (c *column) isWithin(least, most float64) bool {
	return c.isNumeric() && least <= c.least && c.most <= most
}

// sample reads the columns that have no other use, or those that are named. The rows come from
// all over a table, which may be sorted by what they lack, and from the start of a view.
func (r *Request) sample(ctx context.Context, db *database.DB) (columns []*column, err error) {
	for _, name := range r.Table.Columns {
		if !slices.ContainsFunc([]string{"exclude", "id", "weight", "by"}, func(option string) bool { return r.lists(option, name) }) &&
			(r.Columns == nil || slices.ContainsFunc(r.Columns, func(named string) bool { return strings.EqualFold(named, name) })) {
			columns = append(columns, &column{
				name: name, words: identifier.Words(name), least: math.Inf(1), most: math.Inf(-1),
				isCode: MissingCodes(r.Option("missing_values"), name),
			})
		}
	}
	if columns == nil {
		return nil, nil
	}
	limit := min(head, sampleCells/len(columns))
	query := fmt.Sprintf("SELECT %s FROM %s AS t", text.Names("t.", namesOf(columns)), r.Table.SQL())
	// It is an error for a source to have no rowids.
	size, err := db.All(ctx, "SELECT iif(max(t._rowid_) NOTNULL, (SELECT count(*) FROM "+r.Table.SQL()+"), 0) FROM "+r.Table.SQL()+" AS t")
	if err == nil && size[0][0].(int64) > int64(limit) {
		// Fibonacci hashing, which falls in with no period of the rows.
		query += fmt.Sprintf(" WHERE ((t._rowid_ & 0x7fffffff) * 2654435769) & 0xffffffff < %d", int64(limit)<<32/size[0][0].(int64))
	}
	return columns, db.Each(ctx, fmt.Sprint(query, " LIMIT ", limit), nil, func(_ []string, values []any) error {
		for i, v := range values {
			columns[i].add(v)
		}
		return nil
	})
}

func namesOf(columns []*column) (names []string) {
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names
}

// those returns the columns that pass a test.
func those(columns []*column, test func(*column) bool) (passed []*column) {
	for _, c := range columns {
		if test(c) {
			passed = append(passed, c)
		}
	}
	return passed
}

func except(columns, others []*column) []*column {
	return those(columns, func(c *column) bool { return !slices.Contains(others, c) })
}

// incomplete returns the share of rows that lack a value in any of the columns.
func incomplete(columns []*column) float64 {
	if len(columns) == 0 {
		return 0
	}
	lost := 0
	for i := range columns[0].lacks {
		if slices.ContainsFunc(columns, func(c *column) bool { return c.lacks[i] }) {
			lost++
		}
	}
	return float64(lost) / float64(len(columns[0].lacks))
}
