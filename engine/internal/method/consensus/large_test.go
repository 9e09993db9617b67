package consensus_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// drawWithRareGroups has three large groups, then groups of 12 and 60 rows in directions of their own, then a stray.
func drawWithRareGroups(n, dim int) Sample {
	group, truth := []int{}, []int{}
	for g, rows := range []int{n / 2, n / 4, n / 4, 12, 60, 1} {
		group = append(group, slices.Repeat([]int{g}, rows)...)
	}
	s := DrawRows(1, len(group), 1, func(rng *rand.Rand, _ int) []float64 {
		g, row := group[len(truth)], make([]float64, dim)
		for a := range row {
			row[a] = rng.NormFloat64() / float64(1+a/8)
		}
		if truth = append(truth, g); g < 3 {
			row[g] += 8
		} else {
			row[dim-g] += 10 * float64(g)
		}
		return row
	})
	s.Truth = truth
	return s.AsVectors()
}

func TestASampleOrAShadowLosesNoRareGroup(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		n, dim int
		fact   string
		most   int64
	}{{48_000, 10, "searched_nodes", 11_000}, {21_000, 140, "searched_dimensions", 64}} {
		s := drawWithRareGroups(c.n, c.dim)
		for _, options := range []string{"", "k=5"} {
			r := FitSound(t, s.Table, options)
			if sizes := ClusterSizes(r); r.K != 5 || sizes[3] != 60 || sizes[4] != 12 || r.Labels[len(r.Labels)-1] >= 0 || s.Agreement(r.Labels) < 0.99 || SummaryValue(r, c.fact).(int64) > c.most {
				t.Errorf("%d rows, %q: sizes %v, %s %v", c.n, options, sizes, c.fact, SummaryValue(r, c.fact))
			}
		}
	}
}

func TestASampleOfOneCloudIsOneCloud(t *testing.T) {
	t.Parallel()
	if r := FitSound(t, DrawBlobs(1, 45_000, 1, 8, 0).Table, ""); r.K != 1 || SummaryValue(r, "searched_nodes").(int64) > 11_000 {
		t.Errorf("sizes %v, from %v nodes", ClusterSizes(r), SummaryValue(r, "searched_nodes"))
	}
}

func TestCommunitiesOfALargeNetwork(t *testing.T) {
	t.Parallel()
	e, s := DrawCommunities(1, 35_000, 35, 4, 0.1)
	for _, options := range []string{"", "k=35"} {
		ExpectGroups(t, s, FitSound(t, e, options), 35, 0.97)
	}
}
