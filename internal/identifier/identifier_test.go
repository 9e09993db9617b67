package identifier

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestNamed(t *testing.T) {
	for want, names := range map[bool][]string{
		true:  {"id", "user_id", "userId", "ID_user", "order_no", "Sample Number", "rownames", "Unnamed: 0", "key"},
		false: {"paid", "monkey", "humid", "number_of_rooms", "casino"},
	} {
		for _, name := range names {
			if Named(name) != want {
				t.Errorf("%q: want %v", name, want)
			}
		}
	}
}

func TestValuesTellIdentifiersFromMeasurements(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 1))
		column := func(n int, value func(i int) float64) (values []float64) {
			for i := range n {
				values = append(values, math.Round(value(i)))
			}
			return values
		}
		places, last := rng.Perm(3000), 0.0
		for name, c := range map[string]struct {
			values []float64
			want   bool
		}{
			"row numbers":        {column(8, func(i int) float64 { return float64(i) }), true},
			"shuffled with gaps": {column(600, func(i int) float64 { return float64(places[i]) }), true},
			"in tens":            {column(300, func(i int) float64 { return float64(10*places[i]%3000 + 3000*i) }), true},
			"a skipping counter": {column(200, func(int) float64 { last += 1 + 5000*rng.Float64(); return last }), true},
			"incomes":            {column(200, func(int) float64 { return 5e4 + 1e4*rng.NormFloat64() }), false},
			"sorted populations": {slices.Sorted(slices.Values(column(200, func(int) float64 { return 1e7 * math.Exp(rng.NormFloat64()) }))), false},
			"ages":               {column(200, func(int) float64 { return 18 + 60*rng.Float64() }), false},
		} {
			if got := Serial(c.values) || Counter(c.values); got != c.want {
				t.Errorf("seed %d, %s: got %v", seed, name, got)
			}
		}
	}
	if !Whole([]float64{1, math.NaN(), -3}) || Whole([]float64{1, 2.5}) {
		t.Error("Whole is wrong")
	}
}
