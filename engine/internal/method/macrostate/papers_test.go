package macrostate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// The experiments of Korenblum and Shalloway 2003 and White and Shalloway 2009,
// on generated data of the shapes that they describe.

// drawCurves spaces the given numbers of points evenly along some curves, t from
// 0 to 1, and moves each by up to jitter.
func drawCurves(seed uint64, sizes []int, jitter float64, at func(curve int, t float64) (x, y float64)) Sample {
	rng := rand.New(rand.NewPCG(seed, 1))
	var xs, ys []float64
	var truth []int
	for curve, n := range sizes {
		for i := range n {
			x, y := at(curve, float64(i)/float64(n-1))
			xs, ys = append(xs, x+jitter*(2*rng.Float64()-1)), append(ys, y+jitter*(2*rng.Float64()-1))
			truth = append(truth, curve)
		}
	}
	return Sample{Table: NumberTable(xs, ys), Truth: truth}
}

func drawThreeSpirals(seed uint64) Sample {
	return drawCurves(seed, []int{26, 26, 25}, 0.05, func(arm int, t float64) (x, y float64) {
		turn := math.Sqrt(1 + 24*t) // so that the steps are of nearly equal length
		y, x = math.Sincos(turn + 2*math.Pi*float64(arm)/3)
		return turn * x, turn * y
	})
}

func TestThreeSpiralsUnderAllThreeMatrices(t *testing.T) {
	for seed := range uint64(5) {
		s := drawThreeSpirals(seed)
		for _, matrix := range []string{"kernel=diffusion", "kernel=gaussian balance=degree", "kernel=gaussian balance=uniform"} {
			r := FitSound(t, s.Table, "scale=none select=first_gap "+matrix)
			ExpectGroups(t, s, r, 3, 1)
			if c := r.Clusters[0].Certainty; SummaryValue(r, "components") != int64(1) || c > 0.9999 {
				t.Errorf("%s: the arms should touch, but the certainty is %g", matrix, c)
			}
		}
	}
}

