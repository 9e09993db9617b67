package kernel_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// denseDiffusion writes out Eqs. 1 and 24 to 27 with no preconditioning, and
// returns D − S, π, the eigenvalues and ψ₁.
func denseDiffusion(table *engine.Table, diffusion, byDegree bool) (laplacian *mat.SymDense, pi, gamma, slowest []float64) {
	d := Pairwise(table)
	n, meanSquare := d.SymmetricDim(), 0.0
	for i := range n {
		meanSquare += math.Pow(slices.Min(slices.Delete(mat.Row(nil, i, d), i, i+1)), 2) / float64(n)
	}
	laplacian, pi = mat.NewSymDense(n, nil), slices.Repeat([]float64{1}, n)
	for i := range n {
		for j := range i {
			square := d.At(i, j) * d.At(i, j)
			s := math.Exp(-square / (2 * meanSquare))
			if diffusion {
				s /= square
			}
			laplacian.SetSym(i, j, -s)
			laplacian.SetSym(i, i, laplacian.At(i, i)+s)
			laplacian.SetSym(j, j, laplacian.At(j, j)+s)
		}
	}
	scaled := mat.NewSymDense(n, nil)
	for i := range n {
		if byDegree {
			pi[i] = laplacian.At(i, i)
		}
		for j := range i + 1 {
			scaled.SetSym(i, j, laplacian.At(i, j)/math.Sqrt(pi[i]*pi[j]))
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(scaled, true)
	eigen.VectorsTo(&vectors)
	slowest = mat.Col(nil, 1, &vectors)
	for i := range slowest {
		slowest[i] *= math.Sqrt(floats.Sum(pi) / pi[i])
	}
	return laplacian, pi, eigen.Values(nil), slowest
}

func TestPublishedMatricesAgainstDenseSolver(t *testing.T) {
	s := DrawTouchingSquares()
	for _, c := range []struct {
		options             string
		diffusion, byDegree bool
	}{
		{"kernel=diffusion", true, false}, {"kernel=diffusion balance=degree", true, true},
		{"kernel=gaussian", false, true}, {"kernel=gaussian balance=uniform", false, false},
	} {
		t.Run(c.options, func(t *testing.T) {
			r := FitSound(t, s.Table, "scale=none select=first_gap "+c.options)
			ExpectGroups(t, s, r, 2, 1)
			laplacian, pi, gamma, psi := denseDiffusion(s.Table, c.diffusion, c.byDegree)
			for _, got := range r.Spectrum {
				if !CloseTo(got.Eigenvalue, gamma[got.K], 1e-4) || !CloseTo(got.Gap, gamma[got.K]/gamma[got.K-1], 1e-4) {
					t.Errorf("got %+v, want eigenvalue %g after %g", got, gamma[got.K], gamma[got.K-1])
				}
			}
			w := mat.NewDense(len(pi), 2, r.Weights)
			if psi[0]*float64(r.Embedding[0]) < 0 {
				floats.Scale(-1, psi)
			}
			for i, v := range psi {
				// With two clusters, the weights are ψ₁ rescaled to [0, 1].
				want := (v - floats.Min(psi)) / (floats.Max(psi) - floats.Min(psi))
				if math.Abs(float64(r.Embedding[i*r.Axes])-v) > 1e-4 || math.Abs(floats.Max(w.RawRowView(i))-max(want, 1-want)) > 1e-4 {
					t.Fatalf("item %d is at %g with weights %v, want %g and %g", i, r.Embedding[i*r.Axes], w.RawRowView(i), v, want)
				}
			}
			if len(r.Transitions) != 4 {
				t.Fatalf("transitions %v", r.Transitions)
			}
			for _, got := range r.Transitions {
				a, b := w.ColView(got.Source), w.ColView(got.Target)
				rate, overlap := -mat.Inner(b, laplacian, a)/floats.Sum(pi), mat.Inner(b, mat.NewDiagDense(len(pi), pi), a)/floats.Sum(pi)
				if !CloseTo(got.Rate, rate, 1e-4) || !CloseTo(got.Overlap, overlap, 1e-4) {
					t.Errorf("got %+v, want rate %g and overlap %g", got, rate, overlap)
				}
				mass := mat.Dot(a, mat.NewVecDense(len(pi), pi)) / floats.Sum(pi)
				if certainty := r.Clusters[got.Source].Certainty; got.Source == got.Target && !CloseTo(certainty, overlap/mass, 1e-5) {
					t.Errorf("certainty %g, want %g", certainty, overlap/mass)
				}
			}
		})
	}
}

func TestItemWeightActsAsRepeatedRows(t *testing.T) {
	s := DrawTouchingSquares()
	var rows []int
	weighted := *s.Table
	for i := range s.Truth {
		times := 1 + 2*s.Truth[i]*(i%3)
		rows, weighted.Weights = append(rows, slices.Repeat([]int{i}, times)...), append(weighted.Weights, float64(times))
	}
	plain, byWeight, byRows := FitSound(t, s.Table, AsIn2009), FitSound(t, &weighted, AsIn2009), FitSound(t, s.Pick(rows).Table, AsIn2009)
	a, b, c := plain.Spectrum[0], byWeight.Spectrum[0], byRows.Spectrum[0]
	if !CloseTo(b.Gap, c.Gap, 1e-6) || !CloseTo(b.MinCertainty, c.MinCertainty, 1e-6) || CloseTo(b.Gap, a.Gap, 0.05) {
		t.Errorf("plain %+v\nweighted %+v\nrepeated %+v", a, b, c)
	}
}

// Without truncation, the rate between the twins would be 10²⁴ times the others.
func TestNearTwinsDoNotDrownTheSpectrum(t *testing.T) {
	s := DrawTouchingSquares()
	x, y := s.Columns[0].Numbers, s.Columns[1].Numbers
	x[0], y[0], x[2], y[2] = 0, 0, 0.001, 0
	apart := FitSound(t, s.Table, AsIn2009)
	d := Pairwise(s.Table)
	d.SetSym(0, 2, 1e-12)
	twins := FitSound(t, EdgesOf(d, true), "kernel=diffusion select=first_gap")
	if got, want := twins.Spectrum[0].Gap, apart.Spectrum[0].Gap; twins.K != 2 || !CloseTo(got, want, 1e-3) {
		t.Errorf("%d clusters and gap %g, want 2 and %g", twins.K, got, want)
	}
}

func TestPublishedKernelRefusals(t *testing.T) {
	_, err := FitText(t, DrawTouchingSquares().Table, "kernel=gaussian sigma=0.001")
	ExpectError(t, err, "sigma=0.001 is too small")
	wide := DrawBlobs(1, 12_000, 2, 2, 3).Table
	_, err = FitText(t, wide, "kernel=gaussian sigma=50")
	ExpectError(t, err, "kernel=gaussian would link about 72 million pairs among these 12000 rows; the limit is 50 million, which is every pair of 10000 rows")
	_, err = FitText(t, wide, "kernel=gaussian sigma=0.3 max_memory=50MB")
	ExpectError(t, err, "the kernel matrix would need about")
}
