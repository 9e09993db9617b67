package consensus_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

func rounded(s Sample) Sample {
	for _, c := range s.Columns {
		for i, x := range c.Numbers {
			c.Numbers[i] = math.Round(x)
		}
	}
	return s
}

func TestFindsHundredsOfGroups(t *testing.T) {
	for name, c := range map[string]struct {
		Sample
		groups int
	}{
		"apart in many dimensions": {DrawScattered(1, 6000, 200, 64, 30).AsVectors(), 200},
		"near in many dimensions":  {DrawScattered(2, 6000, 150, 64, 13).AsVectors(), 150},
		"smaller than a list":      {DrawScattered(3, 2400, 300, 64, 25).AsVectors(), 300},
		"touching in the plane":    {DrawLattice(4, 8000, 160, 7), 160},
		"rounded":                  {rounded(DrawLattice(5, 12000, 120, 10)), 120},
	} {
		r := FitSound(t, c.Table, "max_k=10000")
		if got := c.Agreement(r.Labels); got < 0.95 || math.Abs(float64(r.K-c.groups)) > 0.05*float64(c.groups) || r.Weights != nil {
			t.Errorf("%s: %d clusters with ARI %.3f", name, r.K, got)
		}
	}
}

func TestFindsHundredsOfCommunities(t *testing.T) {
	const groups, size = 150, 20
	rng, edges, s := rand.New(rand.NewPCG(1, 1)), &engine.Edges{Nodes: groups * size}, Sample{}
	for v := range int32(edges.Nodes) {
		s.Truth = append(s.Truth, int(v/size))
		edges.From, edges.To = append(edges.From, v), append(edges.To, rng.Int32N(groups*size))
		for range 6 {
			edges.From, edges.To = append(edges.From, v), append(edges.To, v/size*size+rng.Int32N(size))
		}
	}
	ExpectGroups(t, s, FitSound(t, edges, "max_k=1000"), groups, 0.98)
}

func TestFindsHundredsOfGroupsAmongAllPairs(t *testing.T) {
	s := DrawScattered(1, 1200, 120, 32, 25)
	for _, distances := range []bool{false, true} {
		edges := &engine.Edges{Nodes: 1200, Distances: distances}
		for i := range edges.Nodes {
			for j := range i {
				value := s.Distance(i, j)
				if !distances {
					value = math.Exp(-value * value / 400)
				}
				edges.From, edges.To, edges.Values = append(edges.From, int32(i)), append(edges.To, int32(j)), append(edges.Values, value)
			}
		}
		if r := FitSound(t, edges, "max_k=1000"); s.Agreement(r.Labels) < 0.95 {
			t.Errorf("distances %v: %d clusters with ARI %.3f", distances, r.K, s.Agreement(r.Labels))
		}
	}
}

func TestFewGroupsGetTheUsualAnswer(t *testing.T) {
	for _, s := range []Sample{DrawBlobs(1, 3000, 5, 2, 7), DrawBlobs(2, 3000, 1, 12, 0)} {
		if usual, r := FitSound(t, s.Table, ""), FitSound(t, s.Table, "max_k=5000"); !SameBits(r.Weights, usual.Weights) {
			t.Errorf("%d clusters, and %d under the default ceiling", r.K, usual.K)
		}
	}
}

func TestCountsAndSizesAreMet(t *testing.T) {
	s := DrawLattice(1, 4500, 150, 12)
	for _, c := range []struct {
		options, warning string
		k, least         int
	}{
		{"k=150", "", 150, 20},
		{"max_k=120", "so some share a cluster", 120, 20},
		{"k=400", "slices of one", 400, 1},
		{"k=200 min_size=10", "slices of one", 200, 10},
		{"min_k=170 max_k=300", "slices of one", 170, 1},
		{"k=4500 outliers=keep", "slices of one", 4500, 1},
	} {
		r := FitSound(t, s.Table, c.options)
		if r.K != c.k || r.Clusters[r.K-1].Size < c.least || c.warning != "" && !HasWarning(r, c.warning) {
			t.Errorf("%s: %d clusters, the least of %d; %v", c.options, r.K, r.Clusters[r.K-1].Size, r.Warnings)
		}
	}
	_, err := FitText(t, s.Table, "k=150 min_size=40")
	ExpectError(t, err, "min_size cannot be met")
}

