package order

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestNthAgainstSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 400 {
		v := make([]float64, 1+rng.IntN(500))
		for i := range v {
			v[i] = float64(rng.IntN(1 << (trial % 12)))
		}
		sorted, k := slices.Sorted(slices.Values(v)), rng.IntN(len(v))
		if got := Nth(v, k); got != sorted[k] || slices.Max(v[:k+1]) != got || slices.Min(v[k:]) != got {
			t.Fatalf("rank %d of %d: got %v, want %v, with the rest on either side", k, len(v), got, sorted[k])
		}
	}
}
