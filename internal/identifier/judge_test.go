package identifier

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// places ranks scores that have ties. share picks among the places that tied rows cover.
func places(scores []float64, share func(first, last, dense float64) float64) (ranks []float64) {
	sorted := slices.Sorted(slices.Values(scores))
	levels := slices.Compact(slices.Clone(sorted))
	for _, x := range scores {
		first, _ := slices.BinarySearch(sorted, x)
		last, _ := slices.BinarySearch(sorted, x+0.5)
		ranks = append(ranks, share(float64(first+1), float64(last), float64(slices.Index(levels, x)+1)))
	}
	return ranks
}

func TestJudge(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 2))
		column := func(value func(i int) float64) (values []float64) {
			for i := range 300 {
				values = append(values, math.Round(value(i)))
			}
			rng.Shuffle(len(values), func(i, j int) { values[i], values[j] = values[j], values[i] })
			return values
		}
		between := func(least, most float64) []float64 {
			return column(func(int) float64 { return least + (most-least)*rng.Float64() })
		}
		bell := func(mean, deviation float64) []float64 {
			return column(func(int) float64 { return mean + deviation*rng.NormFloat64() })
		}
		scores := bell(0, 200)
		for i, c := range []struct {
			name   string
			values []float64
			want   Sign
		}{
			{"HomeZip5", between(2000, 2100), Code},
			{"POSTCODE", between(2000, 2100), Code},
			{"trade_code", between(1, 9), Code},
			{"storenum", between(1, 40), Code},
			{"agent", between(1, 90), Code},
			{"x", between(1e4, 1e5-1), Code},
			{"x", between(1e7, 1e8-1), Code},
			{"x", between(2e9, 1e10-1), Long},
			{"x", between(3.43e9, 3.44e9), Long},
			{"x", between(4e15, 6e15), Long},
			{"x", column(func(i int) float64 { return []float64{212, 415, 646}[i%3]*1e7 + 9e6*rng.Float64() }), Long},
			{"x", column(func(i int) float64 { return float64(1100 + i/5*100 + i%5) }), RowNumber},
			{"World rank", between(1, 900), Rank},
			{"x", places(scores, func(first, _, _ float64) float64 { return first }), Rank},
			{"x", places(scores, func(first, last, _ float64) float64 { return (first + last) / 2 }), Rank},
			{"x", places(scores, func(_, _, dense float64) float64 { return dense }), Rank},

			{"lines_of_code", between(10, 900), ""},
			{"stores per zip", between(1000, 3000), ""},
			{"phone", between(0, 60), ""},
			{"sex_code", between(1, 2), ""},
			{"region", between(1, 3), ""},
			{"rank of tea", between(1, 6), ""},
			{"score", between(1, 100), ""},
			{"salary", between(2e4, 1e5), ""},
			{"area", bell(55000, 12000), ""},
			{"northing", bell(5.4e6, 9e3), ""},
			{"revenue", bell(5e8, 7e7), ""},
			{"seconds", between(1.70e9, 1.71e9), ""},
			{"nanoseconds", between(1.70e18, 1.71e18), ""},
			{"hertz", column(func(int) float64 { return 2.4e9 + 1e5*float64(rng.IntN(200)) }), ""},
			{"budget", column(func(int) float64 { return 1e10 * math.Exp(rng.NormFloat64()) }), ""},
			{"zip", []float64{1000.1, 2000.2, 3000.3}, ""},
			{"empty", []float64{math.NaN()}, ""},
		} {
			if got := Judge(c.name, c.values); got != c.want {
				t.Errorf("seed %d, case %d, %s: got %q, want %q", seed, i, c.name, got, c.want)
			}
		}
	}
}
