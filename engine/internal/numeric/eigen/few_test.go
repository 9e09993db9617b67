package eigen

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
)

// Each matrix is one, two or three copies of a block, so its eigenvalues repeat.
func TestFewPairsEqualLAPACKs(t *testing.T) {
	const trials = 150
	solved := 0
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 0))
		size, copies, unit := 2+rng.IntN(40), 1+int(seed%3), math.Pow10(rng.IntN(40)-20)
		n := size * copies
		a, place := dense.New(n, n), rng.Perm(n)
		for i := range size {
			for j := range i + 1 {
				x := unit * rng.NormFloat64() * float64(rng.IntN(2))
				for c := range copies {
					p, q := place[c*size+i], place[c*size+j]
					a.Row(p)[q], a.Row(q)[p] = x, x
				}
			}
		}
		m := 1 + rng.IntN(n/2)
		values, vectors, ok := fewEigen(a, m)
		if !ok {
			continue
		}
		solved++
		images, gram := dense.Product(a, vectors), dense.Product(dense.Transpose(vectors), vectors)
		want, _, err := symmetricEigen(a)
		if err != nil {
			t.Fatal(err)
		}
		for j, value := range values {
			worst := math.Abs(value-want[j]) / unit
			for i := range n {
				worst = max(worst, math.Abs(images.Row(i)[j]-value*vectors.Row(i)[j])/unit)
			}
			gram.Row(j)[j]--
			for _, x := range gram.Row(j) {
				worst = max(worst, math.Abs(x))
			}
			if !(worst < 1e-11) {
				t.Fatalf("seed %d: pair %d is out by %g", seed, j, worst)
			}
		}
	}
	if solved < trials*9/10 {
		t.Errorf("it gave up on %d of %d", trials-solved, trials)
	}
}