func TestBivariateCases(t *testing.T) {
	for name, draw := range map[string]func(seed uint64) Sample{
		"crescents": func(seed uint64) Sample {
			return drawCurves(seed, []int{30, 22}, 0.01, func(side int, t float64) (x, y float64) {
				y, x = math.Sincos(math.Pi * t)
				if side == 1 {
					return 0.9 - 0.72*x, 0.3 - 0.72*y
				}
				return x, y
			})
		},
		"horseshoe": func(seed uint64) Sample {
			// The horseshoe is four points thick, around a disc of the same density.
			return drawCurves(seed, []int{150, 160}, 0.1, func(outer int, t float64) (x, y float64) {
				radius, angle := 7*math.Sqrt(t), 149*t*math.Pi*(3-math.Sqrt(5))
				if i := math.Round(159 * t); outer == 1 {
					radius, angle = 10+math.Mod(i, 4), 0.09*math.Floor(i/4)
				}
				return radius * math.Cos(angle), radius * math.Sin(angle)
			})
		},
		"parallel strips": func(seed uint64) Sample {
			return drawCurves(seed, []int{50, 36}, 0.1, func(upper int, t float64) (x, y float64) {
				if upper == 1 {
					return 25 + 35*t, 3.8
				}
				return 49 * t, 0
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(5) {
				s := draw(seed)
				ExpectGroups(t, s, FitSound(t, s.Table, AsIn2009), 2, 1)
				r := FitSound(t, s.Table, AsIn2003)
				if name != "horseshoe" {
					ExpectGroups(t, s, r, 2, 1)
					continue
				}
				// Any long, even band has a gap of 4 and certainties of 3/4 when it
				// is cut in half, so the last acceptable clustering does that too.
				if half := r.Spectrum[1]; !r.Spectrum[0].Accepted || r.K != 3 || math.Abs(half.Gap-4) > 0.2 || math.Abs(half.MinCertainty-0.75) > 0.02 {
					t.Errorf("%d clusters from %v", r.K, r.Spectrum[:2])
				}
			}
		})
	}
}

// The published rule does find a gap in some random squares, mostly around a
// few points that chance has set apart, so this counts them.
func TestRandomSquareIsNotClustered(t *testing.T) {
	const squares = 12
	unclustered := 0
	for seed := range uint64(squares) {
		s := DrawRows(seed, 200, 1, func(rng *rand.Rand, _ int) []float64 { return []float64{rng.Float64(), rng.Float64()} })
		if r := FitSound(t, s.Table, AsIn2003); r.K == 1 {
			unclustered++
			if !HasWarning(r, "so there is one cluster") || slices.ContainsFunc(r.Spectrum, func(c engine.Candidate) bool { return c.Accepted }) {
				t.Errorf("seed %d: warnings %v, spectrum %v", seed, r.Warnings, r.Spectrum)
			}
		}
	}
	if t.Logf("%d of %d squares are one cluster", unclustered, squares); unclustered < squares*3/4 {
		t.Error("too few")
	}
}

// drawFourGaussians has unit variance within each group of 50, and about
// ratio² between their centres, in every dimension.
func drawFourGaussians(seed uint64, dim int, ratio float64) Sample {
	return DrawRows(seed, 200, 4, func(rng *rand.Rand, group int) []float64 {
		row := make([]float64, dim)
		for a := range row {
			sign := [3][4]float64{{1, 1, -1, -1}, {1, -1, 1, -1}, {1, -1, -1, 1}}[a%3][group]
			row[a] = ratio*sign + rng.NormFloat64()
		}
		return row
	})
}

func TestFourGaussiansAsTheyApproach(t *testing.T) {
	const draws = 2
	for _, c := range []struct {
		dim          int
		ratio        float64
		found, whole int // the least number of draws that give the groups, and one large cluster
	}{
		{2, 16, 2, 0}, {2, 8, 2, 0}, {2, 4, 2, 0}, {2, 1, 0, 2},
		{20, 4, 2, 0}, {20, 2, 2, 0}, {20, 1, 0, 2}, {20, 0.5, 0, 2},
	} {
		found, whole := 0, 0
		for seed := range uint64(draws) {
			s := drawFourGaussians(seed, c.dim, c.ratio)
			r := FitSound(t, s.Table, AsIn2003)
			if r.K >= 4 && s.Agreement(r.Labels) > 0.85 {
				found++
			}
			if r.Clusters[0].Size > 170 {
				whole++
			}
		}
		t.Logf("%d dimensions, ratio %g: the four groups in %d draws of %d, one large cluster in %d", c.dim, c.ratio, found, draws, whole)
		if found < c.found || whole < c.whole {
			t.Errorf("want at least %d and %d", c.found, c.whole)
		}
	}
}

// drawPyramid stacks ten blocks 4-3-2-1, each a jittered grid of 50 by 40 with
// unit steps, and 3 steps from the next.
func drawPyramid(seed uint64) Sample {
	i := -1
	return DrawRows(seed, 20_000, 10, func(rng *rand.Rand, block int) []float64 {
		i++
		level := [10]float64{0, 0, 0, 0, 1, 1, 1, 2, 2, 3}[block]
		place := [10]float64{0, 1, 2, 3, 0, 1, 2, 0, 1, 0}[block]
		return []float64{
			52*(place+level/2) + float64(i/10%50) + 0.4*rng.Float64(),
			42*level + float64(i/500) + 0.4*rng.Float64(),
		}
	})
}

func TestPyramidOfTenBlocks(t *testing.T) {
	s := drawPyramid(1)
	r := FitSound(t, s.Table, AsIn2009)
	ExpectGroups(t, s, r, 10, 1)
	if SummaryValue(r, "components") != int64(1) || SummaryValue(r, "converged") != int64(1) {
		t.Errorf("summary %v", r.Summary)
	}
}

func BenchmarkPublishedPyramid(b *testing.B) {
	s := drawPyramid(1)
	for b.Loop() {
		FitSound(b, s.Table, AsIn2009)
	}
}
