package weights_test

import (
	"math"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights"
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
