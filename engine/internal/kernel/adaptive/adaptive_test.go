package adaptive

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func input(t *testing.T, n, dim int, value func(i, axis int) float64) Input {
	t.Helper()
	points := &space.Points{N: n, Dim: dim, X: make([]float32, n*dim)}
	for at := range points.X {
		points.X[at] = float32(value(at/dim, at%dim))
	}
	lists, err := neighbors.Find(work.Background(), points, Neighbors(n, dim))
	if err != nil {
		t.Fatal(err)
	}
	ones := slices.Repeat([]float64{1}, n)
	return Input{Lists: lists, Points: points, Count: ones, Mass: ones, Temper: true, Join: true}
}

func TestDecayMatchesExp(t *testing.T) {
	for x := 0.0; x < 690; x += 0.037 {
		if got, want := decay(x), math.Exp(-x); math.Abs(got/want-1) > 1e-5 {
			t.Fatalf("decay(%g) = %g, want %g", x, got, want)
		}
	}
}

func TestGraphIsSymmetricAndJoined(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	net, err := Build(work.Background(), input(t, 600, 2, func(i, _ int) float64 { return float64(i%3*100) + rng.NormFloat64() }))
	if err != nil {
		t.Fatal(err)
	}
	g := net.Similarity
	if _, joined := g.Components(); net.Components != 3 || joined != 1 {
		t.Errorf("%d components, and %d once joined", net.Components, joined)
	}
	for i := range g.N {
		for e := g.Start[i]; e < g.Start[i+1]; e++ {
			j := g.To[e]
			to, _ := g.Row(int(j))
			at := slices.Index(to, int32(i))
			if back := g.Start[j] + at; at < 0 || g.W[back] != g.W[e] || net.Terrain.Flux.W[back] != net.Terrain.Flux.W[e] || !(g.W[e] > 0) {
				t.Fatalf("edge %d–%d is not positive and the same both ways", i, j)
			}
		}
	}
}

// The flux through a vertical cut of a Gaussian cloud follows its marginal density.
func TestFluxFollowsTheDensity(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	in := input(t, 50_000, 2, func(int, int) float64 { return rng.NormFloat64() })
	net, err := Build(work.Background(), in)
	if err != nil {
		t.Fatal(err)
	}
	through := func(x float32) (flux float64) {
		for i := range in.Points.N {
			to, w := net.Terrain.Flux.Row(i)
			for e, j := range to {
				if in.Points.Row(i)[0] < x && in.Points.Row(int(j))[0] >= x {
					flux += w[e]
				}
			}
		}
		return flux
	}
	for _, x := range []float32{1, 2} {
		if got, want := (through(x)+through(-x))/2/through(0), math.Exp(-float64(x*x)/2); math.Abs(got/want-1) > 0.2 {
			t.Errorf("at %g the flux is %.3f of the peak, want %.3f", x, got, want)
		}
	}
}

func TestScatterTellsRandomFromRegular(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, dim := range []int{1, 2, 3} {
		if got := scatter(input(t, 3000, dim, func(int, int) float64 { return rng.Float64() }), 7); got < 0.95 {
			t.Errorf("random points in %d dimensions have scatter %.2f", dim, got)
		}
	}
	if got := scatter(input(t, 1600, 2, func(i, axis int) float64 { return float64([]int{i % 40, i / 40}[axis]) }), 7); got > 0.6 {
		t.Errorf("a grid has scatter %.2f", got)
	}
}
