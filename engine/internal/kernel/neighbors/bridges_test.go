package neighbors

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// span checks that Bridges joins all the components, and returns its total length.
func span(t *testing.T, pts *space.Points, label []int32, count int) float64 {
	t.Helper()
	bridges, err := Bridges(withThreads(1), pts, label, count)
	if err != nil || len(bridges) != count-1 {
		t.Fatalf("%d bridges for %d components: %v", len(bridges), count, err)
	}
	if again, _ := Bridges(withThreads(3), pts, label, count); !slices.Equal(bridges, again) {
		t.Error("the bridges depend on the thread count")
	}
	sets, total := graph.NewSets(count), 0.0
	for _, e := range bridges {
		if !sets.Join(label[e.A], label[e.B]) || e.W != pts.Distance(int(e.A), int(e.B)) {
			t.Fatalf("bridge %v closes a loop or has the wrong length", e)
		}
		total += e.W
	}
	return total
}

// prim returns the length of the minimum spanning tree when links within a component are free.
func prim(pts *space.Points, label []int32) (total float64) {
	reach := slices.Repeat([]float64{math.Inf(1)}, pts.N)
	left := graph.Nodes(pts.N)[1:]
	for last := 0; len(left) > 0; {
		next := 0
		for at, j := range left {
			if label[j] == label[last] {
				reach[j] = 0
			} else if reach[j] > 0 {
				reach[j] = min(reach[j], pts.Distance(last, int(j)))
			}
			if reach[j] < reach[left[next]] {
				next = at
			}
		}
		last = int(left[next])
		total += reach[last]
		left = slices.Delete(left, next, next+1)
	}
	return total
}

func cyclicLabels(n, count int) []int32 {
	label := make([]int32, n)
	for i := range label {
		label[i] = int32(i % count)
	}
	return label
}

// islands makes count separate groups, which cyclicLabels names.
func islands(n, dim, count int) *space.Points {
	centres := generate(count, dim, gaussian)
	return generate(n, dim, func(rng *rand.Rand, i int, row []float32) {
		for d, c := range centres.Row(i % count) {
			row[d] = 30*c + rng.Float32()
		}
	})
}

func TestBridgesAreTheMinimumSpanningTree(t *testing.T) {
	for name, fill := range awkward {
		for _, c := range []struct{ n, dim, count int }{{2, 1, 2}, {500, 2, 3}, {500, 3, 500}, {400, 20, 40}} {
			pts, label := generate(c.n, c.dim, fill), cyclicLabels(c.n, c.count)
			pts.Manhattan = c.dim == 3
			if got, want := span(t, pts, label, c.count), prim(pts, label); math.Abs(got-want) > 1e-5*want {
				t.Errorf("%s %v: length %g, want %g", name, c, got, want)
			}
		}
	}
}

func TestBridgesAreShortInManyDimensions(t *testing.T) {
	for _, count := range []int{5, 1000} {
		pts, label := islands(2000, 64, count), cyclicLabels(2000, count)
		if got, want := span(t, pts, label, count), prim(pts, label); got > 1.03*want {
			t.Errorf("%d components: length %g, the least is %g", count, got, want)
		}
	}
}

func TestBridgesJoinThousandsOfComponents(t *testing.T) {
	// Rows of ten points a unit apart, with three units between rows.
	const count = 5000
	pts := generate(10*count, 2, func(_ *rand.Rand, i int, row []float32) {
		row[0], row[1] = float32(i/count), float32(3*(i%count))
	})
	if got := span(t, pts, cyclicLabels(pts.N, count), count); got != 3*(count-1) {
		t.Errorf("length %g, want %d", got, 3*(count-1))
	}
}

func TestOneComponentNeedsNoBridge(t *testing.T) {
	if bridges, err := Bridges(work.Background(), generate(5, 2, gaussian), make([]int32, 5), 1); err != nil || len(bridges) != 0 {
		t.Errorf("got %v, %v", bridges, err)
	}
}
