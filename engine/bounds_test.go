package engine_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

func TestMinKIsAFloor(t *testing.T) {
	network, _ := DrawCommunities(1, 300, 1, 6, 0)
	for name, data := range map[string]engine.Data{"plane": DrawBlobs(1, 300, 1, 2, 0).Table, "wide": DrawBlobs(1, 300, 1, 12, 0).Table, "network": network} {
		for _, method := range EveryMethod {
			if r := FitSound(t, data, method+" min_k=2 max_k=6"); r.K < 2 || r.K > 6 || !HasWarning(r, "segments of a single cloud") {
				t.Errorf("%s %s: %d clusters, warnings %q", name, method, r.K, r.Warnings)
			}
		}
	}
	s := DrawBlobs(1, 300, 3, 2, 10)
	r := FitSound(t, s.Table, "min_k=2")
	if ExpectGroups(t, s, r, 3, 1); len(r.Warnings) > 0 {
		t.Errorf("under the true number: %q", r.Warnings)
	}
	if r = FitSound(t, s.Table, "min_k=5"); r.K < 5 || !HasWarning(r, "the structure is weak") {
		t.Errorf("over the true number: %d clusters, warnings %q", r.K, r.Warnings)
	}
}

// A long cloud is easy to cut across, and every proposer does so in the same place.
func TestMinKAddsNoEvidence(t *testing.T) {
	forced := 0
	for seed := range uint64(4) {
		s := DrawRows(seed, 300, 1, func(rng *rand.Rand, _ int) []float64 {
			along := 4 * rng.Float64()
			near := func() float64 { return along + rng.NormFloat64() }
			return []float64{near(), near(), near(), near()}
		})
		if FitSound(t, s.Table, "").K > 1 {
			continue
		}
		forced++
		if r := FitSound(t, s.Table, "min_k=2"); !HasWarning(r, "segments of a single cloud") || SummaryValue(r, "evidence").(float64) >= 1 {
			t.Errorf("seed %d: evidence %v, warnings %q", seed, SummaryValue(r, "evidence"), r.Warnings)
		}
	}
	if forced == 0 {
		t.Error("no table was one cloud")
	}
}

// drawUneven has two groups of 300 rows, one of 60 that touches the first, and one of 30 far away.
func drawUneven() Sample {
	sizes, centres, spreads := []int{300, 300, 60, 30}, []float64{0, 20, -4, 60}, []float64{1, 1, 0.4, 1}
	var owner []int
	for g, size := range sizes {
		owner = append(owner, slices.Repeat([]int{g}, size)...)
	}
	s := DrawRows(1, len(owner), len(owner), func(rng *rand.Rand, i int) []float64 {
		g := owner[i]
		return []float64{centres[g] + spreads[g]*rng.NormFloat64(), spreads[g] * rng.NormFloat64()}
	})
	s.Truth = owner
	return s
}

func TestMinSizeJoinsOrDropsSmallGroups(t *testing.T) {
	s := drawUneven()
	ExpectGroups(t, s, FitSound(t, s.Table, "scale=none min_size=30"), 4, 0.97)
	for _, options := range []string{"min_size=100", "min_size=10%"} {
		r := FitSound(t, s.Table, "scale=none "+options)
		if !slices.Equal(ClusterSizes(r), []int{360, 300}) || slices.Contains(r.Status[660:], engine.Assigned) || !HasWarning(r, "under min_size") {
			t.Errorf("%s: sizes %v, warnings %q", options, ClusterSizes(r), r.Warnings)
		}
	}
	if r := FitSound(t, s.Table, "scale=none min_size=100 k=3"); r.K != 3 || slices.Min(ClusterSizes(r)) < 100 {
		t.Errorf("k=3: sizes %v", ClusterSizes(r))
	}
}

func TestImportancePicksTheColumnsThatDecide(t *testing.T) {
	s := DrawRows(1, 400, 4, func(rng *rand.Rand, g int) []float64 {
		return []float64{float64(g%2*10) + rng.NormFloat64(), float64(g/2*10) + rng.NormFloat64(), rng.NormFloat64()}
	})
	for options, group := range map[string]func(i int) int{"x0:5": func(i int) int { return i % 2 }, "x0:0.05": func(i int) int { return i / 2 % 2 }} {
		for i := range s.Truth {
			s.Truth[i] = group(i)
		}
		r := FitSound(t, s.Table, "k=2 importance="+options)
		if ExpectGroups(t, s, r, 2, 1); !HasWarning(r, "decides the result") || SummaryValue(r, "importance") != options {
			t.Errorf("%s: importance %v, warnings %q", options, SummaryValue(r, "importance"), r.Warnings)
		}
	}
}

func TestBoundsThatCannotBeMetAreErrors(t *testing.T) {
	s := drawUneven()
	for options, want := range map[string]string{
		"min_k=5 max_k=3":                  "min_k=5 is more than max_k=3",
		"min_k=2 k=3":                      "k=3",
		"min_size=691":                     "min_size=691 is more than the number of items, 690",
		"min_size=300 k=3":                 "3 clusters of 300 items need more than the 690 that there are",
		"min_size=5 method=lsd":            "method=lsd",
		"importance=x3:2":                  `importance names "x3", which is not a column that is clustered`,
		"importance=x0:2,X0:3":             `importance names column "x0" twice`,
		"importance=x0:2 metric=haversine": "units of its own",
	} {
		_, err := FitText(t, s.Table, options)
		ExpectError(t, err, want)
	}
	for _, bad := range []string{"min_size=0", "min_size=101%", "min_size=nan%", "min_k=0", "importance=x0", "importance=x0:0", "importance=x0:nan", "importance=x0:1,x0:2"} {
		if _, err := ParseOptions(bad); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}
