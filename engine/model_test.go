package engine_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

func mustPredict(t testing.TB, m *engine.Model, table *engine.Table) []float64 {
	t.Helper()
	weights, err := m.Predict(t.Context(), table, 0)
	if err != nil {
		t.Fatal(err)
	}
	return weights
}

// strongestOf labels rows of weights, and checks that they are probabilities.
func strongestOf(t testing.TB, weights []float64, k int) (labels []int32, unanswered int) {
	t.Helper()
	for row := range slices.Chunk(weights, k) {
		sum := 0.0
		for _, w := range row {
			sum += w
		}
		if math.IsNaN(sum) {
			unanswered++
		} else if math.Abs(sum-1) > 1e-9 || slices.Min(row) < 0 || slices.Max(row) > 1 {
			t.Fatalf("predicted %v", row)
		}
		labels = append(labels, int32(slices.Index(row, slices.Max(row))))
	}
	return labels, unanswered
}

// trueModel is the model of a method that finds the groups exactly.
func trueModel(t testing.TB, s Sample, options string) *engine.Model {
	t.Helper()
	o := MustParse(t, options)
	k := slices.Max(s.Truth) + 1
	r, err := engine.AssembleGiven(t, s.Table, o, problem.Solution{K: k, Certainty: make([]float64, k)}, func(i int) []float64 {
		w := slices.Repeat([]float64{0.1 / float64(k)}, k)
		w[s.Truth[i]] += 0.9
		return w
	})
	if err != nil {
		t.Fatal(err)
	}
	return r.Model
}

func TestPredictionMatchesTheFit(t *testing.T) {
	forMethods(t, func(t *testing.T, method string) {
		for name, draw := range map[string]func(seed uint64) Sample{
			"blobs":   func(seed uint64) Sample { return DrawBlobs(seed, 3000, 3, 2, 5.5) },
			"rings":   func(seed uint64) Sample { return DrawRings(seed, 1000) },
			"vectors": func(seed uint64) Sample { return DrawBlobs(seed, 900, 3, 48, 9).AsVectors() },
		} {
			old, fresh := draw(1), draw(2)
			r := FitSound(t, old.Table, fmt.Sprint(method, " k=", slices.Max(old.Truth)+1))
			if !SameBits(mustPredict(t, r.Model, old.Table), r.Weights) {
				t.Errorf("%s: the rows of the fit do not get their own weights", name)
			}
			weights := mustPredict(t, r.Model, fresh.Table)
			labels, _ := strongestOf(t, weights, r.K)
			if fit, predicted := old.Agreement(r.Labels), fresh.Agreement(labels); predicted < fit-0.02 {
				t.Errorf("%s: ARI %.3f on fresh rows and %.3f in the fit", name, predicted, fit)
			}
			if math.IsNaN(r.Clusters[0].Certainty) && slices.ContainsFunc(weights, func(w float64) bool { return 0 < w && w < 1 }) {
				t.Errorf("%s: a hard clustering predicts fractions", name)
			}
		}
	})
}

func TestFreshRowsAreAnswered(t *testing.T) {
	for name, value := range map[string]func(*rand.Rand) float64{
		"uniform":   (*rand.Rand).Float64,
		"normal":    (*rand.Rand).NormFloat64,
		"lognormal": func(rng *rand.Rand) float64 { return math.Exp(rng.NormFloat64()) },
		"rounded":   func(rng *rand.Rand) float64 { return math.Round(2 * rng.NormFloat64()) },
	} {
		for _, dim := range []int{1, 2, 5, 30} {
			row := func(rng *rand.Rand, _ int) (x []float64) {
				for range dim {
					x = append(x, value(rng))
				}
				return x
			}
			m := trueModel(t, DrawRows(1, 1000, 1, row), "")
			if _, n := strongestOf(t, mustPredict(t, m, DrawRows(2, 2000, 1, row).Table), 1); n > 20 {
				t.Errorf("%s in %d dimensions: %d of 2000 rows got no answer", name, dim, n)
			}
		}
	}
}

func TestFarRowsAreNotAnswered(t *testing.T) {
	for _, dim := range []int{2, 20} {
		s := DrawBlobs(1, 2000, 2, dim, 100)
		s.Columns[1].Numbers[0] = 500 // a stray that was kept must not answer for all the space around it
		m := trueModel(t, s, "scale=none")
		for _, at := range [][2]float64{{0, 0}, {80, 24}, {44, 2000}, {1e6, 0}, {-1e300, 1e300}} {
			row := slices.Repeat([][]float64{{0}}, dim)
			row[0], row[1] = at[:1], at[1:]
			if w := mustPredict(t, m, NumberTable(row...)); !math.IsNaN(w[0]) {
				t.Errorf("%v in %d dimensions got %v", at, dim, w)
			}
		}
	}
	same := FitSound(t, NumberTable([]float64{7, 7}), "").Model
	if w := mustPredict(t, same, NumberTable([]float64{7, 8})); !SameBits(w, []float64{1, math.NaN()}) {
		t.Errorf("a model of one row gave %v", w)
	}
}

func TestPredictionBlendsItsNeighbours(t *testing.T) {
	s := DrawBlobs(1, 3000, 1, 2, 0)
	r, err := engine.AssembleGiven(t, s.Table, engine.Options{}, problem.Solution{K: 2, Certainty: []float64{1, 1}}, ramp(s.Table))
	if err != nil {
		t.Fatal(err)
	}
	fresh := NumberTable([]float64{-1, 0, 0.5}, []float64{0.3, 0, -1})
	for i, w := range slices.Collect(slices.Chunk(mustPredict(t, r.Model, fresh), 2)) {
		if want := slices.Max(ramp(fresh)(i)); math.Abs(slices.Max(w)-want) > 0.01 {
			t.Errorf("row %d got %v, want %v", i, w, want)
		}
	}
}

