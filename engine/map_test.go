package engine_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

func apartOnMap(places [][2]float32) func(i, j int) float64 {
	return func(i, j int) float64 {
		return math.Hypot(float64(places[i][0]-places[j][0]), float64(places[i][1]-places[j][1]))
	}
}

// nearestTo returns the k items nearest to i, by brute force.
func nearestTo(i, n, k int, distance func(i, j int) float64) []int {
	others, d := slices.Delete(FirstRows(n), i, i+1), make([]float64, n)
	for j := range d {
		d[j] = distance(i, j)
	}
	slices.SortFunc(others, func(a, b int) int { return cmp.Compare(d[a], d[b]) })
	return others[:k]
}

// kinship returns the share of an item's five nearest on the map that are of its group.
func kinship(places [][2]float32, truth []int) float64 {
	same := 0
	for i := range places {
		for _, j := range nearestTo(i, len(places), 5, apartOnMap(places)) {
			if truth[i] == truth[j] {
				same++
			}
		}
	}
	return float64(same) / float64(5*len(places))
}

func TestAMapKeepsGroupsTogether(t *testing.T) {
	// Each group has an axis of its own, so no plane shows more than a few of them.
	corners := DrawRows(1, 1200, 12, func(rng *rand.Rand, group int) []float64 {
		row := make([]float64, 12)
		for a := range row {
			row[a] = rng.NormFloat64()
		}
		row[group] += 6
		return row
	})
	network, communities := DrawCommunities(2, 900, 6, 8, 0.15)
	islands, isles := DrawCommunities(3, 600, 30, 5, 0)
	rings, few := DrawRings(4, 600), DrawBlobs(5, 120, 3, 5, 10)
	for _, c := range []struct {
		name, options string
		data          engine.Data
		truth         []int
	}{
		{"columns", "", corners.Table, corners.Truth},
		{"vectors", "metric=cosine", corners.AsVectors().Table, corners.Truth},
		{"rings", "", rings.Table, rings.Truth},
		{"network", "", network, communities.Truth},
		{"unlinked parts", "", islands, isles.Truth},
		{"distances", "", EdgesOf(Pairwise(few.Table), true), few.Truth},
	} {
		if got := kinship(Answer(t, engine.Map, c.data, c.options), c.truth); got < 0.97 {
			t.Errorf("%s: %.3f of the nearest are of the same group", c.name, got)
		}
	}
}

func TestAMapUnrollsASheet(t *testing.T) {
	roll := DrawRows(1, 1500, 1, func(rng *rand.Rand, _ int) []float64 {
		turn := math.Sqrt(20 + 180*rng.Float64())
		return []float64{turn * math.Cos(turn), 20 * rng.Float64(), turn * math.Sin(turn)}
	})
	places, kept := Answer(t, engine.Map, roll.Table, "scale=none"), 0
	for i := 0; i < len(places); i += 10 {
		onMap := nearestTo(i, len(places), 20, apartOnMap(places))
		for _, j := range nearestTo(i, len(places), 5, roll.Distance) {
			if slices.Contains(onMap, j) {
				kept++
			}
		}
	}
	if share := float64(kept) / (5 * 150); share < 0.95 {
		t.Errorf("%.3f of each row's five nearest are among its twenty nearest on the map", share)
	}
}

func TestAMapIsRepeatable(t *testing.T) {
	s := DrawBlobs(1, 2000, 4, 6, 5)
	want := Answer(t, engine.Map, s.Table, "threads=1")
	if !slices.Equal(Answer(t, engine.Map, s.Table, "threads=5 k=2"), want) {
		t.Error("the threads or k changed the map")
	}
	if slices.Equal(Answer(t, engine.Map, s.Table, "seed=1"), want) {
		t.Error("the seed changed nothing")
	}
	backwards := FirstRows(2000)
	slices.Reverse(backwards)
	got := Answer(t, engine.Map, s.Pick(backwards).Table, "")
	if slices.Reverse(got); !slices.Equal(got, want) {
		t.Error("the order of the rows changed the map")
	}
}

func TestAMapOfAwkwardData(t *testing.T) {
	star, grid := &engine.Edges{Nodes: 300}, DrawPatches(20, [2]float64{0, 0})
	for leaf := 1; leaf < 290; leaf++ { // the last ten nodes have no links
		Link(star, 0, leaf, math.Pow(10, float64(leaf-150)))
	}
	for name, data := range map[string]engine.Data{
		"one row": NumberTable([]float64{1}), "two rows": NumberTable([]float64{1, 2}), "equal rows": NumberTable([]float64{3, 3, 3}),
		"huge": NumberTable([]float64{1e300, -1e300, 0, 1, 2}), "ties": grid.Table, "star": star,
	} {
		for item, p := range Answer(t, engine.Map, data, "") {
			if radius := math.Hypot(float64(p[0]), float64(p[1])); !(radius < 50) {
				t.Fatalf("%s: item %d is at %v", name, item, p)
			}
		}
	}
	p := Answer(t, engine.Map, NumberTable([]float64{1, math.NaN(), 5, 1, 9}), "")
	if p[0] != p[3] || p[0] == p[2] || !math.IsNaN(float64(p[1][0])) || !math.IsNaN(float64(p[1][1])) {
		t.Errorf("equal rows share a place, and a missing one has none; got %v", p)
	}
}

func TestAMapRefusesAndStops(t *testing.T) {
	s := DrawBlobs(1, 3000, 3, 2, 6)
	_, err := engine.Map(t.Context(), nil, engine.Options{})
	ExpectError(t, err, "the data is nil")
	_, err = engine.Map(t.Context(), s.Table, engine.Options{MaxMemory: 1 << 20})
	ExpectError(t, err, "the map would need about")

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = engine.Map(ctx, s.Table, engine.Options{Progress: func(stage string, done float64) {
		if stage == "map" && done > 0.5 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled half way: got %v", err)
	}
}

func BenchmarkMap(b *testing.B) {
	s := DrawBlobs(1, 100_000, 10, 32, 6)
	for b.Loop() {
		Answer(b, engine.Map, s.Table, "")
	}
}
