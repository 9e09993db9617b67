package similarity_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	check "github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity/affinitytest"
)

// everyVariant reaches each solver, cut, rounding and start.
var everyVariant = []string{
	"method=lsd", "method=lsd solver=multiplicative", "method=lsd solver=hierarchical",
	"method=margin", "method=margin cut=rcut rounding=kmeans", "method=margin init=identity",
	"method=margin cut=autoregressive rounding=weighted_kmeans", "method=margin cut=variance rounding=yu_shi",
}

func TestVariantsNeedNoOtherOption(t *testing.T) {
	rings, blobs := DrawRings(1, 800), DrawBlobs(1, 160, 4, 2, 12)
	floats.Scale(1.3, blobs.Columns[0].Numbers) // a square has no one first split
	distances := PairsOf(160, false, blobs.Distance)
	distances.Distances = true
	rng := rand.New(rand.NewPCG(1, 1))
	// Communities with a hub each, and a node in ten that hangs on by one link.
	network := PairsOf(160, false, func(i, j int) float64 {
		same, dangling := i%4 == j%4, i >= 144
		if same && j < 4 || !dangling && (same && rng.IntN(4) == 0 || rng.IntN(500) == 0) {
			return 1
		}
		return 0
	})
	for _, variant := range everyVariant {
		for _, c := range []struct {
			name, options string
			data          engine.Data
			truth         Sample
		}{
			{"rings", "", rings.Table, rings},
			{"blobs", "", blobs.Table, blobs},
			{"gaussian", "kernel=gaussian", blobs.Table, blobs},
			{"diffusion", "kernel=diffusion", rings.Table, rings},
			{"distances", "", distances, blobs},
			{"gaussian of distances", "kernel=gaussian", distances, blobs},
			{"network", "", network, blobs},
			{"matrix", "", PairsOf(160, true, func(i, j int) float64 { return 1 + 1/(1+blobs.Distance(i, j)) }), blobs},
		} {
			r := FitSound(t, c.data, variant+" "+c.options)
			if ari := c.truth.Agreement(r.Labels); ari < 0.95 || SummaryValue(r, "converged") != int64(1) {
				t.Errorf("%s on %s: k=%d, ARI %.3f, warnings %q", variant, c.name, r.K, ari, r.Warnings)
			}
		}
	}
}

func TestVariantsFindNoClustersInOneCloud(t *testing.T) {
	for _, method := range []string{"method=lsd", "method=margin"} {
		if r := FitSound(t, DrawBlobs(1, 500, 1, 2, 0).Table, method); r.K != 1 || len(r.Warnings) == 0 {
			t.Errorf("%s: k=%d, warnings %q", method, r.K, r.Warnings)
		}
	}
}

// A table's repeated rows are merged, and the nodes of a similarity list are not.
func TestVariantsCountRepeatedRowsAsIfApart(t *testing.T) {
	s := DrawBlobs(2, 50, 3, 2, 4).Pick(slices.Concat(FirstRows(50), FirstRows(20), FirstRows(5), FirstRows(5)))
	list := PairsOf(len(s.Truth), true, func(i, j int) float64 { return math.Exp(-s.Distance(i, j) * s.Distance(i, j) / 8) })
	for _, variant := range everyVariant {
		merged, apart := FitSound(t, s.Table, variant+" k=3 kernel=gaussian sigma=2 scale=none"), FitSound(t, list, variant+" k=3 outliers=keep")
		check.Near(t, variant, FactOf(merged, "objective"), FactOf(apart, "objective"), 1e-4)
		if !slices.Equal(merged.Labels, apart.Labels) || SummaryValue(merged, "distinct") != int64(50) {
			t.Errorf("%s: labels %v and %v", variant, merged.Labels, apart.Labels)
		}
	}
}

func TestVariantsGiveExactlyK(t *testing.T) {
	star := PairsOf(30, false, func(_, j int) float64 { return float64(1 - min(j, 1)) })
	couples := PairsOf(31, false, func(i, j int) float64 { return float64(1 - min(1, i/2-j/2)) }) // and one alone
	for _, variant := range everyVariant {
		for name, data := range map[string]engine.Data{
			"two rows": NumberTable([]float64{1, 2}), "five rows": NumberTable([]float64{1, 2, 2, 4, 8, 16}),
			"cloud": DrawBlobs(3, 150, 1, 2, 0).Table, "star": star, "couples": couples,
		} {
			for _, k := range []int{2, 5} {
				if k > 2 && name == "two rows" {
					continue
				}
				r, err := FitText(t, data, fmt.Sprint(variant, " k=", k))
				if err != nil || r.K != k || Unsound(r) != "" {
					t.Errorf("%s on %s, k=%d: error %v", variant, name, k, err)
				}
			}
		}
	}
}

