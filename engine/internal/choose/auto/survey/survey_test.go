package survey_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/autotest"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cloud"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/propose/spectral"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/survey"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/adaptive"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func onTable(s enginetest.Sample) survey.Input {
	env, from := work.Background(), autotest.Source(s)
	lists := autotest.Must(neighbors.Find(env, from.Points, adaptive.Neighbors(from.Points.N, from.Points.Dim)))
	net := autotest.Must(adaptive.Build(env, adaptive.Input{Lists: lists, Points: from.Points, Count: from.Mass, Mass: from.Mass, Temper: true, Join: true}))
	return survey.Input{
		Network: spectral.Network{Graph: net.Similarity, Pi: net.Similarity.Degrees(), Terrain: net.Terrain, Components: net.Components},
		Source:  from,
	}
}

func onNetwork(g *graph.Graph) survey.Input {
	ones := slices.Repeat([]float64{1}, g.N)
	return survey.Input{
		Network: spectral.Network{Graph: g, Pi: g.Degrees(), Terrain: valley.FromSimilarities(g, ones), Components: 1, Observed: true},
		Source:  cloud.Source{Mass: ones},
	}
}

func run(in survey.Input, limits survey.Limits) *survey.Survey {
	return autotest.Must(survey.Run(work.Background(), in, limits))
}

func TestGroupsAreFoundAndAccepted(t *testing.T) {
	rings := enginetest.DrawRings(1, 800)
	hoops := enginetest.DrawRows(1, 800, 2, func(rng *rand.Rand, g int) []float64 { // the same, in five columns
		sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
		radius := 1 + 2*float64(g)
		return []float64{radius * cos, radius * sin, 0.1 * rng.NormFloat64(), 0.1 * rng.NormFloat64(), 0.1 * rng.NormFloat64()}
	})
	wide, few := enginetest.DrawBlobs(1, 900, 3, 30, 6), enginetest.DrawBlobs(1, 30, 2, 5, 10)
	g, planted := autotest.Communities(1, 500, 5, 6, 0.2)
	for name, c := range map[string]struct {
		in survey.Input
		enginetest.Sample
	}{"rings": {onTable(rings), rings}, "hoops": {onTable(hoops), hoops}, "wide": {onTable(wide), wide}, "few": {onTable(few), few}, "network": {onNetwork(g), planted}} {
		k := slices.Max(c.Truth) + 1
		for _, given := range []int{0, k} {
			found := run(c.in, survey.Limits{K: given, Max: 100})
			if found.K != k || !found.Levels[k].Accepted() {
				t.Fatalf("%s, k=%d: %d clusters", name, given, found.K)
			}
			if ari := c.Agreement(autotest.Must(found.Partition()).Label); ari < 0.93 {
				t.Errorf("%s, k=%d: ARI %.2f", name, given, ari)
			}
		}
	}
}

func TestOneCloudIsSplitOnlyByForce(t *testing.T) {
	random, _ := autotest.Communities(1, 500, 1, 4, 1)
	for name, in := range map[string]survey.Input{
		"plane": onTable(enginetest.DrawBlobs(1, 500, 1, 2, 0)), "wide": onTable(enginetest.DrawBlobs(1, 500, 1, 12, 0)), "network": onNetwork(random),
	} {
		if found := run(in, survey.Limits{Max: 100}); found.K != 1 || found.Finest() != 1 {
			t.Errorf("%s: %d clusters, and %d supported", name, found.K, found.Finest())
		}
		if found := run(in, survey.Limits{Min: 3, Max: 6}); found.K < 3 || found.K > 6 || found.Levels[found.K].Accepted() {
			t.Errorf("%s, from 3 to 6: %d clusters, or they are accepted", name, found.K)
		}
	}
}

func TestAVoteAtTheCeilingIsCrowded(t *testing.T) {
	g, _ := autotest.Communities(1, 1200, 40, 8, 0.1)
	for ceiling, want := range map[int]bool{30: true, 100: false} {
		if found := run(onNetwork(g), survey.Limits{Max: ceiling}); found.Crowded() != want {
			t.Errorf("%d clusters of at most %d: crowded is %v", found.K, ceiling, !want)
		}
	}
}
