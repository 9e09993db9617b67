package engine_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// outlierFactors follows the definitions of Breunig et al. word for word. The first
// n rows are the data, and any others are scored against those.
func outlierFactors(s Sample, n, k int) []float64 {
	near := make([][]int, len(s.Truth))
	for i := range near {
		others := slices.DeleteFunc(FirstRows(n), func(j int) bool { return j == i })
		slices.SortFunc(others, func(a, b int) int { return cmp.Compare(s.Distance(i, a), s.Distance(i, b)) })
		near[i] = others[:k]
	}
	density := func(i int) (sum float64) {
		for _, j := range near[i] {
			sum += max(s.Distance(i, j), s.Distance(j, near[j][k-1]))
		}
		return float64(k) / sum
	}
	factors := make([]float64, len(near))
	for i := range factors {
		for _, j := range near[i] {
			factors[i] += density(j) / density(i) / float64(k)
		}
	}
	return factors
}

func unequalGroups(seed uint64, n int) Sample {
	return DrawRows(seed, n, 2, func(rng *rand.Rand, group int) []float64 {
		width := 1 + 9*float64(group)
		return []float64{60*float64(group) + width*rng.NormFloat64(), width * rng.NormFloat64()}
	})
}

func expectClose(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return CloseTo(a, b, 1e-4) }) {
		t.Errorf("%s: got %.4f, want %.4f", what, got, want)
	}
}

func TestAnomaliesAreLocalOutlierFactors(t *testing.T) {
	all := unequalGroups(1, 160)
	s, fresh := all.Pick(FirstRows(120)), all.Pick(FirstRows(160)[120:])
	for options, k := range map[string]int{"scale=none": 20, "scale=none neighbors=7": 7} {
		want := outlierFactors(all, 120, k)
		expectClose(t, options, Answer(t, engine.Anomalies, s.Table, options), want[:120])

		var model engine.Model
		if err := model.UnmarshalBinary(mustMarshal(t, FitSound(t, s.Table, options).Model)); err != nil {
			t.Fatal(err)
		}
		kept, _ := model.FitAnomalies(t.Context(), 0)
		expectClose(t, "the model's own rows", kept, want[:120])
		again, _ := model.Anomalies(t.Context(), s.Table, 0)
		expectClose(t, "those as new rows", again, want[:120])
		scores, _ := model.Anomalies(t.Context(), fresh.Table, 0)
		expectClose(t, "new rows", scores, want[120:])
	}

	edges := &engine.Edges{Nodes: 121, Distances: true}
	for i := range 120 {
		for j := range i {
			edges.From, edges.To, edges.Values = append(edges.From, int32(i)), append(edges.To, int32(j)), append(edges.Values, s.Distance(i, j))
		}
	}
	scores := Answer(t, engine.Anomalies, edges, "")
	if expectClose(t, "distances", scores[:120], outlierFactors(s, 120, 20)); !math.IsNaN(scores[120]) {
		t.Errorf("an item in no pair scores %g", scores[120])
	}
	edges.Distances = false
	_, err := engine.Anomalies(t.Context(), edges, engine.Options{})
	ExpectError(t, err, "input=similarity has none")
}

func TestRepeatedRowsAreOrdinary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	x, y := []float64{25, math.NaN()}, []float64{25, 0}
	for range 3000 {
		x, y = append(x, math.Round(2*rng.NormFloat64())), append(y, math.Round(2*rng.NormFloat64()))
	}
	scores := Answer(t, engine.Anomalies, NumberTable(x, y), "")
	if rest := slices.Sorted(slices.Values(scores[2:])); !(scores[0] > 2*rest[2999]) || !math.IsNaN(scores[1]) || rest[0] < 0.7 || rest[2900] > 1.3 {
		t.Errorf("the stray scores %g, the missing row %g, and the rest %g, %g and %g", scores[0], scores[1], rest[0], rest[2900], rest[2999])
	}
	pile := Answer(t, engine.Anomalies, NumberTable(append(make([]float64, 500), 3)), "")
	if pile[0] != 1 || pile[500] < 10 {
		t.Errorf("a pile scores %g, and the one other row %g", pile[0], pile[500])
	}
	for _, few := range [][]float64{{}, {4}, {4, 4}, {4, 5}} {
		expectClose(t, "few rows", Answer(t, engine.Anomalies, NumberTable(few), ""), slices.Repeat([]float64{1}, len(few)))
	}
}

// A column of codes counts for little or nothing beside columns that it says little about.
func TestWildValuesOfADiscountedColumnStayFarAway(t *testing.T) {
	for _, follows := range []float64{0, 0.3} {
		s := DrawRows(1, 1000, 1, func(rng *rand.Rand, _ int) []float64 {
			age, quantity := rng.NormFloat64(), 1+rng.IntN(4)
			if rng.Float64() < follows {
				quantity = 1 + int(min(max(age+2, 0), 3))
			}
			return []float64{math.Exp(4 + rng.NormFloat64()/2), 40 + 10*age, float64(quantity)}
		})
		scores := Answer(t, engine.Anomalies, s.WithRow(0, 55, 40, 5000).Table, "")
		if top := slices.Index(scores, slices.Max(scores)); top != 1000 {
			t.Errorf("following %g: the top anomaly is row %d", follows, top)
		}

		r := FitSound(t, s.Table, "k=1")
		treatment, _ := SummaryValue(r, "column:"+s.Columns[2].Name).(string)
		if !strings.Contains(treatment, "unrelated") && !strings.Contains(treatment, "counts") {
			t.Fatalf("following %g: the column is not discounted: %s", follows, treatment)
		}
		var model engine.Model
		if err := model.UnmarshalBinary(mustMarshal(t, r.Model)); err != nil {
			t.Fatal(err)
		}
		rows := NumberTable([]float64{55, 55, 55, 55}, []float64{40, 40, 40, 40}, []float64{2, 3, 30, -1e9})
		if w, err := model.Predict(t.Context(), rows, 1); err != nil || !SameBits(w, []float64{1, 1, math.NaN(), math.NaN()}) {
			t.Errorf("following %g: weights %v; %v", follows, w, err)
		}
	}
}
