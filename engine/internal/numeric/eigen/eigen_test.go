package eigen

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// builder collects the edges of a test graph.
type builder struct {
	n     int
	edges []graph.Edge
}

func (b *builder) link(i, j int, w float64) {
	b.edges = append(b.edges, graph.Edge{A: int32(i), B: int32(j), W: w})
}

// torus adds a grid with wrapped sides, whose eigenvalues come in fours.
func (b *builder) torus(side int) *builder {
	for r := range side {
		for c := range side {
			b.link(b.n+r*side+c, b.n+r*side+(c+1)%side, 1)
			b.link(b.n+r*side+c, b.n+(r+1)%side*side+c, 1)
		}
	}
	b.n += side * side
	return b
}

// blobs adds random graphs in a chain, joined by edges of the given weight.
func (b *builder) blobs(rng *rand.Rand, join float64, sizes ...int) *builder {
	for g, size := range sizes {
		for i := 1; i < size; i++ {
			for _, j := range rng.Perm(i)[:min(i, 4)] {
				b.link(b.n+i, b.n+j, math.Exp(2*rng.NormFloat64()))
			}
		}
		if g > 0 && join > 0 {
			b.link(b.n-1, b.n, join)
		}
		b.n += size
	}
	return b
}

func (b *builder) graph() *graph.Graph { return graph.FromEdges(b.n, b.edges) }

func testGraphs(rng *rand.Rand) map[string]*graph.Graph {
	star, path := &builder{n: 300}, &builder{n: 400}
	for i := 1; i < star.n; i++ {
		star.link(0, i, 1)
	}
	for i := 1; i < path.n; i++ {
		path.link(i-1, i, 1)
	}
	return map[string]*graph.Graph{
		"torus":         new(builder).torus(20).graph(),
		"twin tori":     new(builder).torus(13).torus(13).graph(),
		"star":          star.graph(),
		"path":          path.graph(),
		"expander":      new(builder).blobs(rng, 0, 400).graph(),
		"barely joined": new(builder).blobs(rng, 1e-9, 200, 5, 100, 3, 90).graph(),
		"components":    new(builder).blobs(rng, 0, 150, 1, 2, 120, 80).graph(),
		"tiny":          new(builder).blobs(rng, 0, 9, 12).graph(),
	}
}

func TestSmallestMatchesDenseSolver(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	graphs := testGraphs(rng)
	for _, name := range slices.Sorted(maps.Keys(graphs)) {
		g := graphs[name]
		uneven, degree := make([]float64, g.N), g.Degrees()
		for i := range uneven {
			uneven[i], degree[i] = 0.1+rng.Float64(), max(degree[i], 1e-3)
		}
		for _, pi := range [][]float64{degree, uneven} {
			a := mat.NewSymDense(g.N, nil)
			for i, d := range g.Degrees() {
				a.SetSym(i, i, d/pi[i])
				to, w := g.Row(i)
				for e, j := range to {
					a.SetSym(i, int(j), -w[e]/math.Sqrt(pi[i]*pi[j]))
				}
			}
			var reference mat.EigenSym
			if !reference.Factorize(a, false) {
				t.Fatal("gonum failed")
			}
			want := reference.Values(nil)
			for _, m := range []int{1, 3, 10, 21} {
				p, err := Smallest(work.Background(), g, pi, m, Options{})
				if err != nil || !p.Converged {
					t.Fatalf("%s, m = %d: error %v, or not converged", name, m, err)
				}
				for j, v := range p.Values {
					if math.Abs(v-want[j]) > 1e-6*want[j]+1e-13*want[g.N-1] {
						t.Errorf("%s, m = %d: eigenvalue %d is %g, want %g", name, m, j, v, want[j])
					}
				}
				// In the symmetric form the vectors are √(π/Σπ)·ψ.
				u := mat.NewDense(g.N, m, p.Vectors)
				for i := range g.N {
					if u.At(i, 0) != 1 {
						t.Fatalf("%s: ψ₀ is not 1", name)
					}
					floats.Scale(math.Sqrt(pi[i]/floats.Sum(pi)), u.RawRowView(i))
				}
				checkPairs(t, name, a, u, p.Values, 1e-4*want[g.N-1])
			}
		}
	}
}

