package consensus_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// BenchmarkSmallFit is the cost of one group under by=.
func BenchmarkSmallFit(b *testing.B) {
	for _, dim := range []int{2, 8} {
		for _, k := range []int{3, 0} {
			b.Run(fmt.Sprintf("%d columns/k=%d", dim, k), func(b *testing.B) {
				for seed := uint64(0); b.Loop(); seed++ {
					if _, err := engine.Fit(b.Context(), DrawBlobs(seed, 100, 3, dim, 8).Table, engine.Options{K: k, Threads: 1}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

// BenchmarkFit runs the default method on the shapes of bench/race.py, and on awkward ones.
func BenchmarkFit(b *testing.B) {
	pyramid := func(rng *rand.Rand, g int) []float64 {
		tier := 0
		for ; g >= 4-tier; tier++ {
			g -= 4 - tier
		}
		return []float64{float64(6*g+3*tier) + rng.NormFloat64(), 5.2*float64(tier) + rng.NormFloat64()}
	}
	grid := func(apart float64) func(*rand.Rand, int) []float64 {
		return func(rng *rand.Rand, g int) []float64 {
			return []float64{apart*float64(g%10) + rng.NormFloat64(), apart*float64(g/10) + rng.NormFloat64()}
		}
	}
	wide := func(rng *rand.Rand, g int) []float64 {
		row := make([]float64, 32)
		for a := range row {
			row[a] = rng.NormFloat64()
		}
		row[g] += 5
		return row
	}
	line := func(rng *rand.Rand, g int) []float64 { return []float64{7*float64(g) + rng.NormFloat64()} }
	for _, c := range []struct {
		name      string
		n, groups int
		row       func(*rand.Rand, int) []float64
	}{
		{"pyramid", 100_000, 10, pyramid}, {"million", 1_000_000, 10, pyramid}, {"wide", 100_000, 10, wide},
		{"fifty", 10_000, 50, grid(5)}, {"hundred", 20_000, 100, grid(5)}, {"line", 100_000, 3, line},
		{"islands", 100_000, 2000, grid(50)}, {"isles", 100_000, 60, grid(50)},
		{"cloud", 100_000, 1, grid(0)}, {"fog", 100_000, 1, wide},
	} {
		for _, k := range []int{max(5, min(100, c.groups)), 0} {
			b.Run(fmt.Sprintf("%s/k=%d", c.name, k), func(b *testing.B) {
				s := DrawRows(1, c.n, c.groups, c.row)
				for b.Loop() {
					r, err := engine.Fit(b.Context(), s.Table, engine.Options{K: k})
					if err != nil {
						b.Fatal(err)
					}
					b.StopTimer()
					b.ReportMetric(s.Agreement(r.Labels), "ARI")
					b.ReportMetric(float64(r.K), "clusters")
					b.StartTimer()
				}
			})
		}
	}
}
