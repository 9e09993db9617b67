package compact_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/autotest"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/propose/compact"
	"github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestPartitionFindsRoundGroups(t *testing.T) {
	for seed := range uint64(5) {
		s := enginetest.DrawBlobs(seed, 600, 12, 5, 10)
		c := autotest.Cloud(s)
		if ari := s.Agreement(compact.Partition(work.Background(), c.X, c.Weight, 12, 5)); ari < 0.999 {
			t.Errorf("seed %d: ARI %.3f", seed, ari)
		}
	}
}

func TestByDirectionIgnoresLengthAndLaterColumns(t *testing.T) {
	rng, x, s := rand.New(rand.NewPCG(1, 1)), dense.New(90, 3), enginetest.Sample{}
	for i := range x.Rows {
		sin, cos := math.Sincos(float64(i%3) + 0.05*rng.NormFloat64())
		length := math.Exp(3 * rng.NormFloat64())
		copy(x.Row(i), []float64{length * cos, length * sin, 100 * rng.NormFloat64()})
		s.Truth = append(s.Truth, i%3)
	}
	if ari := s.Agreement(compact.ByDirection(work.Background(), x, 2, slices.Repeat([]float64{1}, 90), 3, 2)); ari != 1 {
		t.Errorf("ARI %.3f", ari)
	}
}
