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

// drawGapped makes three groups in five columns of unlike units, with a share of the values replaced.
func drawGapped(seed uint64, n int, share, gap float64) Sample {
	return DrawRows(seed, n, 3, func(rng *rand.Rand, group int) (row []float64) {
		for a, unit := range []float64{1, 20, 0.1, 4, 3} {
			x := unit * (20 + 5*float64((group*(1+a%2)+a)%3) + rng.NormFloat64())
			if rng.Float64() < share {
				x = gap
			}
			row = append(row, x)
		}
		return row
	})
}

// drawTicks makes rows that tick 3 to 24 of 90 boxes, mostly those of their group.
func drawTicks(seed uint64, n int) Sample {
	return DrawRows(seed, n, 3, func(rng *rand.Rand, group int) []float64 {
		row := make([]float64, 90)
		for range int(3 * math.Pow(8, rng.Float64())) {
			box := rng.IntN(len(row))
			if rng.Float64() < 0.85 {
				box += group - box%3
			}
			row[box] = 1
		}
		return row
	})
}

func drawBearings(seed uint64, n int) Sample {
	return DrawRows(seed, n, 3, func(rng *rand.Rand, group int) []float64 {
		return []float64{math.Mod(360+120*float64(group)+12*rng.NormFloat64(), 360), 5*float64(group%2) + rng.NormFloat64()}
	})
}

func TestRowsWithGapsJoinTheirGroups(t *testing.T) {
	s := drawGapped(1, 450, 0.3, math.NaN())
	ExpectGroups(t, s, FitSound(t, s.Table, "missing=estimate"), 3, 0.93)
}

func TestSkippedQuestionsMakeNoCluster(t *testing.T) {
	s := DrawRows(2, 400, 2, func(rng *rand.Rand, group int) (row []float64) {
		skips := rng.Float64() < 0.4
		for a := range 12 {
			x := min(max(math.Round(1.7+2.6*float64((group+a)%2)+0.8*rng.NormFloat64()), 1), 5)
			if skips && a >= 4 {
				x = math.NaN()
			}
			row = append(row, x)
		}
		return row
	})
	ExpectGroups(t, s, FitSound(t, s.Table, "missing=estimate"), 2, 0.95)
}

func TestRowsThatStopAtTheFirstQuestionMakeNoCluster(t *testing.T) {
	s := DrawRows(2, 300, 2, func(rng *rand.Rand, group int) []float64 {
		row, stops := []float64{1}, rng.Float64() < 0.25
		for range 8 {
			if row = append(row, 4*float64(group)+rng.NormFloat64()); stops {
				row[len(row)-1] = math.NaN()
			}
		}
		return row
	})
	if r := FitSound(t, s.Table, "missing=estimate"); r.K != 2 {
		t.Errorf("got clusters of %v", ClusterSizes(r))
	}
}

func TestGapsMakeNoClustersInOneCloud(t *testing.T) {
	s := DrawRows(3, 300, 1, func(rng *rand.Rand, _ int) (row []float64) {
		for common := 0.7 * rng.NormFloat64(); len(row) < 5; {
			if row = append(row, common+rng.NormFloat64()); rng.Float64() < 0.3 {
				row[len(row)-1] = math.NaN()
			}
		}
		return row
	})
	if r := FitSound(t, s.Table, "missing=estimate"); r.K != 1 {
		t.Errorf("got clusters of %v", ClusterSizes(r))
	}
}

func TestACodeIsNamedAndThenMissing(t *testing.T) {
	coded := drawGapped(3, 300, 0.05, -999)
	if r := FitSound(t, coded.Table, "k=1"); !HasWarning(r, "missing_values=-999") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
	got := FitSound(t, coded.Table, "missing=estimate missing_values=-999.0")
	want := FitSound(t, drawGapped(3, 300, 0.05, math.NaN()).Table, "missing=estimate")
	if !SameBits(got.Weights, want.Weights) || !slices.Equal(got.Profile, want.Profile) || HasWarning(got, "-999") {
		t.Error("a declared code is not the same as a gap")
	}
	if !slices.Contains(coded.Columns[0].Numbers, -999) {
		t.Error("the table was changed")
	}
}

func TestOnlyValuesApartAreTakenForCodes(t *testing.T) {
	for name, c := range map[string]struct {
		code   float64
		rest   func(*rand.Rand) float64
		warned bool
	}{
		"no glucose":      {0, func(rng *rand.Rand) float64 { return 120 + 20*rng.NormFloat64() }, true},
		"no spending":     {0, func(rng *rand.Rand) float64 { return 50 * rng.ExpFloat64() }, false},
		"no answer":       {9, func(rng *rand.Rand) float64 { return float64(1 + rng.IntN(5)) }, true},
		"a top mark":      {9, func(rng *rand.Rand) float64 { return float64(1 + rng.IntN(8)) }, false},
		"never called":    {-1, func(rng *rand.Rand) float64 { return float64(rng.IntN(300)) }, true},
		"a vote against":  {-1, func(rng *rand.Rand) float64 { return float64(rng.IntN(2)) }, false},
		"a very old age":  {99, func(rng *rand.Rand) float64 { return float64(18 + rng.IntN(70)) }, false},
		"no known income": {-999, func(rng *rand.Rand) float64 { return 4e4 * rng.ExpFloat64() }, true},
	} {
		s := DrawRows(4, 200, 10, func(rng *rand.Rand, group int) []float64 {
			if group == 0 {
				return []float64{c.code}
			}
			return []float64{c.rest(rng)}
		})
		if r := FitSound(t, s.Table, "k=1"); HasWarning(r, "missing_values=") != c.warned {
			t.Errorf("%s: the warnings are %q", name, r.Warnings)
		}
	}
}