// Small, tied, unlinked and lopsided inputs get a sound answer or a reasoned refusal.
func TestVariantsOnAwkwardInput(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 9))
		n, spread := 2+rng.IntN(14), float64(rng.IntN(3)*6)
		value := func(int, int) float64 { return float64(rng.IntN(3)) * math.Exp(spread*rng.NormFloat64()) }
		var weights []float64
		for i := 0; i < n && seed%4 == 0; i++ {
			weights = append(weights, math.Exp(2*rng.NormFloat64()))
		}
		table := DrawRows(seed, n, 1, func(*rand.Rand, int) []float64 { return []float64{value(0, 0), value(0, 0)} }).Table
		list := PairsOf(n, rng.IntN(2) == 0, value)
		table.Weights, list.Weights, list.Distances = weights, weights, seed%3 == 2
		options := everyVariant[rng.IntN(len(everyVariant))] + []string{"", " k=2", " k=3", " k=5"}[rng.IntN(4)] +
			[]string{"", "", " kernel=linear", " kernel=gaussian", " kernel=diffusion"}[rng.IntN(5)]
		r, err := FitText(t, []engine.Data{table, list, list}[seed%3], options)
		switch {
		case err != nil:
			reasons := []string{"is not used with", "more than the number of distinct items", "kernel=linear the similarities have too few"}
			if !slices.ContainsFunc(reasons, func(reason string) bool { return strings.Contains(err.Error(), reason) }) {
				t.Errorf("seed %d, %s: %v", seed, options, err)
			}
		case Unsound(r) != "" || r.K > 1 && math.IsNaN(FactOf(r, "objective")):
			t.Errorf("seed %d, %s: %s, summary %v", seed, options, Unsound(r), r.Summary)
		}
	}
}

func TestVariantsDoNotDependOnThreadsOrOrder(t *testing.T) {
	s := DrawBlobs(4, 2500, 3, 2, 5)
	reversed := FirstRows(2500)
	slices.Reverse(reversed)
	for _, variant := range everyVariant {
		a, b := FitSound(t, s.Table, variant+" k=3 threads=1"), FitSound(t, s.Pick(reversed).Table, variant+" k=3 threads=3")
		weights, labels := PickRows(b.Weights, reversed, 3), PickRows(b.Labels, reversed, 1)
		for i := range labels { // clusters of equal size are numbered by their first row
			slices.Sort(a.Weights[3*i:][:3])
			slices.Sort(weights[3*i:][:3])
		}
		if !SameBits(a.Weights, weights) || !check.SamePartition(labels, func(i int) int { return int(a.Labels[i]) }) {
			t.Errorf("%s: the weights differ", variant)
		}
	}
}

func TestVariantsStopAtEveryStage(t *testing.T) {
	s := DrawBlobs(5, 200, 3, 2, 6)
	for _, variant := range everyVariant {
		o, _ := ParseOptions(variant + " k=3")
		var stages []string
		o.Progress = func(stage string, _ float64) { stages = slices.Compact(append(stages, stage)) }
		if _, err := engine.Fit(t.Context(), s.Table, o); err != nil || len(stages) < 3 {
			t.Fatal(stages, err)
		}
		for _, last := range stages {
			ctx, cancel := context.WithCancel(t.Context())
			o.Progress = func(stage string, _ float64) {
				if stage == last {
					cancel()
				}
			}
			if _, err := engine.Fit(ctx, s.Table, o); !errors.Is(err, context.Canceled) {
				t.Errorf("%s, cancelled during %q: error %v", variant, last, err)
			}
			cancel()
		}
	}
}

func TestAWideGaussianOnManyRowsIsRefused(t *testing.T) {
	s := DrawBlobs(6, 20000, 2, 2, 4)
	for _, method := range []string{"method=lsd", "method=margin"} {
		_, err := FitText(t, s.Table, method+" k=2 kernel=gaussian")
		ExpectError(t, err, "use kernel=adaptive")
	}
}

func BenchmarkVariants(b *testing.B) {
	s := DrawBlobs(7, 100_000, 10, 2, 6)
	for _, variant := range everyVariant {
		b.Run(strings.TrimPrefix(variant, "method="), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				b.ReportMetric(s.Agreement(FitSound(b, s.Table, variant+" k=10").Labels), "ARI")
			}
		})
	}
}
