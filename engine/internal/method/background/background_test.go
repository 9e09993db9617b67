package background_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// draw has groups of the given sizes and deviations, and then so many rows of scatter, each a group by itself.
// In the plane the scatter is uniform, and in more dimensions as wide as the centres are.
func draw(seed uint64, dim int, sizes []int, deviations []float64, scatter int) Sample {
	var owner []int
	centres, fixed := make([][]float64, len(sizes)), rand.New(rand.NewPCG(1, 1))
	for g, size := range sizes {
		owner, centres[g] = append(owner, slices.Repeat([]int{g}, size)...), []float64{15 + 33*float64(g%3), 25 + 50*float64(g/3)}
		for len(centres[g]) < dim {
			centres[g] = append(centres[g], 100*fixed.Float64())
		}
	}
	s := DrawRows(seed, len(owner)+scatter, len(owner)+scatter, func(rng *rand.Rand, i int) []float64 {
		row := make([]float64, dim)
		for a := range row {
			if row[a] = 100 * rng.Float64(); i < len(owner) {
				row[a] = centres[owner[i]][a] + deviations[owner[i]%len(deviations)]*rng.NormFloat64()
			}
		}
		return row
	})
	for i := range s.Truth {
		s.Truth[i] += len(sizes)
	}
	copy(s.Truth, owner)
	return s
}

func TestScatterIsSetAside(t *testing.T) {
	for name, c := range map[string]struct {
		dim        int
		sizes      []int
		deviations []float64
		scatter    int
		ari        float64
	}{
		"hotspots":         {2, []int{120, 120, 120, 120}, []float64{1}, 1200, 0.88},
		"unequal hotspots": {2, []int{300, 60, 150, 40}, []float64{2, 0.5, 1.5, 1}, 800, 0.85},
		"one hotspot":      {2, []int{150}, []float64{1}, 600, 0.85},
		"a little":         {2, []int{200, 200, 200}, []float64{1}, 25, 0.95},
		"ten columns":      {10, []int{100, 100, 100}, []float64{3, 8}, 500, 0.97},
		"passers-by":       {200, []int{80, 8, 20, 40, 12, 30}, []float64{12, 18}, 300, 0.99},
	} {
		t.Run(name, func(t *testing.T) {
			s := draw(1, c.dim, c.sizes, c.deviations, c.scatter)
			r := FitSound(t, s.Table, "outliers=background scale=none")
			ExpectGroups(t, s, r, len(c.sizes), c.ari)

			var model engine.Model
			if stored, _ := r.Model.MarshalBinary(); model.UnmarshalBinary(stored) != nil {
				t.Fatal("the model does not decode")
			}
			if again, err := model.Predict(t.Context(), s.Table, 0); err != nil || !SameBits(again, r.Weights) {
				t.Errorf("the rows of the fit are predicted differently; %v", err)
			}
			fresh := draw(2, c.dim, c.sizes, c.deviations, c.scatter)
			got, err := model.PredictSparse(t.Context(), fresh.Table, 0)
			if err != nil {
				t.Fatal(err)
			}
			labels := slices.Repeat([]int32{-1}, len(fresh.Truth))
			for i := range labels {
				if lo, hi := got.Start[i], got.Start[i+1]; hi > lo {
					labels[i] = got.Clusters[lo+floats.MaxIdx(got.Weights[lo:hi])]
				}
			}
			if ari := fresh.Agreement(labels); ari < c.ari-0.03 {
				t.Errorf("new rows have an ARI of %.3f", ari)
			}
		})
	}
}

func TestWithoutScatterFewRowsAreLost(t *testing.T) {
	for seed := range uint64(4) {
		for name, s := range map[string]Sample{
			"one cloud": DrawBlobs(seed, 600, 1, 2, 0), "overlapping": DrawBlobs(seed, 900, 3, 2, 4), "rings": DrawRings(seed, 600),
			"unequal":          draw(seed, 2, []int{300, 300, 300}, []float64{0.3, 1, 4}, 0),
			"unequal and wide": draw(seed, 40, []int{150, 150, 150}, []float64{1, 4, 12}, 0),
		} {
			if r := FitSound(t, s.Table, "outliers=background scale=none k=1"); float64(r.Clusters[0].Size) < 0.95*float64(len(s.Truth)) {
				t.Errorf("%s, seed %d: %d of %d rows are left", name, seed, r.Clusters[0].Size, len(s.Truth))
			}
		}
	}
}

func TestListsNeedDistances(t *testing.T) {
	s := draw(1, 2, []int{80, 80}, []float64{1}, 200)
	ExpectGroups(t, s, FitSound(t, EdgesOf(Pairwise(s.Table), true), "outliers=background"), 2, 0.85)
	_, err := FitText(t, EdgesOf(Pairwise(s.Table), false), "outliers=background")
	ExpectError(t, err, "needs distances")
}
