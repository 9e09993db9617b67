package engine_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// forMethods runs a test with the options of each method.
func forMethods(t *testing.T, test func(t *testing.T, method string)) {
	for _, method := range EveryMethod {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			test(t, method)
		})
	}
}

// Any small table, however degenerate, has a sound answer, and exactly k
// clusters if they are asked for and there are that many distinct rows.
func TestFitIsSoundOnRandomTables(t *testing.T) {
	forMethods(t, func(t *testing.T, method string) {
		for seed := range uint64(60) {
			rng := rand.New(rand.NewPCG(seed, 2))
			s := DrawBlobs(seed, 2+rng.IntN(1+rng.IntN(150)), 1+rng.IntN(4), 2+rng.IntN(4), 12*rng.Float64())
			for _, c := range s.Columns {
				for i := range c.Numbers {
					if seed%3 == 0 {
						c.Numbers[i] = math.Round(c.Numbers[i] / 2)
					}
					if i > 0 && rng.IntN(50) == 0 {
						c.Numbers[i] = math.NaN()
					}
				}
			}
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				distinct := SummaryValue(FitSound(t, s.Table, method), "distinct").(int64)
				k := min(2+rng.IntN(5), int(distinct))
				if r := FitSound(t, s.Table, fmt.Sprint(method, " k=", k)); r.K != k {
					t.Errorf("%d clusters for k=%d", r.K, k)
				}
			})
		}
	})
}

func TestFitDependsOnValuesOnly(t *testing.T) {
	forMethods(t, func(t *testing.T, method string) {
		for name, s := range map[string]Sample{
			"overlapping":  DrawBlobs(1, 3000, 3, 2, 5),
			"disconnected": DrawBlobs(2, 400, 5, 3, 80),
			"mixed":        DrawBlobs(3, 300, 3, 12, 8).WithCategories(func(i int) string { return fmt.Sprint(i % 3) }),
		} {
			rng := rand.New(rand.NewPCG(1, 1))
			rows := make([]int, len(s.Truth)*6/5)
			for i := range rows {
				rows[i] = rng.IntN(len(s.Truth))
			}
			options := method + " k=3"
			if s = s.Pick(rows); name == "mixed" {
				options = method + " scale=standard"
				for range rows {
					s.Weights = append(s.Weights, 0.5+rng.Float64())
				}
			}
			first := FitSound(t, s.Table, options+" threads=1")
			if again := FitSound(t, s.Table, options+" threads=5"); !SameBits(first.Weights, again.Weights) || fmt.Sprint(first.Clusters, first.Profile) != fmt.Sprint(again.Clusters, again.Profile) {
				t.Errorf("%s: the result depends on the threads", name)
			}
			order := rng.Perm(len(rows))
			shuffled := FitSound(t, s.Pick(order).Table, options)
			// Clusters of equal size are numbered by their first items.
			numbering := make([]int, first.K)
			for i, was := range order {
				if c := first.Labels[was]; c >= 0 {
					numbering[c] = int(shuffled.Labels[i])
				}
			}
			if err := shuffled.Renumber(numbering); err != nil || !SameBits(PickRows(first.Weights, order, first.K), shuffled.Weights) {
				t.Errorf("%s: the result depends on the order of the rows (%v)", name, err)
			}
		}
	})
}

func TestFitOfRepeatedRows(t *testing.T) {
	forMethods(t, func(t *testing.T, method string) {
		rows := make([]int, 6000)
		for i := range rows {
			rows[i] = i % 150
		}
		s := DrawBlobs(1, 150, 3, 2, 10).Pick(rows)
		r := FitSound(t, s.Table, method+" k=3")
		if ari := s.Agreement(r.Labels); ari < 0.95 || !SameBits(r.Weights[:150*3], r.Weights[5850*3:]) {
			t.Errorf("ARI %.3f, or copies of a row differ", ari)
		}
	})
}

