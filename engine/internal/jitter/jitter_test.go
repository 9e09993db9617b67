package jitter_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/jitter"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// line has a node at each of n whole numbers.
func line(n int, count func(i int) float64) *problem.Problem {
	p := &problem.Problem{Env: work.Background(), N: n, Points: &space.Points{N: n, Dim: 1}}
	for i := range n {
		p.Points.X, p.Count = append(p.Points.X, float32(i)), append(p.Count, count(i))
	}
	p.Mass = slices.Clone(p.Count)
	return p
}

func TestDistinctRowsAreLeftAlone(t *testing.T) {
	if b, err := jitter.Of(line(50, func(int) float64 { return 1 })); b != nil || err != nil {
		t.Errorf("got %v, %v", b, err)
	}
}

func TestAPileBecomesItsRows(t *testing.T) {
	b, err := jitter.Of(line(50, func(i int) float64 { return float64(1 + i/49*29) }))
	if err != nil || b.N != 79 || slices.Max(b.Count) != 1 || slices.Min(b.Mass) != 1 {
		t.Fatalf("got %v, %v", b, err)
	}
	for i, x := range b.Points.X {
		if want := float32(min(i, 49)); i <= 49 && x != want || math.Abs(float64(x-want)) > 1 {
			t.Errorf("copy %d is at %g", i, x)
		}
	}
}

func TestRoundedRowsSpreadByHalfAStep(t *testing.T) {
	for _, rows := range []float64{500, 1e6} {
		p := line(10, func(int) float64 { return rows })
		p.Grain = func(_ []float32, steps []float64) { steps[0] = 1 }
		b, err := jitter.Of(p)
		if err != nil {
			t.Fatal(err)
		}
		var moved []float64
		for i, x := range b.Points.X {
			moved = append(moved, float64(x)-float64(i*10/b.N))
		}
		if deviation := stat.StdDev(moved, nil); b.N > 20_010 || math.Abs(deviation-0.5) > 0.02 || math.Abs(floats.Sum(b.Mass)/rows-10) > 1e-6 {
			t.Errorf("%g rows a value: %d copies of mass %g, moved by %g", rows, b.N, floats.Sum(b.Mass), deviation)
		}
	}
}
