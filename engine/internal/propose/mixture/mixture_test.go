package mixture_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/mixture"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample/sampletest"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Two round groups of equal size have odds of 0 midway between them, and opposite odds at mirrored places.
func TestOddsAreSymmetric(t *testing.T) {
	x, label := dense.New(400, 2), make([]int32, 400)
	for i, rng := 0, rand.New(rand.NewPCG(1, 1)); i < 400; i += 2 {
		copy(x.Row(i), []float64{2 + rng.NormFloat64(), rng.NormFloat64()})
		floats.ScaleTo(x.Row(i+1), -1, x.Row(i))
		label[i] = 1
	}
	m := mixture.Fit(work.Background(), mixture.Data{X: x, Weight: slices.Repeat([]float64{1}, 400)}, label, 2)
	odds := make([]float64, 3)
	m.Classify(dense.Wrap([]float64{0, 0, 1, 0.5, -1, -0.5}, 3, 2), label, odds)
	if math.Abs(odds[0]) > 1e-9 || math.Abs(odds[1]-odds[2]) > 1e-9 || odds[1] < 2 || label[1] != 1 || label[2] != 0 {
		t.Errorf("labels %v, odds %v", label[:3], odds)
	}
}

func TestStepsMendASlantedBorder(t *testing.T) {
	for _, k := range []int{2, 5} {
		s := enginetest.DrawRows(1, 200*k, k, func(rng *rand.Rand, g int) []float64 {
			along := 3 * rng.NormFloat64()
			return []float64{along + 8*float64(g) + rng.NormFloat64(), along}
		})
		c, label := sampletest.Of(s), make([]int32, 200*k)
		for i, x := range s.Columns[0].Numbers {
			label[i] = int32(max(0, min(k-1, int(math.Round(x/8)))))
		}
		before, likelihoods := s.Agreement(label), []float64{}
		for range 4 {
			likelihoods = append(likelihoods, mixture.Fit(work.Background(), mixture.Data{X: c.X, Weight: c.Weight}, label, k).Classify(c.X, label, nil))
		}
		if after := s.Agreement(label); before > 0.8 || after < 0.98 || likelihoods[3] <= likelihoods[0] {
			t.Errorf("%d groups: ARI from %.2f to %.2f, likelihoods %v", k, before, after, likelihoods)
		}
	}
}
