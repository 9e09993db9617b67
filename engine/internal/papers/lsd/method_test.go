package lsd_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	check "github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity/affinitytest"
)

// drawMixtures makes rows on the simplex that lean to their group. The first k are pure.
func drawMixtures(n, k int) Sample {
	drawn := 0
	return DrawRows(1, n, k, func(rng *rand.Rand, group int) []float64 {
		row, stray := make([]float64, k), 0.4*rng.Float64()
		if drawn++; drawn <= k {
			stray = 0
		}
		row[group], row[(group+1+rng.IntN(k-1))%k] = 1-stray, stray
		return row
	})
}

func TestLSDRecoversADecomposableMatrix(t *testing.T) {
	s := drawMixtures(120, 4)
	inputs := map[string]engine.Data{
		"kernel=linear scale=none k=4": s.Table,
		"":                             PairsOf(120, true, func(i, j int) float64 { return floats.Dot(s.Features(i), s.Features(j)) }),
	}
	for options, data := range inputs {
		r := FitSound(t, data, "method=lsd "+options)
		if r.K != 4 || s.Agreement(r.Labels) != 1 || len(r.Warnings) > 0 {
			t.Fatalf("%s: k=%d, ARI %g, warnings %q", options, r.K, s.Agreement(r.Labels), r.Warnings)
		}
		check.Near(t, "objective", FactOf(r, "objective"), 0, 1e-8)
		check.Near(t, "c", FactOf(r, "lsd_scale"), 1, 1e-6)
		var squares, sum float64
		for i := range s.Truth {
			for group, want := range s.Features(i) {
				check.Near(t, "weight", r.Weights[i*4+int(r.Labels[group])], want, 1e-6)
			}
			p := s.Features(i)[0]
			squares, sum = squares+p*p, sum+p
		}
		check.Near(t, "certainty", r.Clusters[r.Labels[0]].Certainty, squares/sum, 1e-6)
	}
}

func TestLSDSummaryAgainstTheDefinitions(t *testing.T) {
	s := DrawBlobs(1, 50, 3, 2, 5)
	for _, unit := range []float64{1, 1e-100} {
		// Negative for the far pairs, and indefinite.
		similarity := func(i, j int) float64 { return unit * (5 - min(6, s.Distance(i, j)) + math.Sin(float64(i*j))) }
		for _, solver := range []string{"rotation", "multiplicative", "hierarchical"} {
			r := FitSound(t, PairsOf(50, true, similarity), "method=lsd k=3 solver="+solver)
			var objective, within, pairs float64
			for i := range 50 {
				for j := range 50 {
					k := similarity(i, j)
					e := (k - floats.Dot(r.Weights[i*3:][:3], r.Weights[j*3:][:3])/FactOf(r, "lsd_scale")) / unit
					if objective += e * e; r.Labels[i] == r.Labels[j] {
						within, pairs = within+k/unit, pairs+1
					}
				}
			}
			check.Near(t, solver+" objective", FactOf(r, "objective")/unit/unit, objective, 1e-9)
			check.Near(t, solver+" within_similarity", FactOf(r, "within_similarity")/unit, within/pairs, 1e-9)
			if solver != "rotation" && SummaryValue(r, "clipped_eigenvalues").(int64) == 0 || s.Agreement(r.Labels) < 0.8 {
				t.Errorf("%s: ARI %g, summary %v", solver, s.Agreement(r.Labels), r.Summary)
			}
			if hard := solver == "hierarchical"; math.IsNaN(r.Clusters[0].Certainty) != hard {
				t.Errorf("%s: certainty %g", solver, r.Clusters[0].Certainty)
			}
		}
	}
}

func TestLSDWeightCountsAsCopies(t *testing.T) {
	s := DrawBlobs(2, 60, 3, 2, 3)
	copies := s.Pick(slices.Concat(FirstRows(60), FirstRows(20), FirstRows(20)))
	s.Weights = slices.Concat(slices.Repeat([]float64{3}, 20), slices.Repeat([]float64{1}, 40))
	const options = "method=lsd k=3 kernel=gaussian sigma=2 scale=none"
	a, b := FitSound(t, s.Table, options), FitSound(t, copies.Table, options)
	for _, name := range []string{"objective", "within_similarity"} {
		check.Near(t, name, FactOf(a, name), FactOf(b, name), 1e-6)
	}
}

func TestLSDWarnsOfItemsThatNoClusterExplains(t *testing.T) {
	block := func(i int) int { return min(i/10, 2) }
	list := PairsOf(24, true, func(i, j int) float64 { return float64(1 - min(1, block(i)-block(j))) })
	if r := FitSound(t, list, "method=lsd k=2"); !HasWarning(r, "4 distinct items are like none of the 2 clusters") {
		t.Errorf("warnings %q", r.Warnings)
	}
}

func TestLSDOnALinearKernelOfLowRank(t *testing.T) {
	s := DrawBlobs(3, 300, 3, 2, 10) // around the origin, so no plane fits
	if r := FitSound(t, s.Table, "method=lsd kernel=linear k=3"); s.Agreement(r.Labels) != 1 || !HasWarning(r, "was added to each") {
		t.Errorf("ARI %g, warnings %q", s.Agreement(r.Labels), r.Warnings)
	}
	five := DrawBlobs(3, 500, 5, 2, 15)
	_, err := FitText(t, five.Table, "method=lsd kernel=linear k=5")
	ExpectError(t, err, "too few positive eigenvalues for k=5; they tell at most 3 apart")
	if r := FitSound(t, five.Table, "method=lsd kernel=linear"); r.K != 3 || !HasWarning(r, "shows 5 clusters, but kernel=linear tells at most 3 apart") {
		t.Errorf("k=%d, warnings %q", r.K, r.Warnings)
	}
}