func TestFitOfRealColumns(t *testing.T) {
	blobs := func(change func(column, item int, x float64) float64) Sample {
		s := DrawBlobs(1, 600, 3, 3, 10)
		for a, c := range s.Columns {
			for i, x := range c.Numbers {
				c.Numbers[i] = change(a, i, x)
			}
		}
		return s
	}
	plain := blobs(func(_, _ int, x float64) float64 { return x })
	units := []float64{1e-6, 1e5, 0}
	for name, c := range map[string]struct {
		Sample
		options string
	}{
		"huge":            {blobs(func(_, _ int, x float64) float64 { return x * 1e300 }), ""},
		"tiny":            {blobs(func(_, _ int, x float64) float64 { return x * 1e-300 }), ""},
		"offset":          {blobs(func(_, _ int, x float64) float64 { return x + 1e12 }), ""},
		"different units": {blobs(func(a, _ int, x float64) float64 { return x * units[a] }), ""},
		"wild values": {blobs(func(a, i int, x float64) float64 {
			if i == 100*a {
				return 1e300
			}
			return x * units[a]
		}), ""},
		"ratings": {blobs(func(_, _ int, x float64) float64 { return math.Round(x / 2) }), ""},
		"means for gaps": {blobs(func(a, i int, x float64) float64 {
			if a == 2 && i%5 == 0 {
				return math.NaN()
			}
			return x
		}), "missing=mean"},
		"vectors":     {DrawBlobs(1, 600, 3, 40, 12).AsVectors(), ""},
		"categories":  {plain.WithCategories(func(i int) string { return fmt.Sprint(i%3 == 0) }), ""},
		"manhattan":   {plain, "metric=manhattan"},
		"cosine":      {plain.AsVectors(), "metric=cosine"},
		"correlation": {DrawBlobs(1, 600, 3, 6, 16), "metric=correlation"},
		"mahalanobis": {plain, "metric=mahalanobis"},
		"haversine":   {DrawBlobs(1, 600, 3, 2, 10), "metric=haversine"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, options := range []string{"", "k=3", "k=3 method=lsd", "k=3 method=margin"} {
				r := FitSound(t, c.Table, c.options+" "+options)
				if ari := c.Agreement(r.Labels); ari < 0.95 {
					t.Errorf("%q: ARI %.3f with k=%d", options, ari, r.K)
				}
			}
		})
	}
}

func TestFitIgnoresConstantColumns(t *testing.T) {
	s := DrawBlobs(1, 300, 3, 2, 6)
	want := FitSound(t, s.Table, "")
	s.Columns = append(s.Columns, engine.Column{Name: "year", Numbers: slices.Repeat([]float64{2024}, 300)})
	if got := FitSound(t, s.WithCategories(func(int) string { return "same" }).Table, ""); !SameBits(got.Weights, want.Weights) || !HasWarning(got, `"year", "kind"`) {
		t.Errorf("the weights changed, or the warnings are %q", got.Warnings)
	}
}

func TestFitTakesSigmaInTheColumnsUnits(t *testing.T) {
	s := DrawBlobs(1, 200, 2, 2, 6)
	want := FitSound(t, s.Table, "k=2 select=first_gap kernel=gaussian sigma=1")
	for _, c := range s.Columns {
		for i := range c.Numbers {
			c.Numbers[i] *= 0x1p200
		}
	}
	got := FitSound(t, s.Table, "k=2 select=first_gap kernel=gaussian sigma=0x1p200")
	if !slices.EqualFunc(got.Weights, want.Weights, func(a, b float64) bool { return math.Abs(a-b) < 1e-4 }) || SummaryValue(got, "sigma") != 0x1p200 {
		t.Errorf("the weights changed, or sigma is %v", SummaryValue(got, "sigma"))
	}
}

// Two wheels, joined rim to rim. A hub is the most typical node of its wheel.
func TestFitOfAnEdgeList(t *testing.T) {
	const size, hub = 9, 4
	e := &engine.Edges{Nodes: 2 * size, From: []int32{0}, To: []int32{size}}
	for v := range int32(2 * size) {
		if first := v / size * size; v != first+hub {
			e.From, e.To = append(e.From, v, v), append(e.To, first+hub, first+(v+1)%size)
		}
	}
	forMethods(t, func(t *testing.T, method string) {
		r := FitSound(t, e, method+" k=2")
		if r.Clusters[0].Representative != hub || r.Clusters[1].Representative != size+hub || r.Model != nil || r.Profile != nil {
			t.Errorf("got %+v", r)
		}
	})
}

