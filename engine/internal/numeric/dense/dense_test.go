package dense

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func random(rng *rand.Rand, rows, cols int) Matrix {
	m := New(rows, cols)
	for i := range m.Data {
		m.Data[i] = rng.NormFloat64()
	}
	return m
}

func gonum(m Matrix) *mat.Dense { return mat.NewDense(m.Rows, m.Cols, m.Data) }

func TestProductsMatchGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	env := work.Background()
	for range 100 {
		n, p, q := 1+rng.IntN(1500), 1+rng.IntN(21), 1+rng.IntN(21)
		a, b, tall := random(rng, n, p), random(rng, p, q), random(rng, n, q)
		var product, gram mat.Dense
		product.Mul(gonum(a), gonum(b))
		gram.Mul(gonum(a).T(), gonum(tall))

		got, twin := random(rng, n, q), New(n, q)
		productGo(twin, a.Data, a.Stride, 1, b)
		if err := Mul(env, got, a, b); err != nil || !mat.EqualApprox(gonum(got), &product, 1e-10) || !mat.EqualApprox(gonum(twin), &product, 1e-10) {
			t.Fatalf("Mul %d×%d×%d is wrong (error %v)", n, p, q, err)
		}
		if got, err := Gram(env, a, tall); err != nil || !mat.EqualApprox(gonum(got), &gram, 1e-10) {
			t.Fatalf("Gram %d×%d×%d is wrong (error %v)", n, p, q, err)
		}
	}
}
