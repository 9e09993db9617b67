package community_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/community"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample/sampletest"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestPlantedCommunitiesAreFound(t *testing.T) {
	for seed := range uint64(5) {
		g, s := sampletest.Communities(seed, 600, 6, 6, 0.1)
		env, rng, items := work.Background(), rand.New(rand.NewPCG(seed, 1)), slices.Repeat([]float64{1}, 600)
		for name, label := range map[string][]int32{
			"by modularity": sampletest.Must(community.At(env, rng, g, 1)),
			"thinned":       sampletest.Must(community.At(env, rng, community.Thinned(rng, g), 1)),
			"from finer":    sampletest.Must(community.Into(env, rng, g, items, 6, 20)),
		} {
			if ari := s.Agreement(label); ari < 0.97 {
				t.Errorf("seed %d, %s: ARI %.3f", seed, name, ari)
			}
		}
		if k := graph.Renumber(sampletest.Must(community.Into(env, rng, g, items, 30, 30))); k != 30 {
			t.Errorf("seed %d: %d communities, not 30", seed, k)
		}
	}
}
