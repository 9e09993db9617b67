package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestViewsShowALevel(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var rows []string
	for i := range 300 {
		rows = append(rows, fmt.Sprintf("(%.3f, %.3f)", rng.NormFloat64(), rng.NormFloat64()))
		if i%2 == 0 {
			rows = append(rows, fmt.Sprintf("(%.3f, %.3f)", 30+rng.NormFloat64(), 30+rng.NormFloat64()))
		}
	}
	f := newFolder(t, nil)
	f.ok("shop.db", "CREATE TABLE t(id INTEGER PRIMARY KEY, x, level); INSERT INTO t(x, level) VALUES "+strings.Join(rows, ", "),
		"CREATE VIEW cloud AS SELECT * FROM t WHERE x < 15; CREATE VIRTUAL TABLE m USING fuzzy_model(t)")
	count := func(query string) string { return strings.TrimSpace(f.ok("-list", "-noheader", "shop.db", query)) }
	k := count("SELECT count(*) FROM fuzzy_tree('t') WHERE level = 1")
	for _, source := range []string{"t", "t x level", "m"} {
		shown := f.ok("shop.db", ".cluster "+source+" level=1")
		for _, want := range []string{k + " clusters in ", "of t, at level 1", "Level 1 divides the clusters of level 0 into " + k, "'level=1')"} {
			f.contains(shown, want)
		}
	}
	f.ok("shop.db", ".export fine m level=1", ".report fine.html t level=1", ".plot fine.svg t level=1")
	f.equal(count("SELECT count(DISTINCT cluster) FROM fine"), k)
	f.contains(f.read("fine.html"), "at level 1")
	f.contains(f.read("fine.svg"), "at level 1")
	f.contains(f.ok("shop.db", ".cluster cloud level=1"), "segments of one cloud")
	f.contains(f.ok("shop.db", ".cluster cloud level=-1"), "This is level 0, as there is no level -1.")
	f.contains(f.ok(".help level", ".help tree"), "level, cluster, parent, size")
}
