package uncertainty

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// orthonormal makes the columns of an n×k matrix orthonormal under pi/Σpi, in place.
func orthonormal(psi []float64, k int, pi []float64) rows {
	total := floats.Sum(pi)
	dot := func(a, b int) (sum float64) {
		for i, p := range pi {
			sum += p / total * psi[i*k+a] * psi[i*k+b]
		}
		return sum
	}
	for a := range k {
		for pass := range 2 * a {
			b := pass % a
			along := dot(a, b)
			for i := range pi {
				psi[i*k+a] -= along * psi[i*k+b]
			}
		}
		length := math.Sqrt(dot(a, a))
		for i := range pi {
			psi[i*k+a] /= length
		}
	}
	return rows{psi, len(pi), k, k}
}

// planted returns a basis for k noisy cluster indicators. Node i is of cluster
// i%k, and most nodes lie far nearer their corner than noise, as real ones do.
func planted(seed uint64, n, k int, noise float64) (rows, []float64) {
	random := rand.New(rand.NewPCG(seed, 2))
	psi, pi := make([]float64, n*k), make([]float64, n)
	for i := range n {
		row, size := psi[i*k:(i+1)*k], noise*math.Pow(random.Float64(), 4)
		for j := range row {
			row[j] = size * random.NormFloat64()
		}
		row[i%k]++
		row[0], pi[i] = 1, 0.5+random.Float64()
	}
	return orthonormal(psi, k, pi), pi
}

// diffusion returns the k slowest eigenvectors of a Gaussian kernel on n points,
// scattered by spread about the given number of centres on the unit circle.
func diffusion(seed uint64, n, k, centres int, spread float64) (rows, []float64) {
	random := rand.New(rand.NewPCG(seed, 3))
	x, y := make([]float64, n), make([]float64, n)
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%centres) / float64(centres))
		x[i], y[i] = cos+spread*random.NormFloat64(), sin+spread*random.NormFloat64()
	}
	laplacian := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i {
			s := math.Exp(-2 * math.Pow(math.Hypot(x[i]-x[j], y[i]-y[j]), 2))
			laplacian.SetSym(i, j, -s)
			laplacian.SetSym(i, i, laplacian.At(i, i)+s)
			laplacian.SetSym(j, j, laplacian.At(j, j)+s)
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(laplacian, true)
	eigen.VectorsTo(&vectors)
	psi, pi := make([]float64, n*k), slices.Repeat([]float64{1}, n)
	for i := range n {
		copy(psi[i*k:(i+1)*k], vectors.RawRowView(i))
		psi[i*k] = 1
	}
	return orthonormal(psi, k, pi), pi
}

// checkInvariants tests what holds of every clustering, converged or not.
func checkInvariants(t *testing.T, c *Clustering, psi rows) {
	t.Helper()
	k, wins := c.K, make([]bool, c.K)
	for i := range psi.n {
		w := c.Weights[i*k : (i+1)*k]
		if floats.Min(w) < 0 || floats.Max(w) > 1 || !(math.Abs(floats.Sum(w)-1) <= 1e-12) {
			t.Fatalf("node %d has weights %v", i, w)
		}
		if linear := psi.image(c.M, i); !floats.EqualApprox(w, linear, 1e-9) {
			t.Fatalf("node %d has weights %v, but Mψ is %v", i, w, linear)
		}
		if best, margin := lead(w); margin > 1e-9 {
			wins[best] = true
		}
	}
	if slices.Contains(wins, false) {
		t.Fatalf("a cluster is nobody's strongest: %v", wins)
	}
	if want := phi(c.M, k); math.Abs(c.Phi-want) > 1e-7 {
		t.Fatalf("Φ is %g from the weights and %g from M", c.Phi, want)
	}
}

func startAndMinimum(t *testing.T, psi rows, pi []float64) (start, best *Clustering) {
	t.Helper()
	start, err := Start(work.Background(), psi.data, psi.n, psi.stride, psi.k, pi)
	if err != nil {
		t.Fatal(err)
	}
	if best, err = Minimize(work.Background(), psi.data, psi.n, psi.stride, psi.k, pi); err != nil {
		t.Fatal(err)
	}
	checkInvariants(t, start, psi)
	checkInvariants(t, best, psi)
	if best.Phi > start.Phi+1e-9 {
		t.Fatalf("refinement raised Φ from %g to %g", start.Phi, best.Phi)
	}
	return start, best
}

func TestInvariantsWhetherOrNotKSuitsTheData(t *testing.T) {
	for seed := range uint64(120) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			psi, pi := diffusion(seed, 12+int(seed%50), 1+int(seed%11), 1+int(seed%5), 0.15*float64(1+seed%4))
			startAndMinimum(t, psi, pi)
		})
	}
}

func TestPlantedClustersAtEveryDegreeOfDegeneracy(t *testing.T) {
	for seed, noise := range []float64{0, 1e-13, 1e-9, 1e-7, 1e-6, 1e-5, 1e-3, 0.03} {
		const n, k = 6000, 8 // large enough to have a working set
		psi, pi := planted(uint64(seed), n, k, noise)
		_, c := startAndMinimum(t, psi, pi)
		if !c.Converged || c.Phi > 1e-9+10*k*k*noise {
			t.Errorf("noise %g: Φ = %g, converged %v", noise, c.Phi, c.Converged)
		}
		for i := range n {
			if a := floats.MaxIdx(c.Weights[i*k : (i+1)*k]); c.Representatives[a]%k != i%k {
				t.Fatalf("noise %g: node %d is in the wrong cluster", noise, i)
			}
		}
	}
}

