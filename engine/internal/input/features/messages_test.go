package features

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestRefusals(t *testing.T) {
	x := numbers("x", 1, 2)
	for _, c := range []struct {
		Settings
		columns []Column
		want    string
	}{
		{Settings{}, nil, "has 0 columns"},
		{Settings{}, slices.Repeat([]Column{x}, MaxColumns+1), "the limit is 1 to 2000"},
		{Settings{}, []Column{x, numbers("y", 1)}, `column "y" has 1 rows and column "x" has 2`},
		{Settings{}, []Column{vectors("v", 2, 1, 2, 3)}, "do not make vectors of length 2"},
		{Settings{}, []Column{vectors("v", MaxDim+1)}, "the limit is 65536"},
		{Settings{}, []Column{numbers("x", 1, math.Inf(-1)), numbers("y", math.Inf(1), 1)}, `item 0, column "y": +Inf is not a finite number`},
		{Settings{}, []Column{vectors("v", 2, 1, 2, 3, float32(math.Inf(1)))}, `item 1, column "v": +Inf`},
		{Settings{}, []Column{{Name: "c", Codes: []int32{1}, Categories: []string{"a"}}}, "code 1 is beyond"},
		{Settings{Missing: "error"}, []Column{x, categories("c", "a", "")}, `item 1, column "c": the value is missing`},
		{Settings{Missing: "error", Metric: "correlation"}, []Column{x, numbers("y", 3, 2)}, "no direction"},
		{Settings{Metric: "cosine"}, []Column{x}, "at least two columns"},
		{Settings{Metric: "haversine"}, []Column{x, x, x}, "exactly two numbers"},
		{Settings{Metric: "haversine"}, []Column{numbers("lon", 5, 120), x}, `item 1, column "lon": 120 is not a latitude`},
		{Settings{Metric: "mahalanobis"}, []Column{vectors("v", 1025, make([]float32, 1025)...)}, "the limit for metric=mahalanobis is 1024"},
	} {
		if _, err := tryPlace(c.Settings, c.columns...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestWarnings(t *testing.T) {
	const n = 200
	rng := rand.New(rand.NewPCG(1, 1))
	random := func(name string, values int) Column {
		return generated(name, n, func(int) float64 { return float64(rng.IntN(values)) })
	}
	for _, c := range []struct {
		column Column
		want   string
	}{
		{generated("row", n, func(i int) float64 { return float64(1000 + i*7%n) }), "looks like an identifier"},
		{random("store_id", 9), "looks like an identifier"},
		{random("storeId", 9), "looks like an identifier"},
		{random("acid", 9), ""},
		{random("age", n), ""},
		{random("salary", 1e6), ""},
		{random("same", 1), `constant columns have no effect: "same"`},
	} {
		p := place(t, Settings{}, c.column, generated("x", n, func(int) float64 { return rng.Float64() }))
		if !p.warns(c.want) || c.want == "" && p.Warnings != nil {
			t.Errorf("%s: got %q, want %q", c.column.Name, p.Warnings, c.want)
		}
	}
	if p := place(t, Settings{}, generated("x", n, func(i int) float64 { return float64(i%2)*1e12 + rng.Float64() })); !p.warns("100 rows were merged") {
		t.Errorf("rows beyond float32: %q", p.Warnings)
	}
	if p := place(t, Settings{}, random("rating", 5)); p.Warnings != nil {
		t.Errorf("true duplicates: %q", p.Warnings)
	}
}
