package dense

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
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

func TestSparseKernelsMatchTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	const n = 50
	var edges []graph.Edge
	for i := range int32(n - 5) { // the last nodes have no edges
		for j := range i {
			if rng.IntN(6) == 0 {
				edges = append(edges, graph.Edge{A: i, B: j, W: rng.Float64()})
			}
		}
	}
	index := make([]int32, n)
	for i := range index {
		index[i] = rng.Int32N(n)
	}
	for cols := 1; cols <= 72; cols++ {
		for _, scale := range [][]float64{nil, random(rng, n, 1).Data} {
			x, r, got, want := random(rng, n, cols), random(rng, n, cols), New(n, cols), New(n, cols)
			s := Sweep{Graph: graph.FromEdges(n, edges), Diagonal: random(rng, n, 1).Data, Scale: scale, Keep: 0.3, Step: -2, Source: 0.7}
			s.Apply(got, x, r, 3, n)
			s.applyGo(want, x, r, 3, n)
			for _, u := range []Scatter{{To: index}, {From: index}} {
				u.Scale, u.Keep, u.Step = scale, 0.5, 3
				u.Apply(got, x, 2, n)
				u.applyGo(want, x, 2, n)
			}
			if !floats.EqualApprox(got.Data, want.Data, 1e-12) {
				t.Fatalf("%d columns: the kernels and their twins differ", cols)
			}
		}
	}
}