// With two clusters the weights are ψ₁ rescaled to [0, 1] (Section II B 2).
func TestTwoClustersInClosedForm(t *testing.T) {
	psi, pi := diffusion(1, 40, 4, 2, 0.5)
	psi.k = 2 // and the stride is wider
	_, c := startAndMinimum(t, psi, pi)
	column := mat.Col(nil, 1, mat.NewDense(psi.n, psi.stride, psi.data))
	low, high := floats.Min(column), floats.Max(column)
	a := slices.Index(c.Representatives, floats.MaxIdx(column))
	for i, v := range column {
		if want := (v - low) / (high - low); math.Abs(c.Weights[2*i+a]-want) > 1e-12 {
			t.Fatalf("node %d: got %g, want %g", i, c.Weights[2*i+a], want)
		}
	}
}

// A regular polygon ties every choice, and a square's fourth corner is as far
// outside the triangle of the others as the triangle is high.
func TestSymmetricRings(t *testing.T) {
	for _, n := range []int{3, 4, 5, 6, 8, 12, 60} {
		for k := 3; k <= min(n, 7); k += 2 {
			psi, pi := make([]float64, n*k), slices.Repeat([]float64{1}, n)
			for i := range n {
				psi[i*k] = 1
				for j := 1; j < k; j += 2 {
					psi[i*k+j], psi[i*k+j+1] = math.Sincos(math.Pi * float64(i*(j+1)) / float64(n))
				}
			}
			startAndMinimum(t, orthonormal(psi, k, pi), pi)
		}
	}
}

// Φ is least if the second component is halved into two identical clusters.
func TestSurplusClustersStayDistinct(t *testing.T) {
	const n, k = 240, 4
	psi, pi := make([]float64, n*k), slices.Repeat([]float64{1}, n)
	for i := range n {
		if psi[i*k] = 1; i < n/2 { // a ring, beside a component that the basis cannot split
			psi[i*k+1] = 1
			psi[i*k+2], psi[i*k+3] = math.Sincos(4 * math.Pi * float64(i) / n)
		}
	}
	_, c := startAndMinimum(t, orthonormal(psi, k, pi), pi)
	// Three arcs of a ring have certainty 1/2 each.
	if !c.Converged || floats.Max(c.Certainty) < 0.999 || math.Abs(c.Phi-3*math.Ln2) > 0.15 {
		t.Errorf("certainties %v, converged %v", c.Certainty, c.Converged)
	}
}

func TestClusterOfAlmostNoMass(t *testing.T) {
	const n, k = 500, 5
	psi, pi := planted(4, n, k, 1e-9)
	for i := 2; i < n; i += k {
		pi[i] *= 1e-10
	}
	if _, c := startAndMinimum(t, orthonormal(psi.data, k, pi), pi); floats.Min(c.Certainty[:k]) < 0.01 {
		t.Errorf("certainties %v", c.Certainty)
	}
}

func TestSpentBudgetGivesFeasibleWeights(t *testing.T) {
	psi, pi := planted(5, 8000, 9, 0.2)
	start, best := startAndMinimum(t, psi, pi)
	c, err := minimize(work.Background(), psi, pi, 1000)
	if err != nil {
		t.Fatal(err)
	}
	checkInvariants(t, c, psi)
	if c.Converged || !best.Converged || c.Phi > start.Phi || c.Phi <= best.Phi {
		t.Errorf("Φ = %g (converged %v), from %g, against %g (converged %v) in full", c.Phi, c.Converged, start.Phi, best.Phi, best.Converged)
	}
}

func TestThreadsDoNotChangeTheWeights(t *testing.T) {
	psi, pi := planted(6, 9000, 17, 0.02)
	var results [][]float64
	for _, threads := range []int{1, 3} {
		c, err := Minimize(&work.Env{Ctx: t.Context(), Threads: threads}, psi.data, psi.n, psi.stride, psi.k, pi)
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, append(c.Weights, c.Phi))
	}
	if !slices.Equal(results[0], results[1]) {
		t.Error("one thread and three differ")
	}
}

func TestErrors(t *testing.T) {
	psi, pi := planted(7, 100, 4, 0.1)
	ctx, cancel := context.WithCancel(t.Context())
	env := &work.Env{Ctx: ctx, Threads: 1, Progress: func(string, float64) { cancel() }}
	if _, err := Minimize(env, psi.data, 100, 4, 4, pi); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled during refinement: got %v", err)
	}
	const want = "bring them closer in size"
	for _, data := range [][]float64{slices.Repeat([]float64{1, 1, 0, 0, 1, -1, 0, 0}, 50), slices.Repeat([]float64{math.NaN()}, 400)} {
		if _, err := Minimize(work.Background(), data, 100, 4, 4, pi); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkMinimize(b *testing.B) {
	for _, size := range [][2]int{{100_000, 10}, {1_000_000, 10}, {10_000, 50}, {10_000, 100}} {
		b.Run(fmt.Sprintf("n=%d/k=%d", size[0], size[1]), func(b *testing.B) {
			psi, pi := planted(1, size[0], size[1], 0.01)
			for b.Loop() {
				if _, err := Minimize(work.Background(), psi.data, psi.n, psi.stride, psi.k, pi); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
