package weights_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights/uncertainty"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// On a path with a core at each end, a walk reaches an end with a chance that is linear in its place.
func TestWeightsAreTheChanceOfReachingACore(t *testing.T) {
	const n, core = 200, 80
	var edges []graph.Edge
	p := weights.Partition{K: 2, Label: make([]int32, n), Margin: make([]float64, n)}
	for i := range int32(n) {
		if p.Label[i] = 2 * i / n; i < core || i >= n-core {
			p.Margin[i] = 1
		}
		if i > 0 {
			edges = append(edges, graph.Edge{A: i - 1, B: i, W: 1})
		}
	}
	for i := range p.Margin {
		p.Margin[i] += 1e-3 * math.Abs(float64(i)-n/2)
	}
	p.Graph = graph.FromEdges(n, edges)
	p.Pi = p.Graph.Degrees()
	m, _, err := weights.Of(work.Background(), p)
	if err != nil {
		t.Fatal(err)
	}
	w := m.Values
	for i := range n {
		want := min(1, max(0, float64(n-core-i)/(n-2*core+1)))
		if got := w[2*i]; math.Abs(got-want) > 0.01 || math.Abs(w[2*i]+w[2*i+1]-1) > 1e-9 {
			t.Fatalf("node %d: weights %v, want %g in the first cluster", i, w[2*i:][:2], want)
		}
	}
}

// The links to the cores are written out as edges, and the eigensolver and the linear programs minimize uncertainty on that graph.
func TestWeightsWithAPosteriorAreThoseOfUncertaintyMinimization(t *testing.T) {
	const n, k = 90, 3
	for seed := range uint64(5) {
		rng, likely := rand.New(rand.NewPCG(seed, 0)), membership.NewSparse(k, n)
		p := weights.Partition{K: k, Label: make([]int32, n), Posterior: &likely, Reach: 1.5}
		var edges []graph.Edge
		for v := range int32(n) {
			p.Label[v] = v % k
			row := []float64{rng.Float64(), rng.Float64(), rng.Float64()}
			if row[v%k] += 2; v < 5*k { // these are the cores
				row = []float64{0, 0, 0}
				row[v%k] = 1
			}
			floats.Scale(1/floats.Sum(row), row)
			likely.Append([]int32{0, 1, 2}, row)
			edges = append(edges, graph.Edge{A: v, B: (v + 1) % n, W: rng.Float64()}, graph.Edge{A: v, B: (v + 2*k) % n, W: 1})
		}
		p.Graph = graph.FromEdges(n, edges)
		got, _, err := weights.Of(work.Background(), p)
		if err != nil {
			t.Fatal(err)
		}

		// States 0 to k−1 are the cores, which hold all the mass.
		state := func(v int32) int32 {
			if v < 5*k {
				return v % k
			}
			return v - 4*k
		}
		states, degree := n-4*k, p.Graph.Degrees()
		between := make([]float64, states*states)
		link := func(a, b int32, w float64) { between[int(min(a, b))*states+int(max(a, b))] += w }
		for _, e := range edges {
			link(state(e.A), state(e.B), e.W)
		}
		for v := int32(5 * k); v < n; v++ {
			for c := range int32(k) {
				link(state(v), c, p.Reach*degree[v]*likely.At(int(v), c))
			}
		}
		var lumped []graph.Edge
		for at, w := range between {
			if a, b := int32(at/states), int32(at%states); a != b && w > 0 {
				lumped = append(lumped, graph.Edge{A: a, B: b, W: w})
			}
		}
		pi := slices.Concat(slices.Repeat([]float64{1}, k), slices.Repeat([]float64{1e-6}, states-k))
		pairs, err := eigen.Smallest(work.Background(), graph.FromEdges(states, lumped), pi, k, eigen.Within(states, 1e-6))
		if err != nil {
			t.Fatal(err)
		}
		want, err := uncertainty.Minimize(work.Background(), pairs.Vectors, states, k, k, pi)
		if err != nil {
			t.Fatal(err)
		}
		for v := range int32(n) {
			for c := range int32(k) {
				same := floats.MaxIdx(want.Weights[c*k:][:k])
				if w := want.Weights[int(state(v))*k+same]; math.Abs(got.At(int(v), c)-w) > 0.005 {
					t.Fatalf("seed %d: node %d has %.4f in cluster %d, want %.4f", seed, v, got.At(int(v), c), c, w)
				}
			}
		}
	}
}
