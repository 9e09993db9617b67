package cloud_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/autotest"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cloud"
	"github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestSquaresMatchBruteForce(t *testing.T) {
	x := autotest.Cloud(enginetest.DrawBlobs(1, 150, 3, 5, 4)).X
	for _, k := range []int{7, 1, 4} {
		seen := 0
		cloud.Squares(x, x.Slice(10, 10+k), func(i int, squares []float64) {
			for a, got := range squares {
				if seen++; math.Abs(got-math.Pow(floats.Distance(x.Row(i), x.Row(10+a), 2), 2)) > 1e-12 {
					t.Fatalf("row %d, centre %d of %d: %g", i, a, k, got)
				}
			}
		})
		if seen != k*x.Rows {
			t.Errorf("%d distances to %d centres", seen, k)
		}
	}
}

func TestWhiteningMakesTheIdentity(t *testing.T) {
	covariance := []float64{4, 1, 0, 1, 3, -1, 0, -1, 2}
	w, logDet := cloud.Whitening(dense.Wrap(slices.Clone(covariance), 3, 3))
	white := dense.Product(dense.Transpose(w), dense.Product(dense.Wrap(covariance, 3, 3), w))
	if !floats.EqualApprox(white.Data, dense.Identity(3).Data, 1e-12) || math.Abs(logDet+math.Log(18)/2) > 1e-12 {
		t.Errorf("got %v, and a log determinant of %g", white.Data, logDet)
	}
}

func TestAWideTableKeepsTheDistancesOfItsFewDirections(t *testing.T) {
	s := enginetest.DrawRows(1, 300, 1, func(rng *rand.Rand, _ int) []float64 {
		return slices.Repeat([]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}, 50)
	})
	c := autotest.Cloud(s)
	unit := floats.Distance(c.X.Row(0), c.X.Row(1), 2) / s.Distance(0, 1)
	for i := 2; i < 300; i++ {
		if got := floats.Distance(c.X.Row(0), c.X.Row(i), 2) / s.Distance(0, i); math.Abs(got/unit-1) > 1e-4 {
			t.Fatalf("the distance to row %d is %g times what it should be", i, got/unit)
		}
	}
	if c.X.Cols != 64 || math.Abs(c.Dimensions()-4) > 0.2 {
		t.Errorf("%d columns, that amount to %g dimensions", c.X.Cols, c.Dimensions())
	}
}

func TestTheSampleFollowsTheMass(t *testing.T) {
	from := autotest.Source(enginetest.DrawBlobs(1, 10_000, 1, 2, 0))
	from.Mass = slices.Concat(slices.Repeat([]float64{3}, 5000), from.Mass[5000:])
	c := autotest.Must(cloud.New(work.Background(), from))
	heavy, _ := slices.BinarySearch(c.Node, 5000)
	if share := floats.Sum(c.Weight[:heavy]) / floats.Sum(c.Weight); len(c.Node) > 4000 || math.Abs(share-0.75) > 0.001 {
		t.Errorf("%d rows, with %g of the weight on the heavy half", len(c.Node), share)
	}
}
