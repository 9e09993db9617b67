package engine_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

func TestResultIsNumberedBySize(t *testing.T) {
	rows := [][]float64{{0.1, 0.1, 0.8}, {0.9, 0.1, 0}, {0, 1, 0}, {0, 1, 0}, nil, nil}
	r, err := engine.AssembleGiven(t, NumberTable([]float64{1, 2, 3, 3, 4, math.NaN()}), engine.Options{}, problem.Solution{
		K: 3, Certainty: []float64{0.7, 0.8, 0.9}, Paths: [][]int{{0}, {5, 3}, {5, 1}},
		Transitions: []problem.Transition{{Source: 0, Target: 1, Rate: 0.5, Overlap: 0.25}}, Converged: true, Facts: []problem.Fact{{Name: "neighbors", Value: int64(9)}, {Name: "extra", Value: "yes"}},
	}, func(i int) []float64 { return rows[i] })
	if err != nil || Unsound(r) != "" {
		t.Fatal(err, Unsound(r))
	}
	if !slices.Equal(r.Labels, []int32{1, 2, 0, 0, -1, -1}) || !slices.Equal(r.Status[3:], []engine.Status{engine.Assigned, engine.Outlier, engine.Missing}) {
		t.Errorf("got %v and %v", r.Labels, r.Status)
	}
	want := []engine.Cluster{{0.8, 2, 2.2, 2, "1.1"}, {0.9, 1, 0.8, 0, "1.2"}, {0.7, 1, 1, 1, "2"}}
	for c := range r.Clusters {
		r.Clusters[c].Mass = math.Round(r.Clusters[c].Mass*1e9) / 1e9
	}
	if !reflect.DeepEqual(r.Clusters, want) || r.Transitions[0] != (engine.Transition{2, 0, 0.5, 0.25}) {
		t.Errorf("got %v and %v", r.Clusters, r.Transitions)
	}
	for name, want := range map[string]any{
		"k": int64(3), "items": int64(6), "missing": int64(1), "outliers": int64(1), "distinct": int64(4), "converged": int64(1),
		"missing_rule": "skip", "outliers_rule": "auto", "scale": "none", "neighbors": int64(9), "extra": "yes", "solver": nil,
	} {
		if got := SummaryValue(r, name); got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}

	for _, bad := range [][]int{{0, 1}, {0, 0, 2}, {1, 2, 3}} {
		ExpectError(t, r.Renumber(bad), "does not list each of 3 clusters once")
	}
	if err := r.Renumber([]int{2, 0, 1}); err != nil {
		t.Fatal(err)
	}
	predicted, err := r.Model.Predict(t.Context(), NumberTable([]float64{1, 2, 3, 3, 4, math.NaN()}), 1)
	if err != nil || !SameBits(predicted, r.Weights) || !slices.Equal(r.Labels, []int32{2, 0, 1, 1, -1, -1}) || r.Weights[3] != 0.9 ||
		r.Clusters[0] != want[2] || r.Transitions[0] != (engine.Transition{0, 1, 0.5, 0.25}) || math.Abs(r.Profile[0].Mean-1.9) > 1e-12 {
		t.Errorf("renumbered: %+v, predicting %v, %v", r, predicted, err)
	}
}

func TestResultGuards(t *testing.T) {
	for _, c := range []struct {
		k      int
		second []float64
		want   string // in the error
	}{
		{0, []float64{-1e-9, 1 + 1e-7}, ""},
		{0, []float64{math.NaN(), 1}, "not probabilities"},
		{0, []float64{0, math.Inf(1)}, "not probabilities"},
		{0, []float64{-0.1, 1.1}, "not probabilities"},
		{0, []float64{0.2, 0.7}, "not probabilities"},
		{0, []float64{0.6, 0.4}, "only 1 of them are the strongest"},
		{3, []float64{0, 1}, "k=3 cannot be met"},
	} {
		rows := [][]float64{{1, 0}, c.second, {0.5, 0.5}}
		r, err := engine.AssembleGiven(t, NumberTable([]float64{1, 2, 3}), engine.Options{K: c.k}, problem.Solution{K: 2}, func(i int) []float64 { return rows[i] })
		if c.want != "" {
			ExpectError(t, err, c.want)
		} else if err != nil || Unsound(r) != "" || !HasWarning(r, "before it converged") {
			t.Errorf("round-off and a tie: %v, %+v", err, r)
		}
	}
}

