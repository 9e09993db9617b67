package consensus_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// agreement is the adjusted Rand index of two results.
func agreement(a, b *engine.Result) float64 {
	var s Sample
	for _, label := range a.Labels {
		s.Truth = append(s.Truth, int(label))
	}
	return s.Agreement(b.Labels)
}

// drawCustomers makes one skewed cloud of three related columns, and a few rows that a gap parts from it.
func drawCustomers(seed uint64, n int) Sample {
	return DrawRows(seed, n, 25, func(rng *rand.Rand, g int) []float64 {
		keen := rng.NormFloat64()
		row := []float64{math.Exp(3 - keen/2 + rng.NormFloat64()/3), math.Exp(1 + keen/2 + rng.NormFloat64()/4), math.Exp(5 + keen + rng.NormFloat64()/2)}
		if g == 0 {
			row[0] /= 5000
		}
		return row
	})
}

func TestBoundsThatTheAnswerMeetsChangeNothing(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		network, _ := DrawCommunities(seed, 300, 5, 5, 0.25)
		for name, data := range map[string]engine.Data{"shape": DrawBlobs(seed, 400, 4, 2, 5).Table, "table": DrawScattered(seed, 400, 5, 6, 5).Table, "network": network} {
			free := FitSound(t, data, "")
			for _, bound := range []string{fmt.Sprint("max_k=", max(2, free.K)), fmt.Sprint("min_k=", free.K), fmt.Sprint("min_size=", free.Clusters[free.K-1].Size)} {
				if r := FitSound(t, data, bound); !SameBits(r.Weights, free.Weights) {
					t.Errorf("%s, %s: sizes %v, not %v", name, bound, ClusterSizes(r), ClusterSizes(free))
				}
			}
		}
	})
}

func TestSegmentsOfOneCloudRecurOnAnySeed(t *testing.T) {
	table := drawCustomers(1, 1200).Table
	first := FitSound(t, table, "k=4")
	for seed := 1; seed < 4; seed++ {
		if same := agreement(first, FitSound(t, table, fmt.Sprint("k=4 seed=", seed))); same < 0.85 {
			t.Errorf("seed %d: ARI %.2f with the first", seed, same)
		}
	}
}

func TestASmallGapDoesNotHideTheSegments(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		r, err := engine.Fit(t.Context(), drawCustomers(seed, 1200).Table, engine.Options{Tree: true})
		if err != nil {
			t.Fatal(err)
		}
		finer, err := r.Level(t.Context(), 1)
		if err != nil {
			t.Fatal(err)
		}
		segments := func(r *engine.Result) bool { return 3 <= r.K && r.K <= 10 && r.Clusters[0].Size < 720 }
		if !segments(r) && !segments(finer) {
			t.Errorf("sizes %v, and then %v", ClusterSizes(r), ClusterSizes(finer))
		}
	})
}

func TestEquidistantPilesAreClusters(t *testing.T) {
	for _, piles := range []int{5, 17, 40} {
		s := DrawRows(1, 50*piles, piles, func(_ *rand.Rand, g int) []float64 {
			row := make([]float64, piles)
			row[g] = 1
			return row
		})
		ExpectGroups(t, s, FitSound(t, s.AsVectors().Table, "metric=cosine"), piles, 1)
	}
}

func TestARepeatedMeasureDoesNotHideGroups(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		expectFound(t, DrawRows(seed, 900, 3, func(rng *rand.Rand, g int) []float64 {
			sin, cos := math.Sincos(2 * math.Pi * float64(g) / 3)
			row, size := []float64{5*cos + rng.NormFloat64(), 5*sin + rng.NormFloat64()}, 6+rng.NormFloat64()
			for unit := range 10 {
				row = append(row, math.Pow(2, float64(unit))*(size+0.2*rng.NormFloat64()))
			}
			return row
		}), "", 3, 0.9)
	})
}

func TestRingsInManyColumnsStayWhole(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		expectFound(t, DrawRows(seed, 800, 2, func(rng *rand.Rand, g int) []float64 {
			sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
			radius := 1 + 2*float64(g)
			return []float64{radius * cos, radius * sin, 0.1 * rng.NormFloat64(), 0.1 * rng.NormFloat64(), 0.1 * rng.NormFloat64()}
		}), "scale=none", 2, 0.98)
	})
}

func TestStabilityIsTheOverlapOfRefits(t *testing.T) {
	t.Parallel()
	var said, seen []float64
	for seed := range uint64(6) {
		const n, k, refits = 360, 7, 5
		s, options := DrawScattered(seed, n, 5, 6, 7), fmt.Sprint("k=", k)
		r, overlap := FitSound(t, s.Table, options), make([]float64, k)
		for refit := range uint64(refits) {
			rows := rand.New(rand.NewPCG(seed, refit)).Perm(n)[:n*9/10]
			var shared [k][k]float64
			var ours, theirs [k]float64
			for at, b := range FitSound(t, s.Pick(rows).Table, options+" outliers=keep").Labels {
				if a := r.Labels[rows[at]]; a >= 0 {
					shared[a][b]++
					ours[a]++
					theirs[b]++
				}
			}
			for a := range k {
				for b, both := range shared[a] {
					shared[a][b] = both / (ours[a] + theirs[b] - both)
				}
				overlap[a] += floats.Max(shared[a][:]) / refits
			}
		}
		said, seen = append(said, r.Stability...), append(seen, overlap...)
	}
	if off, alike := floats.Distance(said, seen, 1)/float64(len(said)), stat.Correlation(said, seen, nil); off > 0.12 || alike < 0.6 {
		t.Errorf("mean error %.2f, correlation %.2f", off, alike)
	}
}

func TestDepthSharesItsLeavesAmongTheClusters(t *testing.T) {
	s := DrawRows(1, 1200, 24, func(rng *rand.Rand, g int) []float64 {
		row := make([]float64, 30)
		for a := range row {
			row[a] = rng.NormFloat64()
		}
		row[g/6], row[4+g%6] = row[g/6]+60, row[4+g%6]+3.5
		return row
	})
	r := FitSound(t, s.Table, "scale=none depth=2 max_k=12")
	for _, c := range r.Clusters {
		if !strings.Contains(c.Path, ".") {
			t.Errorf("cluster %s of %d got no leaves; sizes %v", c.Path, r.K, ClusterSizes(r))
		}
	}
}
