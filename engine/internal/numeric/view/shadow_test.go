package view

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestShadowKeepsDistancesOrShortensThem(t *testing.T) {
	const n, dim = 300, 50
	for rank, least := range map[int]float64{6: 0.9999, dim: 0.05} {
		rng, points := rand.New(rand.NewPCG(1, 1)), &space.Points{N: n, Dim: dim, X: make([]float32, n*dim)}
		for i := range n {
			for a := range rank {
				points.Row(i)[a] = 100 + float32(rng.NormFloat64()*math.Pow(1000, float64(i/298))) // two are far out
			}
		}
		shadow, err := Shadow(work.Background(), points, 8)
		if err != nil {
			t.Fatal(err)
		}
		for i := range n {
			for j := range i {
				if ratio := shadow.Distance(i, j) / points.Distance(i, j); ratio > 1.0001 || ratio < least {
					t.Fatalf("rank %d: rows %d and %d are %g times as far apart", rank, i, j, ratio)
				}
			}
		}
	}
}
