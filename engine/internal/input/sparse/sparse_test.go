package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// drawn indexes short texts of a few dozen words, and returns its rows in full too.
func drawn(t *testing.T, seed uint64, n int) (x *Index, full [][]float64) {
	rng, texts := rand.New(rand.NewPCG(seed, 0)), make([]string, n)
	for i := range texts {
		for range 1 + rng.IntN(7) {
			texts[i] += strings.Repeat("a", 1+rng.IntN(1+rng.IntN(40))) + " "
		}
	}
	bags, err := OfTexts(work.Background(), false, texts)
	if err == nil {
		x, _, err = NewIndex(work.Background(), bags)
	}
	if err != nil {
		t.Fatal(err)
	}
	for i, row := range x.Rows {
		full = append(full, make([]float64, len(x.Tokens)))
		for _, e := range row {
			full[i][e.Token] = float64(e.Value)
		}
	}
	return x, full
}

func TestWeightsFollowTheFormula(t *testing.T) {
	bags, _ := OfTexts(work.Background(), false, []string{"a a a a b", "a c", "C A", ""})
	x, of, err := NewIndex(work.Background(), bags)
	if err != nil || of[1] != of[2] || of[3] != -1 || len(x.Rows) != 2 {
		t.Fatalf("rows %v; %v", of, err)
	}
	a, b := 2*math.Log(2), math.Log(3)
	if row := x.Rows[of[0]]; x.Tokens[row[0].Token] != "b" || math.Abs(float64(row[0].Value)-b/math.Hypot(a, b)) > 1e-6 {
		t.Errorf("the row is %v, of %v", row, x.Tokens)
	}
}

func TestPairsEqualBruteForce(t *testing.T) {
	for seed, radius := range []float64{0.05, 0.3, 0.6, 0.95} {
		x, full := drawn(t, uint64(seed), 700)
		want, sets := 0, graph.NewSets(len(full))
		for i := range full {
			for j := range i {
				if 1-floats.Dot(full[i], full[j])-roundOff <= radius {
					want += 2
					sets.Join(int32(i), int32(j))
				}
			}
		}
		all, _ := x.Pairs(work.Background(), radius, false)
		few, _ := x.Pairs(work.Background(), radius, true)
		got, _ := few.Components()
		if label, _ := sets.Labels(); len(all.To) != want || !slices.Equal(got, label) || len(few.To) >= 2*len(full) {
			t.Errorf("radius %g: %d and %d ends of pairs, and brute force finds %d", radius, len(all.To), len(few.To), want)
		}
	}
}

func TestNearestEqualsBruteForce(t *testing.T) {
	const k = 5
	x, full := drawn(t, 7, 300)
	lists, _ := nearest(work.Background(), x.Rows, len(x.Tokens), k, math.MaxInt32)
	for i, list := range lists {
		var cosines []float64
		for j := range full {
			if cosine := floats.Dot(full[i], full[j]); j != i && cosine > 0 {
				cosines = append(cosines, -cosine)
			}
		}
		slices.Sort(cosines)
		if !slices.EqualFunc(list, cosines[:min(k, len(cosines))], func(e Entry, c float64) bool { return math.Abs(float64(e.Value)+c) < 1e-6 }) {
			t.Fatalf("row %d has %v", i, list)
		}
	}
}

func TestGroupsHaveTheMeanDistance(t *testing.T) {
	x, full := drawn(t, 8, 20)
	count := []float64{1, 2, 3, 4, 5, 6}
	g, want := x.Groups(count), 0.0
	for _, merge := range [][2]int32{{0, 1}, {0, 2}, {4, 5}, {3, 4}} {
		g.Merge(merge[0], merge[1])
	}
	for i := range 3 {
		for j := 3; j < 6; j++ {
			want += count[i] * count[j] * (1 - floats.Dot(full[i], full[j])) / (6 * 15)
		}
	}
	if got := g.Mean(0, 3); math.Abs(got-want) > 1e-6 {
		t.Errorf("the mean is %g, not %g", got, want)
	}
}

func TestAssociationEqualsItsDefinition(t *testing.T) {
	x, full := drawn(t, 9, 40)
	mean, sum, squares := make([]float64, len(x.Tokens)), 0.0, 0.0
	for _, row := range full {
		floats.AddScaled(mean, 1/float64(len(full)), row)
	}
	for i := range full {
		floats.Sub(full[i], mean)
		for j := range i {
			u := floats.MulTo(make([]float64, len(mean)), full[i], full[j])
			term := floats.Sum(u)*floats.Sum(u) - floats.Dot(u, u)
			sum, squares = sum+term, squares+term*term
		}
	}
	if got, _ := association(work.Background(), x.Rows, len(x.Tokens)); math.Abs(got-sum/math.Sqrt(squares)) > 1e-9 {
		t.Errorf("%g deviations, not %g", got, sum/math.Sqrt(squares))
	}
}

func TestTokensBeyondTheSampleFollowTheirRows(t *testing.T) {
	e := &Embedding{Dim: 2, Vectors: []float32{0, 0, 3, 4}}
	e.extend(work.Background(), Rows{{{0, 0.5}, {1, 0.1}}}, []bool{false, true}, 0.5)
	if !slices.EqualFunc(e.Vectors, []float32{0.15, 0.2, 3, 4}, func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-6 }) {
		t.Errorf("vectors %v", e.Vectors)
	}
}
