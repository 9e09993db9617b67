package neighbors

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

// Every point of one shell is a near miss for the other, however small the inner one is.
func TestNearShellsAreNotComparedPairByPair(t *testing.T) {
	const n = 40_000
	for _, inner := range []float64{0.001, 0.01, 1} {
		pts := generate(n, 4, func(rng *rand.Rand, i int, row []float32) {
			gaussian(rng, i, row)
			length := 0.0
			for _, x := range row {
				length = math.Hypot(length, float64(x))
			}
			for a, x := range row {
				row[a] = float32(float64(x) / length * (inner + 1.0001*float64(i%2)))
			}
		})
		env, sets := withThreads(2), graph.NewSets(n)
		tree, err := newTree(env, pts)
		if err != nil {
			t.Fatal(err)
		}
		l := newLinker(env, tree, pts, 1)
		if err := l.link(func(a, b int32) { sets.Join(a, b) }); err != nil {
			t.Fatal(err)
		}
		scans := 0
		for _, count := range l.scans {
			scans += count
		}
		const everyPair = n / 2 * n / 2 / lanes
		if _, count := sets.Labels(); count != 2 || scans > everyPair/6 {
			t.Errorf("an inner shell of %g: %d sets after %d scans, where every pair would take %d", inner, count, scans, everyPair)
		}
	}
}