func TestPredictionOfCategoriesAndGaps(t *testing.T) {
	s := DrawBlobs(1, 300, 3, 2, 0).WithCategories(func(i int) string { return []string{"red", "red", "blue"}[i%3] })
	s.Truth = slices.Repeat([]int{0, 0, 1}, 100)
	// Known, known, unseen, no category, no number; and the codes are not the fit's.
	fresh := NumberTable([]float64{0, 0, 0, 0, math.NaN()}, make([]float64, 5))
	fresh.Columns = append(fresh.Columns, engine.Column{Name: "c", Codes: []int32{2, 1, 0, -1, 1}, Categories: []string{"green", "blue", "red"}})
	for rule, want := range map[string][]int32{"skip": {0, 1, -1, -1, -1}, "mean": {0, 1, 0, 0, 1}} {
		if got, _ := strongestOf(t, mustPredict(t, trueModel(t, s, "scale=range missing="+rule), fresh), 2); !slices.Equal(got, want) {
			t.Errorf("missing=%s: got %v, want %v", rule, got, want)
		}
	}
	strict := trueModel(t, s, "scale=range missing=error")
	_, err := strict.Predict(t.Context(), Sample{Table: fresh, Truth: nil}.Pick([]int{0, 2}).Table, 1)
	ExpectError(t, err, `item 1, column "c": the model has no category "green"`)
	_, err = strict.Predict(t.Context(), fresh, 1)
	ExpectError(t, err, `item 3, column "c": the value is missing`)
}

// The mean lies between the groups, and the commonest category is the wrong one.
func TestFilledRowsAreJudgedByTheirOtherColumns(t *testing.T) {
	s := DrawBlobs(1, 900, 3, 2, 30).WithCategories(func(i int) string { return []string{"a", "b", "c"}[i%3] })
	m := trueModel(t, s, "missing=mean")
	fresh := s.Pick([]int{1, 2, 4, 5})
	fresh.Columns[2].Codes[0], fresh.Columns[0].Numbers[1] = -1, math.NaN()
	fresh.Columns[2].Categories = []string{"a", "unseen", "c"}
	fresh.Columns[0].Numbers[2] += 0.1
	fresh.Columns[2].Codes[3], fresh.Columns[0].Numbers[3] = -1, 1000
	weights := mustPredict(t, m, fresh.Table)
	if got, _ := strongestOf(t, weights, 3); !slices.Equal(got, []int32{1, 2, 1, -1}) {
		t.Errorf("got %v", weights)
	}
}

func TestPredictionRefusals(t *testing.T) {
	s := DrawBlobs(1, 50, 2, 3, 9).AsVectors()
	m := trueModel(t, s, "")
	if got := m.Columns(); !slices.Equal(got, []engine.ModelColumn{{Name: "v", Width: 3}}) {
		t.Errorf("columns %v", got)
	}
	for want, table := range map[string]*engine.Table{
		`column "v" has vectors of length 4, but the model takes length 3`:    DrawBlobs(1, 5, 2, 4, 9).AsVectors().Table,
		`column "x0" holds numbers, but the model's column "v" takes vectors`: NumberTable([]float64{1}),
		"the model takes 1 columns, not 2":                                    NumberTable([]float64{1}, []float64{1}),
		"not a finite number":                                                 {Columns: []engine.Column{{Width: 3, Vectors: []float32{1, 2, float32(math.Inf(1))}}}},
		"the data is nil":                                                     nil,
	} {
		_, err := m.Predict(t.Context(), table, 1)
		ExpectError(t, err, want)
	}
	_, err := new(engine.Model).Predict(t.Context(), s.Table, 1)
	ExpectError(t, err, "the model is empty")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := m.Predict(ctx, s.Table, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestTheModelOfAnEdgeListIsEmpty(t *testing.T) {
	m := FitSound(t, &engine.Edges{Nodes: 2, From: []int32{0}, To: []int32{1}}, "k=1").Model
	_, err := m.MarshalBinary()
	ExpectError(t, err, "the model is empty")
	if m.K() != 0 || m.Columns() != nil {
		t.Errorf("%d clusters, and the columns %v", m.K(), m.Columns())
	}
}

func TestPredictionIsTheSameRowByRowAndAtOnce(t *testing.T) {
	s, fresh := DrawBlobs(1, 500, 3, 2, 4), DrawBlobs(2, 64, 3, 2, 4)
	want, shared := mustPredict(t, trueModel(t, s, ""), fresh.Table), trueModel(t, s, "")
	var wg sync.WaitGroup
	for i := range fresh.Truth {
		wg.Go(func() {
			if got, err := shared.Predict(t.Context(), fresh.Pick([]int{i}).Table, 1); err != nil || !SameBits(got, want[3*i:][:3]) {
				t.Errorf("row %d alone: %v, %v", i, got, err)
			}
		})
	}
	wg.Wait()
}

func BenchmarkPredict(b *testing.B) {
	m := trueModel(b, DrawBlobs(1, 100_000, 10, 2, 6), "")
	for _, rows := range []int{1, 1_000_000} {
		fresh := DrawBlobs(2, rows, 10, 2, 6)
		b.Run(fmt.Sprint(rows, "rows"), func(b *testing.B) {
			mustPredict(b, m, fresh.Pick([]int{0}).Table)
			b.ReportAllocs()
			for b.Loop() {
				mustPredict(b, m, fresh.Table)
			}
		})
	}
}
