package tree_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample/sampletest"
	"github.com/sqlcluster/sqlcluster/engine/internal/tree"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// random returns leaves of one row each, with the given share of their pairs linked, and their affinities in full.
func random(seed uint64, n int, share float64) (tree.Leaves, [][]float64) {
	rng, full := rand.New(rand.NewPCG(seed, 1)), make([][]float64, n)
	leaves := tree.Leaves{Of: graph.Nodes(n), Items: slices.Repeat([]float64{100}, n)}
	var edges []graph.Edge
	for a := range n {
		full[a], leaves.Mass = make([]float64, n), append(leaves.Mass, 1+rng.Float64())
		for b := range a {
			if b == a-1 || rng.Float64() < share {
				full[a][b] = rng.ExpFloat64()
				full[b][a], edges = full[a][b], append(edges, graph.Edge{A: int32(a), B: int32(b), W: full[a][b]})
			}
		}
	}
	leaves.Between = graph.FromEdges(n, edges)
	return leaves, full
}

// joinClosest merges the two clusters of highest mean affinity, by brute force.
func joinClosest(label []int32, full [][]float64, mass []float64) {
	k := graph.Renumber(label)
	sums, total := make([]float64, k*k), graph.Group(label, k).Sum(mass)
	for i, a := range label {
		for j, b := range label {
			if a < b {
				sums[int(a)*k+int(b)] += full[i][j] / (total[a] * total[b])
			}
		}
	}
	best := floats.MaxIdx(sums)
	for i, a := range label {
		if int(a) == best%k {
			label[i] = int32(best / k)
		}
	}
	graph.Renumber(label)
}

func TestLinkIsAverageLinkage(t *testing.T) {
	const n = 18 // too few for any leaf to be a chip
	for seed := range uint64(30) {
		leaves, full := random(seed, n, float64(seed%3)/2)
		linked, want := sampletest.Must(tree.Link(work.Background(), leaves)), graph.Nodes(n)
		for k := n; k > 0; k-- {
			got, count := linked.Cut(k, tree.JoinParts)
			if graph.Renumber(got); count != k || !slices.Equal(got, want) {
				t.Fatalf("seed %d, k=%d: got %v, want %v", seed, k, got, want)
			}
			joinClosest(want, full, leaves.Mass)
		}
	}
}

func TestKeptPartsHold(t *testing.T) {
	const n, parts = 60, 4
	for seed := range uint64(30) {
		leaves, _ := random(seed, n, float64(seed%3)/10)
		part := make([]int32, n)
		for i := range part {
			part[i] = int32(i % parts)
		}
		linked := sampletest.Must(tree.Link(work.Background(), leaves, part))
		for k := 1; k <= 20; k++ {
			label, count := linked.Cut(k, tree.KeepParts)
			if _, pieces := tree.Meet(label, part); count != k || pieces != max(k, parts) {
				t.Fatalf("seed %d, k=%d: %d clusters make %d pieces of the parts", seed, k, count, pieces)
			}
		}
	}
}

// noisy returns copies of the truth in which each row has a random label with the given chance.
func noisy(truth []int32, k int, chance func(group int32) float64) (e tree.Ensemble) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		label := slices.Clone(truth)
		for i, group := range label {
			if rng.Float64() < chance(group) {
				label[i] = int32(rng.IntN(k))
			}
		}
		e = append(e, tree.Partition{Label: label, K: k, Weight: 1 + rng.Float64()})
	}
	return e.Scaled(1)
}

func TestTheConsensusOfNoisyPartitionsIsTheirSource(t *testing.T) {
	for _, rows := range []int{200, 2000} { // on each side of the number of leaves
		drawn := enginetest.DrawBlobs(1, rows, 4, 2, 12)
		e := noisy(sampletest.Truth(drawn), 4, func(int32) float64 { return 0.3 })
		c := sampletest.Must(tree.Gather(work.Background(), sampletest.Of(drawn), e, make([]int32, rows), 4))
		label, k := sampletest.Must(tree.Link(work.Background(), c.Leaves)).Cut(4, tree.JoinParts)
		want := 0.0
		for _, p := range e {
			want += p.Weight * drawn.Agreement(p.Label)
		}
		// The consensus counts a row as a pair with itself, which matters less the more rows there are.
		if got := c.Agreement(label, k); drawn.Agreement(label) != 1 || len(c.Mass) > 300 || math.Abs(got-want) > 3/float64(rows) {
			t.Errorf("%d rows: ARI %.3f on %d leaves; agreement %g, want %g", rows, drawn.Agreement(label), len(c.Mass), got, want)
		}
	}
}

func TestStabilityFallsWhereThePartitionsDisagree(t *testing.T) {
	drawn := enginetest.DrawBlobs(1, 300, 3, 2, 12)
	truth := sampletest.Truth(drawn)
	e := noisy(truth, 2, func(group int32) float64 { return []float64{0.5, 0.5, 0}[group] })
	for at := range e {
		e[at].K = 3
	}
	c := sampletest.Must(tree.Gather(work.Background(), sampletest.Of(drawn), e, truth, 3))
	if got := c.Stability(truth, 3); max(got[0], got[1]) > 0.85 || math.Abs(got[2]-1) > 1e-9 {
		t.Errorf("got %v", got)
	}
}

// The rows on which partitions disagree most are the last to join, and would take a cluster from a true split.
func TestASliverOfASampleIsNoCluster(t *testing.T) {
	mass, apart := []float64{80, 80, 80, 10}, []graph.Edge{{A: 0, B: 1, W: 3000}, {A: 1, B: 2, W: 1000}, {A: 2, B: 3, W: 1}}
	leaves := tree.Leaves{Of: graph.Nodes(4), Between: graph.FromEdges(4, apart), Mass: mass, Items: mass}
	linked := sampletest.Must(tree.Link(work.Background(), leaves))
	for sliver, want := range map[float64][]int32{0: {0, 0, 1, 2}, 25: {0, 1, 2, 2}} {
		linked.Sliver = sliver
		got, _ := linked.Cut(3, tree.JoinParts)
		if graph.Renumber(got); !slices.Equal(got, want) {
			t.Errorf("slivers under %g: got %v, want %v", sliver, got, want)
		}
	}
}
