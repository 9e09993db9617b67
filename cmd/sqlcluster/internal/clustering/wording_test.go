package clustering

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/request"
)

// cloud returns a database whose table t is one cloud in x and y, among columns of other kinds.
func cloud(t *testing.T) *database.DB {
	db, err := database.Open(database.Memory, false, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	random := rand.New(rand.NewPCG(1, 2))
	rows := make([]string, 300)
	for i := range rows {
		x := random.NormFloat64()
		rows[i] = fmt.Sprintf("(%d, %f, %f, %f, %d, 7, nullif(%f, 0), '%c')", 1000+i, x, x+random.NormFloat64(),
			math.Exp(2*random.NormFloat64()), random.IntN(2), float64(i%100)*x, 'a'+i%3)
	}
	if err := db.Exec(t.Context(), "CREATE TABLE t(id, x, y, skewed, flag, constant, gappy, letter); INSERT INTO t VALUES "+
		strings.Join(rows, ", ")+"; CREATE TABLE letters AS SELECT letter FROM t"); err != nil {
		t.Fatal(err)
	}
	return db
}

func fit(t *testing.T, db *database.DB, words string) *Fit {
	t.Helper()
	r, err := request.Parse(t.Context(), db, strings.Fields(words))
	if err != nil {
		t.Fatal(err)
	}
	f, err := Run(t.Context(), db, r)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestTheEngineGivesEachWarningThatIsRetold(t *testing.T) {
	db := cloud(t)
	warnings, err := db.Strings(t.Context(), "SELECT value FROM fuzzy_summary('t', 'k=1') WHERE name = 'warning'")
	if err != nil {
		t.Fatal(err)
	}
	for pattern := range strings.SplitSeq(retold.String(), "|") {
		if !slices.ContainsFunc(warnings, regexp.MustCompile(pattern).MatchString) {
			t.Errorf("no %q in %q", pattern, warnings)
		}
	}
	if f := fit(t, db, "t k=1"); f.Warnings != nil {
		t.Errorf("these are said twice: %q", f.Warnings)
	}
}

func TestTheEnginesTreatmentsAreUnderstood(t *testing.T) {
	f := fit(t, cloud(t), "t x y skewed flag constant k=1")
	if _, idle := f.effective(); !slices.Equal(idle, []string{"flag", "constant"}) || !f.hasLongTail("skewed") || f.hasLongTail("x") {
		t.Errorf("%q are idle, or the long tail is mistaken, in %q", idle, f.Facts)
	}
}

func TestTheEnginesSegmentsAreUnderstood(t *testing.T) {
	if f := fit(t, cloud(t), "t x y min_k=3"); !f.Segments || f.Warnings != nil {
		t.Errorf("segments: %t, with the warnings %q", f.Segments, f.Warnings)
	}
}

func TestTheEnginesRefusalOfTextIsUnderstood(t *testing.T) {
	if got := fit(t, cloud(t), "letters").Request.Option("categorical"); got != "letter" {
		t.Errorf("the categories are %q", got)
	}
}
