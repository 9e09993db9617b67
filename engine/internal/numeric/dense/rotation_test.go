package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestPolarOfCrossRecoversARotation(t *testing.T) {
	env, rng := work.Background(), rand.New(rand.NewPCG(1, 1))
	x, weight := New(3*Grain, 2), make([]float64, 3*Grain)
	for i := range weight {
		weight[i], x.Row(i)[0], x.Row(i)[1] = rng.Float64(), rng.NormFloat64(), rng.NormFloat64()
	}
	sin, cos := math.Sincos(2)
	rotation := Wrap([]float64{cos, -sin, sin, cos}, 2, 2)
	y, _ := Times(env, x, rotation)
	cross, _ := Cross(env, x, y, weight)
	var want mat.Dense
	want.Product(mat.NewDense(x.Rows, 2, x.Data).T(), mat.NewDiagDense(x.Rows, weight), mat.NewDense(x.Rows, 2, y.Data))
	if !floats.EqualApprox(cross.Data, want.RawMatrix().Data, 1e-12) {
		t.Errorf("cross product %v, want %v", cross.Data, want.RawMatrix().Data)
	}
	if got, err := Polar(cross); err != nil || !floats.EqualApprox(got.Data, rotation.Data, 1e-12) {
		t.Errorf("got %v, %v; want %v", got.Data, err, rotation.Data)
	}
	if _, err := Polar(Wrap([]float64{math.NaN()}, 1, 1)); err == nil {
		t.Error("no error for NaN")
	}
}

func TestPivotsAreTheCornersOfASimplex(t *testing.T) {
	x := Wrap([]float64{0.5, 0.5, 0, 1, 0, 0, 0.2, 0.3, 0.5, 0, 1, 0, 0, 0.1, 0.9, 0, 0, 1}, 6, 3)
	if got, err := Pivots(work.Background(), x, 1); err != nil || !floats.Equal(got.Data, Identity(3).Data) {
		t.Errorf("got %v, %v", got.Data, err)
	}
}
