package affinity_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	check "github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity/affinitytest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func noise(rng *rand.Rand, rows, cols int) dense.Matrix {
	m := dense.New(rows, cols)
	for i := range m.Data {
		m.Data[i] = rng.NormFloat64()
	}
	return m
}

// shapes returns a matrix of each kind, on enough nodes for the iterative solver.
func shapes() map[string]*affinity.Matrix {
	const n = 110
	rng := rand.New(rand.NewPCG(1, 2))
	count := check.Counts(rng, n)
	sparse := check.FromFunc(count, func(int, int) float64 { return float64(rng.IntN(4)/3) * rng.NormFloat64() })
	return map[string]*affinity.Matrix{
		"sparse":   sparse,
		"low rank": {Weight: count, Factor: noise(rng, n, 70)},
		"wide":     {Weight: count, Factor: noise(rng, n, 300)},
		"both":     sparse.Plus(noise(rng, n, 2)).Raised(0.5),
		"subset":   sparse.Raised(1).Subset([]int32{9, 3, 50, 4, 7, 100, 21}),
	}
}

func TestAgreesWithTheFullMatrix(t *testing.T) {
	env := work.Background()
	for name, m := range shapes() {
		full, node := check.Expand(m), check.Items(m.Weight)
		check.Near(t, name+" norm", must(m.SquaredNorm(env)), floats.Dot(full.RawMatrix().Data, full.RawMatrix().Data), 1e-12)
		check.Near(t, name+" trace", floats.Dot(must(m.Diagonal(env)), m.Weight), mat.Trace(full), 1e-12)

		label, want := make([]int32, m.Size()), make([]float64, 3)
		for i := range label {
			label[i] = int32(i % 3)
		}
		for i, a := range node {
			for j, b := range node {
				if label[a] == label[b] {
					want[label[a]] += full.At(i, j)
				}
			}
		}
		if sum, _, err := m.Within(env, label, 3); err != nil || !floats.EqualApprox(sum, want, 1e-11) {
			t.Errorf("%s: sums within clusters %v, %v; want %v", name, sum, err, want)
		}

		for _, centered := range []bool{false, true} {
			if centered {
				h := mat.NewDense(len(node), len(node), slices.Repeat([]float64{-1 / float64(len(node))}, len(node)*len(node)))
				h.Add(h, mat.NewDiagDense(len(node), check.Ones(len(node))))
				full.Product(h, mat.DenseCopyOf(full), h)
			}
			values, vectors := check.Eigen(t, full)
			top := must(m.Top(env, 2, centered))
			for a, value := range top.Values {
				check.Near(t, name+" eigenvalue", value, values[len(node)-1-a], 1e-9)
				cosine := 0.0
				for i, v := range node {
					cosine += top.Vectors.Row(v)[a] * vectors.At(i, len(node)-1-a)
				}
				check.Near(t, name+" eigenvector", math.Abs(cosine), 1, 1e-6)
			}
		}
	}
}

func TestClipGivesTheNearestSemidefiniteMatrix(t *testing.T) {
	m := shapes()["sparse"]
	values, vectors := check.Eigen(t, check.Expand(m))
	negative := floats.Count(func(v float64) bool { return v < -1e-9 }, values)
	for i, v := range values {
		values[i] = max(v, 0)
	}
	var want mat.Dense
	want.Product(vectors, mat.NewDiagDense(len(values), values), vectors.T())
	clipped, count, err := m.Clip(work.Background())
	if err != nil || count != negative || !mat.EqualApprox(check.Expand(clipped), &want, 1e-9) {
		t.Errorf("clipped %d eigenvalues of %d, error %v, or a wrong matrix", count, negative, err)
	}
}

func TestClipOfALargeMatrixRemovesItsStrongNegativePart(t *testing.T) {
	const n = affinity.ExactClip + 20
	sign := func(i int) float64 { return float64(i%2*2 - 1) }
	m := check.FromFunc(check.Ones(n), func(i, j int) float64 { return 1 - sign(i)*sign(j)/2 })
	clipped, count, err := m.Clip(work.Background())
	if err != nil || count != 1 || !floats.EqualApprox(check.Expand(clipped).RawMatrix().Data, check.Ones(n*n), 1e-2) {
		t.Errorf("clipped %d eigenvalues, error %v, or the rest is not all ones", count, err)
	}
}

func TestRadiusIsAQuantileOverTheItems(t *testing.T) {
	env, rng := work.Background(), rand.New(rand.NewPCG(3, 4))
	pts, count := &space.Points{N: 60, Dim: 1}, check.Counts(rng, 60)
	for range pts.N {
		pts.X = append(pts.X, rng.Float32())
	}
	var all []float64
	for _, a := range check.Items(count) {
		for _, b := range check.Items(count) {
			if a != b {
				all = append(all, pts.Distance(a, b))
			}
		}
	}
	slices.Sort(all)
	check.Near(t, "radius of points", must(affinity.PointRadius(env, pts, count, 0.1))/all[len(all)/10], 1, 0.01)
	list := check.FromFunc(count, pts.Distance).Pairs
	check.Near(t, "radius of a list", must(affinity.ListRadius(env, list, count, 0.1))/all[len(all)/10], 1, 0.01)
}