func TestAnUnfinishedSolverIsReportedBesideOtherWarnings(t *testing.T) {
	rows := [][]float64{{1, 0}, {0, 1}, {1, 0}}
	for _, converged := range []bool{false, true} {
		s := problem.Solution{K: 2, Converged: converged, Warnings: []string{"the structure is weak"}}
		r, err := engine.AssembleGiven(t, NumberTable([]float64{1, 2, 3}), engine.Options{}, s, func(i int) []float64 { return rows[i] })
		if err != nil {
			t.Fatal(err)
		}
		if HasWarning(r, "before it converged") == converged || !HasWarning(r, "weak") {
			t.Errorf("converged %v: warnings %q", converged, r.Warnings)
		}
	}
}

// ramp gives weights that harden with the distance from the line x0 = 0.
func ramp(table *engine.Table) func(item int) []float64 {
	return func(item int) []float64 {
		w := 1 / (1 + math.Exp(table.Columns[0].Numbers[item]))
		return []float64{w, 1 - w}
	}
}

func TestRepresentativesAreCentral(t *testing.T) {
	s := DrawBlobs(1, 2000, 2, 2, 8)
	s.Columns[1].Numbers[0] = 1e9
	r, err := engine.AssembleGiven(t, s.Table, engine.Options{}, problem.Solution{K: 2}, ramp(s.Table))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range r.Clusters {
		x, y := s.Columns[0].Numbers[c.Representative], s.Columns[1].Numbers[c.Representative]
		if math.Hypot(math.Abs(x)-4*math.Cos(0.5), math.Abs(y)-4*math.Sin(0.5)) > 0.3 {
			t.Errorf("the representative is at %.2f, %.2f", x, y)
		}
	}
}

func TestProfileAgainstWeightedMoments(t *testing.T) {
	s := DrawBlobs(1, 300, 2, 2, 3).WithCategories(func(i int) string { return []string{"b", "a", "a"}[i%3] })
	s.Columns = append(s.Columns, DrawBlobs(2, 300, 1, 2, 0).AsVectors().Columns[0], DrawBlobs(3, 300, 1, 33, 0).AsVectors().Columns[0])
	values := map[string][]float64{"x0": s.Columns[0].Numbers, "x1": slices.Clone(s.Columns[1].Numbers)}
	for i := range s.Truth {
		s.Weights = append(s.Weights, float64(1+i%7))
		s.Columns[1].Numbers[i] *= 0x1p900
		squares := 0.0
		for _, x := range s.Columns[4].Vectors[33*i:][:33] {
			squares += float64(x) * float64(x)
		}
		a := float64(s.Columns[2].Codes[i])
		for name, x := range map[string]float64{
			"kind=a": a, "kind=b": 1 - a, "|v|": math.Sqrt(squares),
			"v[0]": float64(s.Columns[3].Vectors[2*i]), "v[1]": float64(s.Columns[3].Vectors[2*i+1]),
		} {
			values[name] = append(values[name], x)
		}
	}
	r, err := engine.AssembleGiven(t, s.Table, engine.Options{}, problem.Solution{K: 2}, ramp(s.Table))
	if err != nil || len(r.Profile) != 2*len(values) {
		t.Fatal(err, r)
	}
	for _, f := range r.Profile {
		weights := slices.Clone(s.Weights)
		for i := range weights {
			weights[i] *= r.Weights[2*i+f.Cluster]
		}
		if f.Name == "x1" {
			f.Mean, f.StdDev = f.Mean/0x1p900, f.StdDev/0x1p900
		}
		if mean, stddev := stat.PopMeanStdDev(values[f.Name], weights); !(math.Abs(f.Mean-mean)+math.Abs(f.StdDev-stddev) < 1e-10) {
			t.Errorf("got %+v, want %v ± %v", f, mean, stddev)
		}
	}
}
