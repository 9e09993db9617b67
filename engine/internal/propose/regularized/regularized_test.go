package regularized_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/propose/regularized"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample/sampletest"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestEmbedMatchesADenseSolver(t *testing.T) {
	const n, k = 240, 3
	g, _ := sampletest.Communities(1, n, k, 4, 0.1)
	degree, a := g.Degrees(), mat.NewSymDense(n, nil)
	floats.AddConst(floats.Sum(degree)/n, degree)
	for i := range n {
		to, w := g.Row(i)
		for e, j := range to {
			a.SetSym(i, int(j), w[e]/math.Sqrt(degree[i]*degree[j]))
		}
	}
	var solver mat.EigenSym
	var want, overlap mat.Dense
	solver.Factorize(a, true)
	solver.VectorsTo(&want)
	got := sampletest.Must(regularized.Embed(work.Background(), g, k, 1))
	overlap.Mul(mat.NewDense(n, k, got.Data).T(), want.Slice(0, n, n-k, n))
	if volume := math.Abs(mat.Det(&overlap)); math.Abs(volume-1) > 0.01 {
		t.Errorf("the two spaces overlap by %g", volume)
	}
}
