package surrogate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
)

func TestUnimodalFillsDipsAndKeepsTheEnds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 50 {
		values := make([]float64, 2+rng.IntN(300))
		for i := range values {
			values[i] = rng.NormFloat64() + float64(trial%3*4*rng.IntN(2))
		}
		slices.Sort(values)
		got, widening := unimodal(values), false
		for i := 2; i < len(got); i++ {
			change := got[i] - 2*got[i-1] + got[i-2]
			if widening && change < -1e-9 {
				t.Fatalf("trial %d: a second mode at %g", trial, got[i])
			}
			widening = widening || change > 1e-9
		}
		if last := len(values) - 1; len(got) != len(values) || got[0] != values[0] || math.Abs(got[last]-values[last]) > 1e-9 {
			t.Fatalf("trial %d: from %g to %g, not %g to %g", trial, got[0], got[last], values[0], values[last])
		}
	}
}

func TestASurrogateHasTheCovarianceOfTheRows(t *testing.T) {
	rng, x := rand.New(rand.NewPCG(1, 1)), dense.New(200, 5)
	for i := range x.Data {
		x.Data[i] = rng.ExpFloat64() + float64(i/5%2*(i%5))
	}
	x = dense.Centred(x)
	y := modelOf(x).draw(rng)
	if got, want := dense.Product(dense.Transpose(y), y), dense.Product(dense.Transpose(x), x); !floats.EqualApprox(got.Data, want.Data, 1e-8) {
		t.Errorf("got %v, want %v", got.Data, want.Data)
	}
}
