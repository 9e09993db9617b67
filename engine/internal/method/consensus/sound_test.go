package consensus_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// drawAwkward makes a small table or list of any kind, often with repeats, strays or parts that nothing links.
func drawAwkward(rng *rand.Rand) engine.Data {
	n, groups := 2+rng.IntN([]int{8, 20, 60, 250}[rng.IntN(4)]), 1+rng.IntN(8)
	dim, apart, step := []int{1, 2, 3, 5, 12}[rng.IntN(5)], math.Pow(10, 3*rng.Float64()), []float64{0, 0, 1, 5}[rng.IntN(4)]
	s := DrawRows(rng.Uint64(), n, groups, func(rng *rand.Rand, g int) []float64 {
		row := make([]float64, dim)
		for a := range row {
			if row[a] = rng.NormFloat64() + apart*float64(g*(a+1)%5); step > 0 {
				row[a] = math.Round(row[a] / step)
			}
		}
		if rng.IntN(60) == 0 {
			row[0] += 1e5
		}
		return row
	})
	switch rng.IntN(6) {
	case 0:
		return EdgesOf(Pairwise(s.Table), true)
	case 1, 2:
		e, spread := &engine.Edges{Nodes: n}, []float64{0, 1, 20}[rng.IntN(3)]
		for range 1 + rng.IntN(4*n) {
			a := rng.IntN(n)
			Link(e, a, (a+groups*rng.IntN(n))%max(groups, n/groups*groups), math.Exp(spread*rng.NormFloat64()))
		}
		return e
	case 3:
		for range n {
			s.Weights = append(s.Weights, math.Exp(3*rng.NormFloat64()))
		}
	}
	return s.Table
}

func drawOptions(rng *rand.Rand) string {
	pick := func(texts ...string) string { return texts[rng.IntN(len(texts))] }
	k := 1 + rng.IntN(9)
	return strings.Join([]string{
		pick("", "", fmt.Sprint("k=", k), fmt.Sprint("min_k=", k), fmt.Sprint("max_k=", k), "max_k=500"),
		pick("", "", "", fmt.Sprint("min_size=", 1+rng.IntN(20))),
		pick("", "", "outliers=keep"),
		pick("", "", "", "balance=uniform"),
	}, " ")
}

// Whatever the data, a fit meets its bounds or says which it cannot, and its tree leaves level 0 as it is.
func TestEveryAnswerIsSound(t *testing.T) {
	t.Parallel()
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 5))
		data, text := drawAwkward(rng), drawOptions(rng)
		o := MustParse(t, text)
		plain, err := engine.Fit(t.Context(), data, o)
		if err != nil {
			if why := err.Error(); !strings.Contains(why, "is more than the number") && !strings.Contains(why, "min_size cannot be met") {
				t.Errorf("seed %d, %s: %v", seed, text, err)
			}
			continue
		}
		o.Tree = true
		r, err := engine.Fit(t.Context(), data, o)
		if err != nil {
			t.Errorf("seed %d, %s, with the tree: %v", seed, text, err)
			continue
		}
		within := r.K >= max(o.K, o.MinK) && r.K <= cmp.Or(o.K, o.MaxK, 100) && (r.K == 0 || r.Clusters[r.K-1].Size >= o.MinSize)
		if fault := Unsound(r); fault != "" || !within || !SameBits(r.Weights, plain.Weights) || !SameBits(r.Stability, plain.Stability) {
			t.Errorf("seed %d, %s: sizes %v, and %v without the tree; %s", seed, text, ClusterSizes(r), ClusterSizes(plain), fault)
		}
		if slices.ContainsFunc(r.Stability, func(x float64) bool { return !(0 <= x && x <= 1) }) {
			t.Errorf("seed %d, %s: stability %v", seed, text, r.Stability)
		}
	}
}
