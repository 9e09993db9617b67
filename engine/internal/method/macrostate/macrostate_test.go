package macrostate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

func TestPruning(t *testing.T) {
	// The nearer stray item is exposed only once the farther no longer widens the kernel.
	squares := DrawTouchingSquares()
	s := squares.WithRow(2, 4, 13.8).WithRow(3, 15, -30)
	if kept := FitSound(t, s.Table, AsIn2009+" outliers=keep"); kept.Clusters[kept.K-1].Size != 1 {
		t.Fatalf("without pruning, a stray item should be a cluster: %v", ClusterSizes(kept))
	}
	want := FitSound(t, squares.Table, AsIn2009)
	for _, options := range []string{AsIn2003, AsIn2009 + " outliers=prune", AsIn2003 + " k=2"} {
		r := FitSound(t, s.Table, options)
		if r.K != 2 || r.Status[200] != engine.Outlier || r.Status[201] != engine.Outlier || SummaryValue(r, "outliers") != int64(2) {
			t.Fatalf("%s: sizes %v", options, ClusterSizes(r))
		}
		for i, w := range want.Weights {
			if math.Abs(r.Weights[i]-w) > 1e-4 {
				t.Fatalf("%s: weight %d is %g, and %g had the strays never been there", options, i, r.Weights[i], w)
			}
		}
	}
	if r := FitSound(t, DrawBlobs(1, 400, 2, 2, 12).WithRow(2, 0, 1e4).Table, "scale=none kernel=gaussian sigma=1 outliers=prune"); r.K != 2 || r.Status[400] != engine.Outlier {
		t.Errorf("with select=auto: sizes %v", ClusterSizes(r))
	}
}

func TestDepthMultipliesWeightsAlongThePath(t *testing.T) {
	s := DrawNested()
	top, deep := FitSound(t, s.Table, AsIn2009), FitSound(t, s.Table, AsIn2009+" depth=3")
	ExpectGroups(t, s, deep, 6, 1)
	var paths []string
	for _, c := range deep.Clusters {
		paths = append(paths, c.Path)
	}
	if slices.Sort(paths); !slices.Equal(paths, []string{"1.1", "1.2", "1.3", "2.1", "2.2", "2.3"}) || len(deep.Transitions) != 36 {
		t.Fatalf("paths %v, %d transitions", paths, len(deep.Transitions))
	}
	// The leaves under a branch share out that branch's weight, at every item.
	for i := range s.Truth {
		var sums [2]float64
		for c, cluster := range deep.Clusters {
			sums[top.Labels[cluster.Representative]] += deep.Weights[i*6+c]
		}
		if math.Abs(sums[0]-top.Weights[2*i]) > 1e-9 {
			t.Fatalf("item %d: the leaves add up to %v, the branches are %v", i, sums, top.Weights[2*i:2*i+2])
		}
	}
	members := slices.DeleteFunc(FirstRows(150), func(i int) bool { return top.Labels[i] != 0 })
	inner := FitSound(t, s.Pick(members).Table, AsIn2009)
	for at, i := range members {
		want := top.Weights[2*i] * inner.Weights[3*at+int(inner.Labels[at])]
		if got := deep.Weights[6*i+int(deep.Labels[i])]; math.Abs(got-want) > 1e-4 {
			t.Fatalf("item %d has weight %g, want %g", i, got, want)
		}
	}
	if r := FitSound(t, s.Table, AsIn2009+" depth=2 max_k=4"); !slices.Equal(ClusterSizes(r), []int{75, 25, 25, 25}) || !HasWarning(r, "stopped at max_k=4") {
		t.Errorf("max_k=4: sizes %v, warnings %q", ClusterSizes(r), r.Warnings)
	}
}

func TestDepthWithEveryRule(t *testing.T) {
	s := DrawRows(3, 1200, 4, func(rng *rand.Rand, group int) []float64 {
		return []float64{200*float64(group/2) + rng.NormFloat64(), 7*float64(group%2) + rng.NormFloat64()}
	}).WithRow(4, 100, 900)
	for _, rule := range []string{"select=auto", "select=first_gap", "select=last_gap", "select=first_gap outliers=prune"} {
		var weights [][]float64
		for _, threads := range []string{" threads=1", " threads=3"} {
			r := FitSound(t, s.Table, "scale=none depth=2 "+rule+threads)
			ExpectGroups(t, s, r, 4, 0.98)
			weights = append(weights, r.Weights)
		}
		if !SameBits(weights[0], weights[1]) {
			t.Errorf("%s: the weights depend on the threads", rule)
		}
	}
}
