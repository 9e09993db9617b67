package series

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func (s *Series) add(times []float64, value func(t float64) float64) {
	for _, t := range times {
		s.Times, s.Values = append(s.Times, t), append(s.Values, value(t))
	}
	s.Start = append(s.Start, len(s.Times))
}

func TestGapsRepeatsAndShortSeries(t *testing.T) {
	s, line := &Series{Start: []int{0}}, func(t float64) float64 { return 2 * t }
	for _, times := range [][]float64{{0, 1, 2, 3, 4}, {4, 0, 1, 1}, {2, 3}, {}, {0, 1, math.NaN(), 2, 3, 4}} {
		s.add(times, line)
	}
	s.Values[7], s.Values[8] = 1, 3
	axis, points, notes, err := Lay(work.Background(), s)
	if err != nil || !slices.Equal(axis.Times, []float64{0, 1, 2, 3, 4}) || notes != (Notes{Repeated: 1, Short: 1}) {
		t.Fatalf("%v, %+v; %v", axis, notes, err)
	}
	if !slices.Equal(points[5:10], []float32{0, 2, 4, 6, 8}) || !math.IsNaN(float64(points[10])) || !math.IsNaN(float64(points[15])) {
		t.Errorf("points %v", points)
	}
}

func TestTheAxisFollowsTheLengthOfASeries(t *testing.T) {
	s, rng, times := &Series{Start: []int{0}}, rand.New(rand.NewPCG(1, 0)), make([]float64, 30)
	for range 200 {
		for at := range times {
			times[at] = rng.Float64()
		}
		s.add(times, func(t float64) float64 { return 5 + t })
	}
	axis, points, _, _ := Lay(work.Background(), s)
	if len(axis.Times) != len(times) {
		t.Fatalf("%d times", len(axis.Times))
	}
	for at, x := range points {
		if want := 5 + axis.Times[at%len(times)]; math.Abs(float64(x)-want) > 0.03 {
			t.Fatalf("value %d is %g, not %g", at, x, want)
		}
	}
}

func TestASeriesThatEndsEarlyGoesOnAsItsLikeDo(t *testing.T) {
	const width = 24
	s, times := &Series{Start: []int{0}}, make([]float64, width)
	for g := range times {
		times[g] = float64(g)
	}
	value := func(i int, t float64) float64 { return float64(1+i) * (3 + math.Sin(t/float64(2+i%3))) }
	for i := range 60 {
		s.add(times[:width-i%2*10], func(t float64) float64 { return value(i, t) })
	}
	axis, points, _, _ := Lay(work.Background(), s)
	for at, x := range points {
		if want := value(at/width, float64(at%width)); math.Abs(float64(x)/want-1) > 0.1 {
			t.Fatalf("series %d has %g at %d, not %g", at/width, x, at%width, want)
		}
	}
	if again, _ := axis.Place(work.Background(), s); !slices.Equal(again, points) {
		t.Error("the series are placed differently the second time")
	}
}
