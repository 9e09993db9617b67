package community_test

import (
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/autotest"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/propose/community"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestCutsAreNestedAndOneIsThePlanted(t *testing.T) {
	for seed := range uint64(5) {
		g, s := autotest.Communities(seed, 600, 6, 6, 0.1)
		tree := autotest.Must(community.Grow(work.Background(), g, 6))
		if ari := s.Agreement(tree.Cut(6)); ari < 0.98 {
			t.Errorf("seed %d: ARI %.3f", seed, ari)
		}
		tree = autotest.Must(community.Grow(work.Background(), g, 30))
		for k := 3; k <= 30; k++ {
			fine, coarse, pairs := tree.Cut(k), tree.Cut(k-1), map[[2]int32]bool{}
			for i, a := range fine {
				pairs[[2]int32{a, coarse[i]}] = true
			}
			if len(pairs) != k || int(slices.Max(fine)) != k-1 {
				t.Fatalf("seed %d: the cut into %d is not that, or is not within the next", seed, k)
			}
		}
	}
}
