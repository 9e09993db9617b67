package compact_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/compact"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample/sampletest"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestFitFindsRoundGroups(t *testing.T) {
	for seed := range uint64(5) {
		s := enginetest.DrawBlobs(seed, 600, 12, 5, 30)
		c := sampletest.Of(s)
		label, _, _ := compact.Fit(work.Background(), rand.New(rand.NewPCG(seed, 1)), c.X, c.Weight, 12)
		if ari := s.Agreement(label); ari < 0.999 {
			t.Errorf("seed %d: ARI %.3f", seed, ari)
		}
	}
}

func TestDirectionsIgnoreLengthAndLaterColumns(t *testing.T) {
	rng, x, s := rand.New(rand.NewPCG(1, 1)), dense.New(90, 3), enginetest.Sample{}
	for i := range x.Rows {
		sin, cos := math.Sincos(float64(i%3) + 0.05*rng.NormFloat64())
		length := math.Exp(3 * rng.NormFloat64())
		copy(x.Row(i), []float64{length * cos, length * sin, 100 * rng.NormFloat64()})
		s.Truth = append(s.Truth, i%3)
	}
	label, _, _ := compact.Fit(work.Background(), rng, compact.Directions(x, 2), slices.Repeat([]float64{1}, 90), 3)
	if ari := s.Agreement(label); ari != 1 {
		t.Errorf("ARI %.3f", ari)
	}
}