// checkPairs requires orthonormal columns with small residuals.
func checkPairs(t *testing.T, name string, a mat.Matrix, u *mat.Dense, values []float64, tol float64) {
	t.Helper()
	var gram, image, scaled mat.Dense
	gram.Mul(u.T(), u)
	image.Mul(a, u)
	scaled.Mul(u, mat.NewDiagDense(len(values), values))
	if !mat.EqualApprox(&gram, mat.NewDiagDense(len(values), slices.Repeat([]float64{1}, len(values))), 1e-7) {
		t.Errorf("%s: %d vectors are not orthonormal", name, len(values))
	}
	if image.Sub(&image, &scaled); mat.Norm(&image, 2) > tol {
		t.Errorf("%s: residual of %d vectors is %g", name, len(values), mat.Norm(&image, 2))
	}
}

func TestSmallestOnALargeTorusMatchesClosedForm(t *testing.T) {
	const side = 120
	g := new(builder).torus(side).graph()
	var want []float64
	for p := -3.0; p <= 3; p++ {
		for q := -3.0; q <= 3; q++ {
			want = append(want, 1-(math.Cos(2*math.Pi*p/side)+math.Cos(2*math.Pi*q/side))/2)
		}
	}
	slices.Sort(want)
	var first *Pairs
	for _, threads := range []int{1, 3} {
		p, err := Smallest(&work.Env{Ctx: t.Context(), Threads: threads}, g, g.Degrees(), 13, Options{Tol: 1e-4})
		if err != nil || !p.Converged || !floats.EqualApprox(p.Values, want[:13], 1e-9) {
			t.Fatalf("got %v, error %v; want %v", p.Values, err, want[:13])
		}
		if first = cmp.Or(first, p); !slices.Equal(first.Vectors, p.Vectors) {
			t.Error("the vectors depend on the number of threads")
		}
	}
}

func TestLargestMatchesDenseSolver(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct{ n, rank int }{{7, 7}, {200, 200}, {200, 3}} {
		n := c.n
		// An indefinite matrix with known eigenvalues, the top one repeated.
		q := mat.NewDense(n, n, nil)
		q.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, q)
		var qr mat.QR
		qr.Factorize(q)
		qr.QTo(q)
		want := make([]float64, n)
		for i := range c.rank {
			want[i] = 5 - 20*float64(max(0, i-1))/float64(n)
		}
		var a mat.Dense
		a.Product(q, mat.NewDiagDense(n, want), q.T())
		p, err := Largest(work.Background(), n, func(dst, src []float64, cols int) error {
			mat.NewDense(n, cols, dst).Mul(&a, mat.NewDense(n, cols, src))
			return nil
		}, 5, Options{})
		if err != nil || !p.Converged || !floats.EqualApprox(p.Values, want[:5], 1e-8) {
			t.Fatalf("%v: got %+v, error %v; want %v", c, p.Values, err, want[:5])
		}
		checkPairs(t, "indefinite", &a, mat.NewDense(n, 5, p.Vectors), p.Values, 1e-4)
	}
}

func TestSmallestStopsWhenCancelled(t *testing.T) {
	g := new(builder).torus(30).graph()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	env := &work.Env{Ctx: ctx, Threads: 2, Progress: func(string, float64) { cancel() }}
	if _, err := Smallest(env, g, g.Degrees(), 5, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSmallestWithAFewHeavyNodes(t *testing.T) {
	g := new(builder).torus(20).graph()
	pi := slices.Repeat([]float64{1e-11}, g.N)
	pi[0], pi[210] = 1, 1
	p, err := Smallest(work.Background(), g, pi, 2, Options{Tol: 1e-3})
	if err != nil || !p.Converged {
		t.Fatalf("error %v, or not converged", err)
	}
	// The two are opposite on the torus, so ψ₁ is ±1 on them and harmonic between.
	if a, b, between := p.Vectors[1], p.Vectors[2*210+1], p.Vectors[2*105+1]; math.Abs(a*b+1) > 1e-6 || math.Abs(between) > 1e-3 {
		t.Errorf("ψ₁ is %g and %g on the heavy nodes and %g midway", a, b, between)
	}
}
