package features

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestWildValuesDoNotDecideARange(t *testing.T) {
	even := func(extra ...float64) []float64 {
		for i := range 1001 {
			extra = append(extra, float64(i)/1000)
		}
		return extra
	}
	zeros := func(extra ...float64) []float64 { return append(make([]float64, 1000), extra...) }
	for name, c := range map[string]struct {
		values []float64
		want   float64
	}{
		"none":                       {even(), 1},
		"one":                        {even(1e6), 1},
		"at both ends":               {even(-math.MaxFloat64, math.MaxFloat64), 1},
		"a ladder":                   {even(10, 20, 40, 80, 160), 1},
		"a repeated sentinel":        {even(-999, -999, -999, -999, -999), 1},
		"a long tail is tame":        {even(2, 5, 12, 30), 30},
		"a large group is tame":      {even(slices.Repeat([]float64{50}, 100)...), 50},
		"a rare flag":                {zeros(1, 1), 1},
		"a rare flag and a sentinel": {zeros(1, 1, 1, 9999), 1},
		"a handful":                  {[]float64{0, 5, 5.01, 10}, 10},
	} {
		if s := measure(c.values, false); s.width() != c.want {
			t.Errorf("%s: range %v, want %v", name, s.width(), c.want)
		}
	}
}

func TestMomentsAreRightInAnyOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	v := make([]float64, 5000)
	for i := range v {
		v[i] = 40 + 3*rng.ExpFloat64()
	}
	mean, stddev := stat.PopMeanStdDev(v, nil)
	s := measure(v, true)
	if math.Abs(s.mean/s.pre-mean) > 1e-12 || math.Abs(s.stddev/s.pre-stddev) > 1e-12 {
		t.Errorf("got %v ± %v, want %v ± %v", s.mean/s.pre, s.stddev/s.pre, mean, stddev)
	}
	rng.Shuffle(len(v), func(a, b int) { v[a], v[b] = v[b], v[a] })
	if again := measure(v, true); again != s {
		t.Errorf("shuffled: %+v, want %+v", again, s)
	}
}
