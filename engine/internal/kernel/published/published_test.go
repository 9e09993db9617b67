package published

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func randomPoints(n, dim int) *space.Points {
	rng, pts := rand.New(rand.NewPCG(1, 1)), &space.Points{N: n, Dim: dim, X: make([]float32, n*dim)}
	for i := range pts.X {
		pts.X[i] = rng.Float32()
	}
	return pts
}

func entry(g *graph.Graph, i, j int) float64 {
	to, w := g.Row(i)
	if at := slices.Index(to, int32(j)); at >= 0 {
		return w[at]
	}
	return 0
}

// Appendix A, applied to the whole matrix and not through distances.
func TestKernelsAgainstEveryPair(t *testing.T) {
	pts := randomPoints(151, 2)
	pts.X[0], pts.X[1], pts.X[2], pts.X[3] = 0, 0, 0, 1e-9
	var pairs []graph.Edge
	nearest, meanSquare := slices.Repeat([]float64{math.Inf(1)}, pts.N), 0.0
	for i := range pts.N {
		for j := range i {
			d := pts.Distance(i, j)
			pairs, nearest[i], nearest[j] = append(pairs, graph.Edge{A: int32(i), B: int32(j), W: d}), min(nearest[i], d), min(nearest[j], d)
		}
	}
	for _, d := range nearest {
		meanSquare += d * d / float64(pts.N)
	}
	slices.Sort(nearest)
	for _, kernel := range []Kernel{{Diffusion: true}, {}, {Sigma: 0.01}, {Sigma: 1e300}} {
		formula := func(d float64) float64 {
			switch {
			case kernel.Diffusion:
				return math.Exp(-d*d/(2*meanSquare)) / (d * d)
			case kernel.Sigma == 0:
				return math.Exp(-d * d / (2 * meanSquare))
			}
			return math.Exp(-d * d / (2 * kernel.Sigma * kernel.Sigma))
		}
		middle, half := formula(nearest[pts.N/2]), math.Sqrt(0.01/2.220446049250313e-16)
		a, b := kernel, kernel
		fromPoints, errA := a.OnPoints(work.Background(), pts)
		fromList, errB := b.OnDistances(graph.FromEdges(pts.N, pairs))
		if err := errors.Join(errA, errB); err != nil {
			t.Fatal(err)
		}
		for _, pair := range pairs {
			want := min(formula(pair.W), middle*half)
			if want < middle/half {
				want = 0
			}
			for _, g := range []*graph.Graph{fromPoints, fromList} {
				if got := entry(g, int(pair.A), int(pair.B)); math.Abs(got-want) > 1e-4*want || got != entry(g, int(pair.B), int(pair.A)) {
					t.Fatalf("%+v, pair %+v: got %g, want %g", kernel, pair, got, want)
				}
			}
		}
	}
}

func TestPreconditionAndRange(t *testing.T) {
	var chain []graph.Edge
	for i, s := range []float64{1e12, 1, 1, 1e-6, 1, 1e-8, 1} {
		chain = append(chain, graph.Edge{A: int32(i), B: int32(i + 1), W: s})
	}
	g := Precondition(graph.FromEdges(8, chain))
	top := math.Sqrt(MaxRange)
	if math.Abs(entry(g, 0, 1)/top-1) > 1e-12 || entry(g, 3, 4) != 1e-6 || entry(g, 5, 6) != 0 {
		t.Errorf("got %v", g.W)
	}
	if got := Excess(g, slices.Repeat([]float64{1}, 8), 1/top); math.Abs(got-2) > 1e-6 {
		t.Errorf("the excess is %g, want 2", got)
	}
}

// The refusal must come from the sample, before a search from every row.
func TestManyDimensionsAreRefused(t *testing.T) {
	var dense *TooDenseError
	kernel := Kernel{Diffusion: true}
	if _, err := kernel.OnPoints(work.Background(), randomPoints(40_000, 20)); !errors.As(err, &dense) || kernel.Sigma != 0 {
		t.Errorf("got %v, with sigma %g", err, kernel.Sigma)
	}
}