func TestBearingsWrapRound(t *testing.T) {
	s := drawBearings(5, 300)
	r := FitSound(t, s.Table, "period=x0:360")
	ExpectGroups(t, s, r, 3, 0.98)
	for _, f := range r.Profile {
		if f.Name == "x0" && f.Cluster == int(r.Labels[0]) && (min(f.Mean, 360-f.Mean) > 4 || f.Mean < 0 || f.StdDev > 15) {
			t.Errorf("north has the profile %v", f)
		}
	}
}

func TestTicksAreComparedByTheirPattern(t *testing.T) {
	s := drawTicks(6, 300)
	ExpectGroups(t, s, FitSound(t, s.Table, ""), 3, 0.9)
}

func TestRandomTicksAreOneCluster(t *testing.T) {
	s := DrawRows(6, 300, 1, func(rng *rand.Rand, _ int) []float64 {
		row := make([]float64, 90)
		for range int(3 * math.Pow(8, rng.Float64())) {
			row[rng.IntN(1+rng.IntN(len(row)))] = 1
		}
		return row
	})
	if r := FitSound(t, s.Table, ""); r.K != 1 {
		t.Errorf("got %d clusters", r.K)
	}
}

// withOtherKinds adds a category and a vector that go with the groups, and have gaps.
func withOtherKinds(s Sample, width int) Sample {
	s = s.WithCategories(func(item int) string { return fmt.Sprint("c", s.Truth[item]) })
	rng, codes := rand.New(rand.NewPCG(7, 7)), s.Columns[len(s.Columns)-1].Codes
	vectors := engine.Column{Name: "v", Width: width}
	for item, group := range s.Truth {
		for a := range width {
			vectors.Vectors = append(vectors.Vectors, float32(4*float64((group+a)%3)+rng.NormFloat64()))
		}
		if item%5 == 0 {
			codes[item] = -1
		}
		if item%7 == 0 {
			vectors.Vectors[item*width+1] = float32(math.NaN())
		}
	}
	s.Columns = append(s.Columns, vectors)
	return s
}

func TestStoredModelsAndOrdersAgreeOnEachKindOfColumn(t *testing.T) {
	for options, s := range map[string]Sample{
		"missing=estimate missing_values=-9":  withOtherKinds(drawGapped(8, 150, 0.2, -9), 3),
		"missing=estimate":                    withOtherKinds(drawGapped(8, 150, 0.2, math.NaN()), 40),
		"missing=estimate metric=correlation": drawGapped(8, 150, 0, 0),
		"missing=estimate period=x0:360":      withOtherKinds(drawBearings(8, 150), 2),
		"missing=estimate importance=x1:2":    drawTicks(8, 150),
	} {
		r := FitSound(t, s.Table, options+" k=3 threads=1")
		var stored engine.Model
		if err := stored.UnmarshalBinary(mustMarshal(t, r.Model)); err != nil {
			t.Fatal(options, err)
		}
		if weights, err := stored.Predict(t.Context(), s.Table, 0); err != nil || !SameBits(weights, r.Weights) {
			t.Errorf("%s: the stored model differs from the fit: %v", options, err)
		}
		rows := FirstRows(len(s.Truth))
		slices.Reverse(rows)
		other := s.Pick(rows)
		slices.Reverse(other.Columns)
		for at, row := range rows {
			other.Truth[at] = int(r.Labels[row])
		}
		ExpectGroups(t, other, FitSound(t, other.Table, options+" k=3 threads=3"), 3, 1)
	}
}

func TestAModelOfWholeRowsPlacesRowsWithGaps(t *testing.T) {
	model, fresh := FitSound(t, drawGapped(9, 300, 0, 0).Table, "missing=estimate").Model, drawGapped(10, 300, 0.25, math.NaN())
	weights, err := model.Predict(t.Context(), fresh.Table, 0)
	if err != nil {
		t.Fatal(err)
	}
	var labels []int32
	for row := range slices.Chunk(weights, model.K()) {
		labels = append(labels, int32(slices.Index(row, slices.Max(row))))
	}
	if got := fresh.Agreement(labels); got < 0.95 {
		t.Errorf("the ARI is %.3f", got)
	}
}

func TestEstimatesHeedLimits(t *testing.T) {
	s := drawGapped(11, 300, 0.2, math.NaN())
	_, err := FitText(t, s.Table, "missing=estimate max_memory=45KB threads=1")
	ExpectError(t, err, "estimating the missing values would need")

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = engine.Fit(ctx, s.Table, engine.Options{Missing: "estimate", Progress: func(string, float64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
