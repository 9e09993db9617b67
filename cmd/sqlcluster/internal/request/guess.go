package request

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// head is how many rows a guess is made from.
const head = 10000

// linkValues lists the usual names of a link's value, with the input that each implies.
var linkValues = [][2]string{
	{"weight", "similarity"}, {"value", "similarity"}, {"strength", "similarity"}, {"similarity", "similarity"},
	{"count", "similarity"}, {"distance", "distance"},
}

// recognizeNetwork makes an edge list of a table with the columns Source and Target.
func (r *Request) recognizeNetwork(ctx context.Context, db *database.DB) error {
	source, target, input := r.Table.Index("source"), r.Table.Index("target"), strings.ToLower(r.Option("input"))
	if r.Stored || source < 0 || target < 0 || slices.Contains([]string{"features", "counts", "series"}, input) ||
		slices.ContainsFunc([]string{"id", "exclude", "categorical", "text", "metric", "scale", "importance"}, func(o string) bool { return r.Option(o) != "" }) {
		return nil
	}
	columns, implied := []string{r.Table.Columns[source], r.Table.Columns[target]}, "similarity"
	for _, value := range linkValues {
		if at := r.Table.Index(value[0]); at >= 0 && len(columns) == 2 && !strings.EqualFold(r.Option("weight"), value[0]) {
			columns, implied = append(columns, r.Table.Columns[at]), value[1]
		}
	}
	switch {
	case len(r.Columns) == 2 && slices.EqualFunc(r.Columns, columns[:2], strings.EqualFold):
		columns, implied = r.Columns, "similarity"
	case len(r.Columns) > 0 && !slices.EqualFunc(r.Columns, columns, strings.EqualFold):
		return nil
	case input != "" && len(columns) == 2 && len(r.Table.Columns) <= 4: // the value may have any name
		return nil
	}
	if input == "" {
		// A customer's source and a model's target are few, and have no value in common.
		rows, err := db.All(ctx, fmt.Sprintf(`WITH pairs(a, b) AS MATERIALIZED (SELECT %s, %s FROM %s LIMIT %d)
			SELECT EXISTS (SELECT a FROM pairs WHERE a NOTNULL INTERSECT SELECT b FROM pairs) AND (SELECT count(DISTINCT b) FROM pairs) > 3
			AND 10 * (SELECT count(*) FROM (SELECT DISTINCT a, b FROM pairs)) >= (SELECT count(*) FROM pairs)`,
			text.Name(columns[0]), text.Name(columns[1]), r.Table.SQL(), head))
		if err != nil || rows[0][0] != int64(1) && len(r.Table.Columns) > len(columns) {
			return err
		}
		r.Options = append(r.Options, "input="+implied)
	}
	r.Columns = columns
	return nil
}
