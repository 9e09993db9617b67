package uncertainty

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
)

// coneEdges returns every direction that is zero at k−1 nodes and negative at none.
func coneEdges(psi rows) [][]float64 {
	var edges [][]float64
	k := psi.k
	for _, nodes := range combin.Combinations(psi.n, k-1) {
		system := mat.NewDense(k, k, nil)
		system.Set(0, 0, 1) // mass 1
		for j, i := range nodes {
			system.SetRow(j+1, psi.row(i))
		}
		if system.Inverse(system) != nil {
			continue
		}
		edge, inside := mat.Col(nil, 0, system), true
		for i := range psi.n {
			inside = inside && floats.Dot(edge, psi.row(i)) > -1e-11
		}
		if inside {
			edges = append(edges, edge)
		}
	}
	return edges
}

// exhaustivePhi returns the least Φ over all the vertices of the feasible region
// at which it is finite. There, each row of M is on an edge of the cone (Appendix B 1).
func exhaustivePhi(psi rows) float64 {
	k, edges, least := psi.k, coneEdges(psi), math.Inf(1)
	m, inverse := mat.NewDense(k, k, nil), mat.NewDense(k, k, nil)
	for _, choice := range combin.Combinations(len(edges), k) {
		for a, e := range choice {
			m.SetRow(a, edges[e])
		}
		if inverse.Inverse(m) != nil {
			continue
		}
		for a, mass := range inverse.RawRowView(0) { // these make the rows sum to (1, 0, …)
			floats.Scale(mass, m.RawRowView(a))
		}
		least = min(least, phi(m.RawMatrix().Data, k))
	}
	return least
}

// With -v this prints the table in docs/published-macrostate.md.
func TestAgainstExhaustiveVertexSearch(t *testing.T) {
	const cases = 100
	for _, c := range []struct {
		name          string
		n, k, centres int
		spread        float64
		leastReached  int
		worstExcess   float64
	}{
		{"3 separate groups", 24, 3, 3, 0.2, 100, 1e-4},
		{"3 overlapping groups", 24, 3, 3, 0.45, 95, 0.15},
		{"one cloud, k = 3", 24, 3, 1, 0.5, 95, 0.15},
		{"4 separate groups", 12, 4, 4, 0.15, 100, 1e-4},
		{"4 overlapping groups", 12, 4, 4, 0.4, 95, 0.15},
		{"one cloud, k = 4", 12, 4, 1, 0.5, 95, 0.15},
	} {
		reached, below, worst := 0, 0, 0.0
		for seed := range uint64(cases) {
			psi, pi := diffusion(seed, c.n, c.k, c.centres, c.spread)
			_, got := startAndMinimum(t, psi, pi)
			excess := got.Phi - exhaustivePhi(psi)
			// The papers place every minimum at a vertex, but where clusters
			// overlap much, a feasible point between vertices can be lower.
			if excess < -1e-4 {
				below++
			}
			if excess < 1e-4 {
				reached++
			}
			worst = max(worst, excess)
		}
		t.Logf("%s: reached in %d of %d, lower still in %d, largest excess %.4f", c.name, reached, cases, below, worst)
		if reached < c.leastReached || below > cases/10 || worst > c.worstExcess {
			t.Errorf("%s: want %d reached and an excess under %g", c.name, c.leastReached, c.worstExcess)
		}
	}
}