func TestWeightsAreFuzzyWhereGroupsTouch(t *testing.T) {
	r := FitSound(t, DrawLattice(2, 9000, 121, 6).Table, "k=121")
	if fuzzy := len(r.Sparse.Weights) - len(r.Labels); fuzzy < 200 || fuzzy > 2*len(r.Labels) {
		t.Errorf("%d weights for %d items", len(r.Sparse.Weights), len(r.Labels))
	}
	// Nothing is lost from a cluster but to the others, and the overlaps of all pairs sum to 1.
	// In the plane each has few others, so all are listed.
	rates, overlap := make([]float64, r.K), 0.0
	for _, pair := range r.Transitions {
		rates[pair.Source], overlap = rates[pair.Source]+pair.Rate, overlap+pair.Overlap
	}
	if max(slices.Max(rates), -slices.Min(rates)) > 1e-12 || !CloseTo(overlap, 1, 1e-9) || len(r.Transitions) > 15*r.K {
		t.Errorf("%d transitions, with rates that sum to %g and overlaps to %g", len(r.Transitions), slices.Max(rates), overlap)
	}
}

func TestThreadsAndOrderDoNotMatter(t *testing.T) {
	s := DrawLattice(3, 9000, 130, 6)
	backward := FirstRows(9000)
	slices.Reverse(backward)
	one, many := FitSound(t, s.Table, "max_k=500 threads=1"), FitSound(t, s.Pick(backward).Table, "max_k=500 threads=5")
	for i, j := range backward {
		_, a := one.Row(i)
		_, b := many.Row(j)
		if !slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b))) {
			t.Fatalf("row %d has %v and %v", i, a, b)
		}
	}
}

func TestTheModelPredictsSparsely(t *testing.T) {
	s, fresh := DrawLattice(4, 6000, 120, 7), DrawLattice(5, 2400, 120, 7)
	r := FitSound(t, s.Table, "k=120")
	order := FirstRows(r.K)
	slices.Reverse(order)
	var model engine.Model
	err := r.Renumber(order)
	stored, _ := r.Model.MarshalBinary()
	if err = errors.Join(err, model.UnmarshalBinary(stored)); err != nil {
		t.Fatal(err)
	}
	_, err = model.Predict(t.Context(), s.Table, 0)
	ExpectError(t, err, "use PredictSparse")
	same, err := model.PredictSparse(t.Context(), s.Table, 0)
	if err != nil || !slices.Equal(same.Clusters, r.Sparse.Clusters) || !slices.Equal(same.Weights, r.Sparse.Weights) {
		t.Errorf("the rows of the fit get other weights; %v", err)
	}
	got, err := model.PredictSparse(t.Context(), fresh.Table, 0)
	if err != nil {
		t.Fatal(err)
	}
	labels := slices.Repeat([]int32{-1}, len(fresh.Truth))
	for i := range labels {
		if w := got.Weights[got.Start[i]:got.Start[i+1]]; len(w) > 0 {
			labels[i] = got.Clusters[got.Start[i]+slices.Index(w, slices.Max(w))]
		}
	}
	if ari := fresh.Agreement(labels); ari < 0.97 || slices.Min(got.Weights) < 0.001 {
		t.Errorf("ARI %.3f, least weight %g", ari, slices.Min(got.Weights))
	}
}

func TestInterruptsAndMemory(t *testing.T) {
	table := DrawLattice(6, 6000, 120, 7).Table
	for _, at := range []string{"dividing", "cores"} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := engine.Fit(ctx, table, engine.Options{MaxK: 500, Progress: func(stage string, _ float64) {
			if stage == at {
				cancel()
			}
		}})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("an interrupt at %s gave %v", at, err)
		}
	}
	_, err := FitText(t, table, "max_k=500 max_memory=7MB")
	ExpectError(t, err, "dividing would need")
	// Dense weights alone would take 190 MB.
	FitSound(t, table, "k=2000 max_memory=20MB")
}
