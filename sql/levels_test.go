package sql_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
	"github.com/sqlcluster/sqlcluster/sql/driver"
)

func TestEveryLevelEqualsThatOfItsModel(t *testing.T) {
	db := sqltest.Open(t, ":memory:")
	shape{rows: 360, groups: 12, numbers: 2, width: 3, gaps: true}.create(db, rand.New(rand.NewPCG(7, 8)))
	// The groups have unlike levels: one has a single row, and one no cluster.
	db.Run(`INSERT INTO t VALUES (1001, 'alone', 1, 0, 0, '[1, 2, 3]'), (1002, NULL, 1, NULL, NULL, NULL);
		CREATE VIEW pairs AS SELECT a.g, a.id AS a, b.id AS b, 1 + (a.id + b.id) % 3 AS strength FROM t AS a JOIN t AS b
		ON a.id < b.id AND b.id < 200 AND (a.id % 12 = b.id % 12 OR a.id % 3 = b.id % 3 AND a.id * b.id % 29 = 1);`)
	const features, edges = "'t', 'x0', 'x1', 'v', 'id=id'", "'pairs', 'a', 'b', 'strength', 'input=similarity'"
	for _, arguments := range []string{features, features + ", 'by=g', 'weight=w'", edges, edges + ", 'by=g'"} {
		db.Text("CREATE VIRTUAL TABLE m USING fuzzy_model(" + arguments + ")")
		db.Run("SELECT count(DISTINCT level) > 1 FROM fuzzy_tree('m');\n-- expect: 1\nPRAGMA integrity_check;\n-- expect: ok")
		for _, level := range []int{-9, -1, 1, 2, 9} {
			option, functions := fmt.Sprintf(", 'level=%d')", level), "tree labels cluster certainties spectrum profile transitions embedding summary"
			if strings.HasPrefix(arguments, features) {
				functions += " centroids"
				db.Run(sameRows("SELECT item, cluster, round(weight, 9), by_value FROM $F", "fuzzy_predict('m', 't'"+option, "fuzzy_cluster('m'"+option))
			}
			for name := range strings.FieldsSeq(functions) {
				db.Run(sameRows("SELECT *, by_value FROM $F", "fuzzy_"+name+"("+arguments+option, "fuzzy_"+name+"('m'"+option))
			}
		}
		db.Text("DROP TABLE m")
	}
}

func TestALevelNeverRefits(t *testing.T) {
	db, stages := sample(t, ":memory:"), 0
	if err := driver.SetProgress(db.Conn, func(stage string, _ float64) {
		if stage == "features" {
			stages++
		}
	}); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		call string
		fits bool
	}{
		{"fuzzy_labels('points', 'seed=71')", true}, {"fuzzy_labels('points', 'seed=71', 'level=0')", false},
		{"fuzzy_spectrum('points', 'seed=71', 'level=1')", false},
		{"fuzzy_labels('points', 'seed=71', 'level=1')", true}, // the first did not make the tree
		{"fuzzy_tree('points', 'seed=72')", true}, {"fuzzy_cluster('points', 'seed=72')", false},
		{"fuzzy_profile('points', 'seed=72', 'level=2')", false}, {"fuzzy_labels('points', 'seed=72', 'level=-1')", false},
	} {
		stages = 0
		if db.Text("SELECT count(*) FROM " + c.call); stages > 0 != c.fits {
			t.Errorf("%s: fitting is %t, not %t", c.call, stages > 0, c.fits)
		}
	}
}

func TestLevelsSurviveADump(t *testing.T) {
	const read = `SELECT level, cluster, parent, size, round(stability, 9) FROM fuzzy_tree('m');
		SELECT item, cluster, round(weight, 9) FROM fuzzy_labels('m', 'level=1');
		SELECT cluster, feature, round(mean, 6) FROM fuzzy_profile('m', 'level=1');`
	original, restored := filepath.Join(t.TempDir(), "original.db"), filepath.Join(t.TempDir(), "restored.db")
	db := sample(t, original)
	db.Run("CREATE VIRTUAL TABLE m USING fuzzy_model(customers, k=2); SELECT max(level) > 0 FROM fuzzy_tree('m');\n-- expect: 1")
	sqltest.Shell(t, restored, sqltest.Shell(t, original, ".dump"))
	if got, want := sqltest.Shell(t, restored, read), sqltest.Shell(t, original, read); got != want || strings.Count(got, "\n") < 400 {
		t.Errorf("the restored model gives\n%s\nand not\n%s", got, want)
	}
}
