package space

import (
	"math"
	"math/rand/v2"
	"testing"
)

func sketchOf(p *Points, count int, centre []float32) *Sketch {
	s := NewSketch(p, (count+Lanes-1)/Lanes)
	s.Pack(0, firstRows(count), centre)
	return s
}

// sifted returns the cost of each point that passes a limit.
func sifted(s *Sketch, v *Probe, limit float32) map[int32]float32 {
	found := map[int32]float32{}
	var out [Lanes]float32
	for block := 0; block < len(s.heads); block++ {
		var lanes uint32
		block, lanes = s.Sift(v, block, len(s.heads), limit, &out)
		for lane := range Lanes {
			if lanes>>lane&1 != 0 {
				found[s.IDs(block)[lane]] = out[lane]
			}
		}
	}
	return found
}

func TestEstimatesAreClose(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for _, dim := range []int{5, 32, 257, 3000} {
		p := randomPoints(rng, 101, dim, false)
		s := sketchOf(p, 100, p.Row(100))
		var v Probe
		// A point itself is the query whose product comes nearest to overflowing.
		for query := range 10 {
			s.Aim(&v, p.Row(query), p.Row(100), false)
			found := sifted(s, &v, Inf)
			for row := range 100 {
				want := math.Pow(p.Distance(row, query), 2)
				allowed := 0.03 * p.Distance(row, 100) * p.Distance(query, 100)
				if got, ok := found[int32(row)]; !ok || math.Abs(float64(got)-want) > allowed || row == query && got != 0 {
					t.Fatalf("dim %d: cost %g, want %g ± %g", dim, got, want, allowed)
				}
			}
		}
	}
}

func TestAnExactProbeLosesNothing(t *testing.T) {
	eachCase(func(_ *rand.Rand, p *Points, _ *Blocks) {
		s := sketchOf(p, 30, p.Row(30))
		var v Probe
		s.Aim(&v, p.Row(31), p.Row(30), true)
		for row, cost := range sifted(s, &v, Inf) {
			if !near(p.FromCost(cost), float32(p.Distance(int(row), 31))) {
				t.Fatalf("dim %d: the cost of row %d is not exact", p.Dim, row)
			}
			if _, ok := sifted(s, &v, cost*1.0001+1e-9)[row]; !ok {
				t.Fatalf("dim %d: row %d was ruled out", p.Dim, row)
			}
		}
	})
}
