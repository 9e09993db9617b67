package mixture_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/autotest"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cloud"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/mixture"
	"github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestOnePartIsTheFittedGaussian(t *testing.T) {
	c := autotest.Cloud(enginetest.DrawBlobs(1, 400, 3, 3, 5))
	mean, _ := cloud.Centres(c.X, c.Weight, make([]int32, 400), 1)
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(400, 3, c.X.Data), nil)
	covariance.ScaleSym(399.0/400, &covariance)
	var factor mat.Cholesky
	factor.Factorize(&covariance)
	m := mixture.Fit(work.Background(), mixture.Data{X: c.X, Weight: c.Weight}, make([]int32, 400), 1, 3)
	for i, got := range m.Scores(c.X) {
		distance := stat.Mahalanobis(mat.NewVecDense(3, c.X.Row(i)), mat.NewVecDense(3, mean.Data), &factor)
		if want := -(distance*distance + factor.LogDet() + 3*math.Log(2*math.Pi)) / 2; math.Abs(got-want) > 1e-3 {
			t.Fatalf("row %d: got %g, want %g", i, got, want)
		}
	}
}

func TestStepsMendASlantedBorder(t *testing.T) {
	for _, tails := range []float64{0, 8} {
		for _, k := range []int{2, 5} {
			s := enginetest.DrawRows(1, 200*k, k, func(rng *rand.Rand, g int) []float64 {
				along := 3 * rng.NormFloat64()
				return []float64{along + 8*float64(g) + rng.NormFloat64(), along}
			})
			c, label := autotest.Cloud(s), make([]int32, 200*k)
			for i, x := range s.Columns[0].Numbers {
				label[i] = int32(max(0, min(k-1, int(math.Round(x/8)))))
			}
			before := s.Agreement(label)
			mixture.Fit(work.Background(), mixture.Data{X: c.X, Weight: c.Weight, Tails: tails}, label, k, 20).Classify(c.X, label, nil)
			if after := s.Agreement(label); before > 0.8 || after < 0.98 {
				t.Errorf("%d groups, tails %g: ARI from %.2f to %.2f", k, tails, before, after)
			}
		}
	}
}
