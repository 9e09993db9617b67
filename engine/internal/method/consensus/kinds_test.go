package consensus_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// onSeeds runs a test on a few draws of its data.
func onSeeds(t *testing.T, test func(t *testing.T, seed uint64)) {
	t.Parallel()
	for seed := range uint64(2) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, seed) })
	}
}

// expectFound wants the groups, whether or not their number is given.
func expectFound(t *testing.T, s Sample, options string, k int, agreement float64) {
	t.Helper()
	ExpectGroups(t, s, FitSound(t, s.Table, options), k, agreement)
	ExpectGroups(t, s, FitSound(t, s.Table, fmt.Sprint(options, " k=", k)), k, agreement)
}

// around returns a unit vector near v, or anywhere if v is all zeros.
func around(rng *rand.Rand, v []float64, spread float64) []float64 {
	row := slices.Clone(v)
	for a := range row {
		row[a] += spread * rng.NormFloat64() / math.Sqrt(float64(len(v)))
	}
	return floats.ScaleTo(row, 1/floats.Norm(row, 2), row)
}

func directions(seed uint64, count int) (all [][]float64) {
	rng := rand.New(rand.NewPCG(seed, 9))
	for range count {
		all = append(all, around(rng, make([]float64, 96), 1))
	}
	return all
}

func TestColumnsInUnlikeUnits(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		expectFound(t, DrawRows(seed, 250, 2, func(rng *rand.Rand, g int) []float64 {
			return []float64{2 + 2.3*float64(g) + 0.33*rng.NormFloat64(), math.Round(55 + 25*float64(g) + 6*rng.NormFloat64())}
		}), "", 2, 0.95)
	})
}

func TestSmallGroupsThatTouchInThePlane(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		s := drawSpots(seed, [4]float64{80, 55, 50, 7}, [4]float64{40, 88, 82, 9}, [4]float64{35, 88, 17, 9}, [4]float64{22, 25, 80, 8}, [4]float64{23, 25, 20, 8})
		expectFound(t, s, "", 5, 0.9)
	})
}

func TestACodeDoesNotDecideASurvey(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		s := DrawRows(seed, 800, 2, func(rng *rand.Rand, code int) []float64 {
			row, trait := []float64{float64(1 + code)}, rng.NormFloat64()
			for range 12 {
				row = append(row, math.Round(min(6, max(1, 3.5+trait+rng.NormFloat64()))))
			}
			return row
		})
		if ari := s.Agreement(FitSound(t, s.Table, "k=2").Labels); ari > 0.1 {
			t.Errorf("ARI %.2f with the code", ari)
		}
	})
}

func TestZerosAndPocketsDoNotMakeCrumbs(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		s := DrawRows(seed, 2000, 3, func(rng *rand.Rand, g int) []float64 {
			row := make([]float64, 9)
			for a := range row {
				if a%3 == g || rng.Float64() < 0.1 {
					row[a] = math.Round(100 * math.Exp(rng.NormFloat64()))
				}
			}
			return row
		})
		expectFound(t, s, "", 3, 0.8) // in some rows a second kind of spending is as large
	})
}

func TestADistantPileJoinsNoTown(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		for _, copies := range []float64{1, 5, 30, 300} {
			s := drawSpots(seed, [4]float64{200, 40, 3, 0.002}, [4]float64{200, 40.03, 3.06, 0.002}, [4]float64{copies, 0, 0, 0})
			r := FitSound(t, s.Table, "metric=haversine")
			if s.Agreement(r.Labels) < 0.97 || r.Labels[400] >= 0 && slices.Contains(r.Labels[:400], r.Labels[400]) {
				t.Errorf("%v copies: sizes %v, and the pile is in %d", copies, ClusterSizes(r), r.Labels[400])
			}
		}
	})
}

func TestNearDuplicatesDoNotHideTopics(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		for _, noise := range []float64{0, 1e-6, 0.15} {
			topics := directions(seed, 4)
			var documents [][]float64
			s := DrawRows(seed, 800, 4, func(rng *rand.Rand, g int) []float64 {
				if n := len(documents); n >= 600 {
					documents = append(documents, around(rng, documents[n%8], noise))
				} else {
					documents = append(documents, around(rng, topics[g], 1.1))
				}
				return documents[len(documents)-1]
			})
			expectFound(t, s.AsVectors(), "metric=cosine", 4, 0.95)
		}
	})
}

func TestManyGroupsOfAFewRows(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		faces := directions(seed, 60)
		s := DrawRows(seed, 420, 60, func(rng *rand.Rand, g int) []float64 { return around(rng, faces[g], 0.7) })
		expectFound(t, s.AsVectors(), "metric=cosine", 60, 0.95)
	})
}

func TestTiersOfSkewedMoney(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		expectFound(t, DrawRows(seed, 900, 3, func(rng *rand.Rand, g int) []float64 {
			orders := distuv.Poisson{Lambda: math.Pow(5, float64(g)), Src: rng}.Rand()
			return []float64{math.Exp(3 + 2.5*float64(g) + 0.5*rng.NormFloat64()), 1 + orders, math.Round(150 / math.Pow(3, float64(g)) * rng.ExpFloat64())}
		}), "", 3, 0.9)
	})
}

func TestRoundingMakesNoClusters(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		expectFound(t, DrawRows(seed, 2400, 3, func(rng *rand.Rand, g int) []float64 {
			return []float64{math.Round(4 + 8*float64(g) + 1.2*rng.NormFloat64()), rng.NormFloat64()}
		}), "", 3, 0.95)
	})
}

func TestUnrelatedCategoriesMakeNoClusters(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 7))
		s := DrawBlobs(seed, 900, 3, 2, 7)
		s.Truth = nil
		for _, label := range FitSound(t, s.Table, "").Labels {
			s.Truth = append(s.Truth, int(label))
		}
		s = s.WithCategories(func(int) string { return fmt.Sprint(rng.IntN(2)) }).WithCategories(func(int) string { return fmt.Sprint(rng.IntN(4)) })
		if r := FitSound(t, s.Table, ""); s.Agreement(r.Labels) < 0.9 {
			t.Errorf("sizes %v, and ARI %.2f with the clusters of the numbers alone", ClusterSizes(r), s.Agreement(r.Labels))
		}
	})
}

func TestHubsDoNotHideCommunities(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		const n = 900
		e, s := DrawCommunities(seed, n, 5, 2, 0.05)
		for rng, i := rand.New(rand.NewPCG(seed, 7)), 0; i < 3*n; i++ {
			if rng.Float64() < 0.3 {
				Link(e, i%n, n+i/n, 1)
			}
		}
		for _, options := range []string{"", "k=5"} {
			if r := FitSound(t, e, options); r.K != 5 || s.Agreement(r.Labels[:n]) < 0.85 {
				t.Errorf("%q: sizes %v, ARI %.2f", options, ClusterSizes(r), s.Agreement(r.Labels[:n]))
			}
		}
	})
}
