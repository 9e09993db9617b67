package consensus_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// pair draws two unit Gaussians whose centres are so far apart along the first of some axes.
func pair(seed uint64, n, dim int, apart float64) Sample {
	return DrawRows(seed, n, 2, func(rng *rand.Rand, group int) (row []float64) {
		for range dim {
			row = append(row, rng.NormFloat64())
		}
		row[0] += (float64(group) - 0.5) * apart
		return row
	})
}

func strongest(weights []float64, k int) (most []float64) {
	for row := range slices.Chunk(weights, k) {
		most = append(most, floats.Max(row))
	}
	return most
}

func TestWeightsAndPredictionsAreNearThePosterior(t *testing.T) {
	const apart = 4
	onSeeds(t, func(t *testing.T, seed uint64) {
		for _, dim := range []int{6, 24} {
			s, later := pair(seed, 1200, dim, apart), pair(seed+10, 1200, dim, apart)
			r := FitSound(t, s.Table, "k=2 outliers=keep")
			predicted, err := r.Model.Predict(t.Context(), later.Table, 1)
			if err != nil {
				t.Fatal(err)
			}
			for name, c := range map[string]struct {
				x, weights []float64
				error      float64
			}{"fit": {s.Columns[0].Numbers, r.Weights, 0.05}, "prediction": {later.Columns[0].Numbers, predicted, 0.07}} {
				var errors, midway []float64
				for i, weight := range strongest(c.weights, 2) {
					posterior := 1 / (1 + math.Exp(-apart*math.Abs(c.x[i])))
					if math.IsNaN(weight) {
						continue
					}
					if errors = append(errors, math.Abs(weight-posterior)); posterior < 0.65 {
						midway = append(midway, weight)
					}
				}
				if mean := stat.Mean(errors, nil); mean > c.error || stat.Mean(midway, nil) > 0.75 {
					t.Errorf("%s in %d dimensions: error %.3f, and %.2f midway", name, dim, mean, stat.Mean(midway, nil))
				}
			}
		}
	})
}

// lowness is the chance that a row outside its cluster's main group weighs less than one inside it.
func lowness(s Sample, r *engine.Result) (chance float64, misplaced int) {
	counts := make([][]float64, r.K)
	for c := range counts {
		counts[c] = make([]float64, slices.Max(s.Truth)+1)
	}
	for i, c := range r.Labels {
		counts[c][s.Truth[i]]++
	}
	var right, wrong []float64
	for i, weight := range strongest(r.Weights, r.K) {
		if floats.MaxIdx(counts[r.Labels[i]]) == s.Truth[i] {
			right = append(right, weight)
		} else {
			wrong = append(wrong, weight)
		}
	}
	for _, w := range wrong {
		chance += float64(floats.Count(func(x float64) bool { return x > w }, right))
	}
	return chance / float64(len(right)*len(wrong)), len(wrong)
}

func TestMisplacedRowsWeighLeast(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		s := DrawScattered(seed, 600, 12, 48, 5.5)
		edges, nodes := DrawCommunities(seed, 600, 4, 3, 0.35)
		for name, c := range map[string]struct {
			truth Sample
			r     *engine.Result
		}{"table": {s, FitSound(t, s.Table, "k=12 outliers=keep")}, "network": {nodes, FitSound(t, edges, "k=4 outliers=keep")}} {
			if chance, misplaced := lowness(c.truth, c.r); misplaced < 5 || chance < 0.8 {
				t.Errorf("%s: %d rows are misplaced, and weigh less than the others with a chance of %.2f", name, misplaced, chance)
			}
		}
	})
}

func TestCertaintyFallsWhereClustersOverlap(t *testing.T) {
	last := 1.0
	for _, apart := range []float64{12, 5, 3.5} {
		certainty := FitSound(t, pair(1, 800, 10, apart).Table, "k=2").Clusters[0].Certainty
		if apart == 12 && certainty < 0.995 || apart < 12 && certainty > last-0.01 {
			t.Errorf("%g apart: certainty %.3f, after %.3f", apart, certainty, last)
		}
		last = certainty
	}
}

// Shells about one centre are what no model of centres describes.
func TestRowsDeepInAShellAreSure(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		for _, dim := range []int{2, 3, 5, 8} {
			s := DrawRows(seed, 1500, 2, func(rng *rand.Rand, group int) []float64 {
				row := make([]float64, dim)
				for a := range row {
					row[a] = rng.NormFloat64()
				}
				floats.Scale((1+9*float64(group)+0.1*rng.NormFloat64())/floats.Norm(row, 2), row)
				return row
			})
			r := FitSound(t, s.Table, "k=2 outliers=keep")
			if mean := stat.Mean(strongest(r.Weights, 2), nil); s.Agreement(r.Labels) < 0.99 || mean < 0.98 {
				t.Errorf("%d dimensions: ARI %.2f, mean weight %.3f", dim, s.Agreement(r.Labels), mean)
			}
		}
	})
}
