package judge_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/autotest"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/judge"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/propose/community"
	"github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestAgreementIsTheAdjustedRandIndex(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		n, ka, kb := 20+rng.IntN(2000), 2+rng.IntN(100), 2+rng.IntN(100)
		s, other := enginetest.Sample{Truth: make([]int, n)}, make([]int32, n)
		for i := range n {
			s.Truth[i], other[i] = i*ka/n, int32((i*kb/n+rng.IntN(2))%kb)
		}
		if got, want := judge.Agreement(judge.DigestOf(autotest.Truth(s), ka), judge.DigestOf(other, kb)), s.Agreement(other); math.Abs(got-want) > 1e-9 {
			t.Fatalf("%d rows in %d and %d: got %g, want %g", n, ka, kb, got, want)
		}
	}
}

func TestFlowOfTwoTrianglesAndABridge(t *testing.T) {
	var edges []graph.Edge
	for _, pair := range [][2]int32{{0, 1}, {1, 2}, {0, 2}, {3, 4}, {4, 5}, {3, 5}, {2, 3}} {
		edges = append(edges, graph.Edge{A: pair[0], B: pair[1], W: 1})
	}
	f := judge.FlowOf(graph.FromEdges(6, edges), []int32{0, 0, 0, 1, 1, 1}, 2)
	if math.Abs(f.Modularity()-5.0/14) > 1e-12 || math.Abs(f.Cohesion()-5.0/7) > 1e-12 {
		t.Errorf("modularity %g, cohesion %g", f.Modularity(), f.Cohesion())
	}
}

func TestMeasuresOfGroupsFarApart(t *testing.T) {
	s := enginetest.DrawBlobs(1, 120, 12, 2, 1000) // of ten rows each, far fewer than are linked
	c, label := autotest.Cloud(s), autotest.Truth(s)
	got := []float64{judge.Silhouette(c, label, 12), judge.Loyalty(c, label, 12), judge.Breadth(c, label, 12)}
	if want := []float64{1, 11.0 / 12, 1}; !floats.EqualApprox(got, want, 0.01) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBreadthOfHalvesOfAnEllipse(t *testing.T) {
	s := enginetest.DrawRows(1, 4000, 1, func(rng *rand.Rand, _ int) []float64 { return []float64{2 * rng.NormFloat64(), rng.NormFloat64()} })
	// The sign of a Gaussian explains 2/π of its variance.
	for axis, want := range []float64{2 / math.Pi, 2 / math.Pi / 4} {
		if got := judge.Breadth(autotest.Cloud(s), halves(s, axis), 2); math.Abs(got-want) > 0.02 {
			t.Errorf("along axis %d: got %g, want %g", axis, got, want)
		}
	}
}

func halves(s enginetest.Sample, axis int) []int32 {
	label := make([]int32, len(s.Truth))
	for i, x := range s.Columns[axis].Numbers {
		if x > 0 {
			label[i] = 1
		}
	}
	return label
}

func TestDipsTellGroupsFromSlices(t *testing.T) {
	for _, size := range [][3]int{{30, 4, 9}, {200, 2, 6}, {600, 40, 5}} {
		for seed := range uint64(5) {
			n, dim, apart := size[0], size[1], float64(size[2])
			two, one := enginetest.DrawBlobs(seed, n, 2, dim, apart), enginetest.DrawBlobs(seed, n, 1, dim, 0)
			real, slice := judge.DipsOf(autotest.Cloud(two), autotest.Truth(two), 2), judge.DipsOf(autotest.Cloud(one), halves(one, 0), 2)
			if real.Evidence() < 1 || slice.Evidence() >= 1 {
				t.Errorf("%v, seed %d: evidence %.2f for groups, and %.2f for slices", size, seed, real.Evidence(), slice.Evidence())
			}
		}
	}
}

func TestRingsAreHollow(t *testing.T) {
	rings, blobs := enginetest.DrawRings(1, 600), enginetest.DrawBlobs(1, 600, 2, 2, 6)
	got := slices.Concat(judge.Hollow(autotest.Cloud(rings), autotest.Truth(rings), 2), judge.Hollow(autotest.Cloud(blobs), autotest.Truth(blobs), 2))
	if !slices.Equal(got, []bool{true, true, false, false}) {
		t.Error(got)
	}
}

func TestBlendTellsShapesFromOneSkewedCloud(t *testing.T) {
	crossed := enginetest.DrawRows(1, 900, 2, func(rng *rand.Rand, g int) []float64 {
		along := 5 * rng.NormFloat64()
		return []float64{along + rng.NormFloat64(), float64(2*g-1)*along + rng.NormFloat64(), float64(g)*along + rng.NormFloat64()}
	})
	skewed := enginetest.DrawRows(1, 900, 1, func(rng *rand.Rand, _ int) []float64 {
		return []float64{rng.ExpFloat64() - 1, rng.ExpFloat64(), rng.ExpFloat64()}
	})
	two := autotest.Must(judge.Blend(work.Background(), autotest.Cloud(crossed), [][]int32{autotest.Truth(crossed)}))
	one := autotest.Must(judge.Blend(work.Background(), autotest.Cloud(skewed), [][]int32{halves(skewed, 0)}))
	if two < 1 || one >= 1 {
		t.Errorf("evidence %.2f for two groups, and %.2f for one", two, one)
	}
}

func TestOnlyPlantedCommunitiesPayForThemselves(t *testing.T) {
	for mixing, want := range map[float64]bool{0.2: true, 1: false} {
		g, _ := autotest.Communities(1, 600, 4, 5, mixing)
		label := autotest.Must(community.Grow(work.Background(), g, 4)).Cut(4)
		if gain, cost := judge.Planted(g, judge.FlowOf(g, label, 4), label); gain > cost != want {
			t.Errorf("mixing %g: gain %.0f, cost %.0f", mixing, gain, cost)
		}
	}
}