func TestFitOfNextToNothing(t *testing.T) {
	nan := math.NaN()
	forMethods(t, func(t *testing.T, method string) {
		for _, c := range []struct {
			values  []float64
			options string
			k       int
			warning string
		}{
			{nil, "", 0, ""},
			{nil, "k=3", 0, ""},
			{[]float64{nan, nan}, "", 0, "every item is missing"},
			{[]float64{nan, nan}, "missing=mean", 0, "every item is missing"},
			{[]float64{7}, "", 1, "only one distinct item"},
			{[]float64{7, 7, nan, 7}, "scale=standard", 1, "only one distinct item"},
			{[]float64{1, 2, 50}, "k=1", 1, ""},
			{[]float64{1, 2}, "k=2", 2, ""},
			{[]float64{1, 2, 2, 5, 5, 5}, "k=3", 3, ""},
		} {
			r := FitSound(t, NumberTable(c.values), method+" "+c.options)
			if r.K != c.k || len(r.Status) != len(c.values) || c.warning != "" && !HasWarning(r, c.warning) {
				t.Errorf("%v %s: k=%d, warnings %q", c.values, c.options, r.K, r.Warnings)
			}
		}
	})
}

func TestFitRefusals(t *testing.T) {
	weighted := func(weights ...float64) *engine.Table {
		table := NumberTable([]float64{1, 2, math.NaN()})
		table.Weights, table.ItemName = weights, func(i int) string { return "'" + string(rune('a'+i)) + "'" }
		return table
	}
	for _, c := range []struct {
		data          engine.Data
		options, want string
	}{
		{nil, "", "the data is nil"},
		{(*engine.Table)(nil), "", "the data is nil"},
		{(*engine.Edges)(nil), "", "the data is nil"},
		{NumberTable([]float64{1, 1, 2}), "k=3", "k=3 is more than the number of distinct items, 2"},
		{NumberTable([]float64{math.NaN()}), "k=2", "all 1 items are missing"},
		{weighted(), "missing=error", `item 'c', column "x0": the value is missing`},
		{weighted(1, 0, 1), "", "item 'b' has weight 0"},
		{weighted(math.NaN(), 1, 1), "", "item 'a' has weight NaN"},
		{weighted(1, 1e20, 1), "", "the limit on their ratio"},
		{weighted(1, 1), "", "2 weights for 3 items"},
		{DrawBlobs(1, 50_000, 2, 2, 5).Table, "max_memory=1MB", "would need about"},
		{DrawBlobs(1, 50_000, 2, 2, 5).Table, "max_memory=20MB k=100", "max_memory is 20MB"},
	} {
		_, err := FitText(t, c.data, c.options)
		ExpectError(t, err, c.want)
	}
}

func TestFitStopsAtEveryStage(t *testing.T) {
	s := DrawBlobs(1, 600, 3, 2, 6)
	forMethods(t, func(t *testing.T, method string) {
		o, _ := ParseOptions(method)
		var stages []string
		o.Progress = func(stage string, _ float64) { stages = append(stages, stage) }
		if _, err := engine.Fit(t.Context(), s.Table, o); err != nil {
			t.Fatal(err)
		}
		slices.Sort(stages)
		for _, last := range slices.Compact(stages) {
			ctx, cancel := context.WithCancel(t.Context())
			o.Progress = func(stage string, _ float64) {
				if stage == last {
					cancel()
				}
			}
			if _, err := engine.Fit(ctx, s.Table, o); !errors.Is(err, context.Canceled) {
				t.Errorf("cancelled at %q: got %v", last, err)
			}
			cancel()
		}
	})
}

func TestFitTurnsAPanicIntoAnError(t *testing.T) {
	_, err := engine.Fit(t.Context(), NumberTable([]float64{1, 2}), engine.Options{Progress: func(string, float64) { panic("boom") }})
	ExpectError(t, err, "internal error: boom")
}

func BenchmarkPrepareAndAssemble(b *testing.B) {
	s := DrawBlobs(1, 100_000, 10, 32, 6)
	b.ReportAllocs()
	for b.Loop() {
		trueModel(b, s, "")
	}
}
