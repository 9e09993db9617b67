package sql_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

// shape describes a generated table t(id, g, w, ...), whose other columns are its features.
type shape struct {
	rows, groups int
	// It has so many columns of numbers, a vector of this width, and a column of so many categories.
	numbers, width, categories int
	// gaps says that some values are missing, and some rows repeated.
	gaps bool
}

// create makes the table, and returns the arguments that name its features.
func (s shape) create(db *sqltest.DB, rng *rand.Rand) (arguments []string) {
	centres := make([][]float64, s.groups)
	for g := range centres {
		for range s.numbers + s.width {
			centres[g] = append(centres[g], 12*rng.NormFloat64())
		}
	}
	rows := make([][]any, s.rows)
	for i := range rows {
		values := make([]float64, s.numbers+s.width)
		for a := range values {
			values[a] = centres[i%s.groups][a] + rng.NormFloat64()
		}
		rows[i] = []any{values[:s.numbers], values[s.numbers:], fmt.Sprint("kind", i%max(s.categories, 1))}
		switch {
		case s.gaps && i%41 == 40:
			rows[i][rng.IntN(len(rows[i]))] = nil
		case s.gaps && i%17 == 16:
			rows[i] = rows[i-1]
		}
	}
	columns := "key AS id, key % 7 < 3 AS g, 1 + key % 5 AS w"
	for a := range s.numbers {
		columns, arguments = columns+fmt.Sprintf(", value ->> '$[0][%d]' AS x%[1]d", a), append(arguments, fmt.Sprint("x", a))
	}
	if s.width > 0 {
		columns, arguments = columns+", value ->> 1 AS v", append(arguments, "v")
	}
	if s.categories > 0 {
		columns, arguments = columns+", value ->> 2 AS kind", append(arguments, "kind", "categorical=kind")
	}
	text, _ := json.Marshal(rows) // they are finite numbers and text
	db.Text("CREATE TABLE t AS SELECT "+columns+" FROM json_each(?)", string(text))
	return append(arguments, "id=id")
}

// expectItsModel compares every table function with its answer for a model of the same arguments.
func expectItsModel(t *testing.T, s shape, options string, rng *rand.Rand) {
	if testing.Short() && (s.rows > 200 || rng.IntN(16) > 0) { // under the race detector, each takes seconds
		return
	}
	t.Run(fmt.Sprintf("%+v %s", s, options), func(t *testing.T) {
		db := sqltest.Open(t, ":memory:")
		arguments := "'t', '" + strings.Join(append(s.create(db, rng), strings.Fields(options)...), "', '") + "'"
		db.Text("CREATE VIRTUAL TABLE m USING fuzzy_model(" + arguments + ")")
		functions := []string{"labels", "cluster", "certainties", "tree", "spectrum", "profile", "transitions", "embedding", "anomalies", "summary"}
		if s.width > 0 {
			functions = append(functions, "centroids")
		}
		for _, name := range functions {
			db.Run(sameRows("SELECT *, by_value FROM $F", "fuzzy_"+name+"("+arguments+")", "fuzzy_"+name+"('m')"))
		}
		db.Run(sameRows("SELECT item, cluster, round(weight, 9) FROM $F WHERE weight > 0", "fuzzy_predict('m', 't', 'id=id')", "m"))
	})
}

func TestAFunctionEqualsItsModel(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	pick := constraints{rng}.pick
	// The shapes lie on both sides of each size at which the engine changes its path:
	// 4 and 16 coordinates for the search, 8 for moving points, 32 for a long vector, and 64 categories.
	var shapes []shape
	for _, size := range []int{4, 5, 8, 9, 16, 17, 32, 33} {
		shapes = append(shapes, shape{numbers: size}, shape{width: size})
	}
	shapes = append(shapes, shape{numbers: 2, width: 33}, shape{numbers: 2, categories: 64}, shape{numbers: 2, categories: 65})
	for _, s := range shapes {
		for _, metric := range []string{"euclidean", "manhattan", "cosine", "correlation", "mahalanobis"} {
			// Only a whole table without by= is overwritten in place, so each shape is tried in that way too.
			s.rows, s.groups, s.gaps = 140+rng.IntN(30), 3, false
			expectItsModel(t, s, "k=3 metric="+metric, rng)

			s.gaps = rng.IntN(2) == 0
			options := []string{
				"metric=" + metric, pick("", "k=2", "method=lsd k=3", "method=margin k=3", "radius=0.005", "radius=6 min_size=2"),
				pick("", "missing=mean"), pick("", "", "by=g"), pick("", "", "weight=w"),
			}
			if metric != "mahalanobis" {
				options = append(options, pick("", "scale=none", "scale=range", "scale=standard"))
			}
			expectItsModel(t, s, strings.Join(options, " "), rng)
		}
	}
	for _, s := range []shape{{rows: 150, groups: 3, numbers: 2}, {rows: 150, groups: 3, width: 2, gaps: true}} {
		expectItsModel(t, s, "metric=haversine "+pick("k=3", "radius=200"), rng)
	}
	// Weights are sparse above 100 clusters.
	for _, k := range []int{100, 101} {
		expectItsModel(t, shape{rows: 8 * k, groups: k, width: 33}, fmt.Sprint("k=", k), rng)
		expectItsModel(t, shape{rows: 3 * k, groups: k, numbers: 8}, "radius=9", rng)
	}
	// Columns are judged on a sample above 8,192 rows, and in 33 dimensions the search is approximate above 11,408.
	for _, rows := range []int{8192, 8193} {
		expectItsModel(t, shape{rows: rows, groups: 3, numbers: 2, categories: 3}, "k=3", rng)
	}
	for _, rows := range []int{11408, 11409} {
		expectItsModel(t, shape{rows: rows, groups: 3, width: 33}, "metric=cosine k=3", rng)
	}
}
