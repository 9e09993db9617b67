package density

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestSmoothIsAGaussianSum(t *testing.T) {
	counts := make([]float64, 40)
	counts[1], counts[20], counts[39] = 3, 5, 2
	for _, width := range []float64{1, 3, 50} {
		for at, got := range Smooth(counts, width) {
			want := 0.0
			for from, count := range counts {
				if z := float64(at-from) / width; math.Abs(z) <= 3.5 {
					want += count * math.Sqrt2 * math.Exp(-z*z/2)
				}
			}
			if math.Abs(got-want) > 1e-12 {
				t.Fatalf("width %g, bin %d: got %g, want %g", width, at, got, want)
			}
		}
	}
}

func TestValleysLieBetweenModesOnly(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 1))
		for modes := 1; modes <= 3; modes++ {
			values, step := make([]float64, 600), float64(seed%2)
			for i := range values {
				if values[i] = 8*float64(i%modes) + rng.NormFloat64(); step > 0 {
					values[i] = math.Round(values[i])
				}
			}
			slices.Sort(values)
			if got, want := Valleys(values, step), []float64{4, 12}[:modes-1]; len(got) != len(want) || floats.Distance(got, want, math.Inf(1)) > 1.5 {
				t.Errorf("seed %d: got %v, want %v", seed, got, want)
			}
		}
	}
}
