package input_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

var everyEdgeRule = []string{"", "select=first_gap", "method=lsd", "method=margin"}

func TestCommunitiesWithHubsAndDanglingNodes(t *testing.T) {
	e, s := DrawCommunities(1, 600, 3, 8, 0.05)
	for a := range 600 {
		Link(e, 600, a, 1) // a hub that knows everyone
		if a%5 == 0 {
			Link(e, a, e.Nodes, 1)
		}
	}
	for _, options := range everyEdgeRule {
		for _, k := range []string{"", " k=3"} {
			r := FitSound(t, e, options+k)
			if got := s.Agreement(r.Labels[:600]); r.K != 3 || got < 0.95 {
				t.Errorf("%s%s: %d clusters, ARI %.3f", options, k, r.K, got)
			}
		}
	}
}

func TestDistanceListMatchesItsTable(t *testing.T) {
	s := DrawTouchingSquares()
	want := FitSound(t, s.Table, AsIn2009)
	for _, unit := range []float64{1, 1e-200, 1e200} {
		e := EdgesOf(Pairwise(s.Table), true)
		for i := range e.Values {
			e.Values[i] *= unit
		}
		r := FitSound(t, e, "kernel=diffusion select=first_gap")
		sigma, _ := SummaryValue(r, "sigma").(float64)
		wantSigma, _ := SummaryValue(want, "sigma").(float64)
		if !CloseTo(r.Spectrum[0].Gap, want.Spectrum[0].Gap, 1e-4) || !slices.Equal(r.Labels, want.Labels) || !CloseTo(sigma, wantSigma*unit, 1e-5) {
			t.Errorf("unit %g: got %+v and sigma %g, want %+v", unit, r.Spectrum[0], sigma, want.Spectrum[0])
		}
	}
}

func TestDistancesNeedNotBeMetric(t *testing.T) {
	s := DrawBlobs(1, 240, 3, 2, 10)
	e, rng := EdgesOf(Pairwise(s.Table), true), rand.New(rand.NewPCG(1, 1))
	for i, d := range e.Values {
		if e.Values[i] = d * math.Exp(0.2*rng.NormFloat64()); rng.IntN(3) == 0 {
			e.Values[i] = math.NaN()
		} else if rng.IntN(7) == 0 {
			e.Values[i] = 1e300 // "unrelated"
		}
	}
	for _, options := range EveryMethod {
		r := FitSound(t, e, options+" k=3")
		if ExpectGroups(t, s, r, 3, 0.95); !HasWarning(r, "skipped for a missing value") {
			t.Errorf("%s: warnings %q", options, r.Warnings)
		}
	}
}

func TestListingOrderAndDirectionDoNotMatter(t *testing.T) {
	e, _ := DrawCommunities(2, 200, 2, 6, 0.1)
	other := &engine.Edges{}
	for _, i := range rand.New(rand.NewPCG(2, 2)).Perm(len(e.From)) {
		Link(other, int(e.To[i]), int(e.From[i]), 1)
		if i%2 == 0 {
			Link(other, int(e.From[i]), int(e.To[i]), 1)
		}
	}
	other.Values = nil
	for _, options := range everyEdgeRule {
		if !SameBits(FitSound(t, e, options+" k=2").Weights, FitSound(t, other, options+" k=2").Weights) {
			t.Errorf("%q: the weights differ", options)
		}
	}
}

// Whatever the shape, there is a sound answer, with exactly k clusters if k is given.
func TestAwkwardNetworks(t *testing.T) {
	const n = 3000
	shapes := map[string]*engine.Edges{"star": {}, "pairs": {}, "chain": {}, "no links": {Nodes: 5}, "one pair": {}, "one loop": {}, "empty": {}}
	for a := 1; a < n; a++ {
		Link(shapes["star"], 0, a, 1)
		Link(shapes["pairs"], 2*a-2, 2*a-1, 1)
		Link(shapes["chain"], a-1, a, 1)
	}
	Link(shapes["one pair"], 0, 1, 1)
	Link(shapes["one loop"], 0, 0, 1)
	for name, e := range shapes {
		for _, e.Distances = range []bool{false, true} {
			for _, options := range everyEdgeRule {
				t.Run(fmt.Sprint(name, " distances=", e.Distances, " ", options), func(t *testing.T) {
					if r := FitSound(t, e, options); name == "star" && r.K != 1 {
						t.Errorf("%d clusters", r.K)
					}
					if e.Nodes > 2 && name != "no links" {
						FitSound(t, e, options+" k=2")
					}
				})
			}
		}
	}
}

func TestNegativeSimilarities(t *testing.T) {
	e, s := DrawCommunities(4, 100, 2, 12, 0)
	Link(e, 4, 7, -0.5)
	e.ItemName = func(item int) string { return fmt.Sprintf("'n%d'", item) }
	for _, options := range []string{"", "method=margin", "method=margin cut=rcut"} {
		_, err := FitText(t, e, options)
		ExpectError(t, err, "the pair ('n4', 'n7') has the similarity -0.5; only method=lsd")
	}
	for _, options := range []string{"method=lsd k=2", "method=margin cut=variance k=2"} {
		ExpectGroups(t, s, FitSound(t, e, options), 2, 1)
	}
}

func BenchmarkEdges(b *testing.B) {
	for _, pairs := range []int{100_000, 1_000_000} {
		e, _ := DrawCommunities(1, pairs/10, 10, 10, 0.1)
		for _, options := range EveryMethod {
			b.Run(fmt.Sprint(pairs, " pairs ", options), func(b *testing.B) {
				for b.Loop() {
					FitSound(b, e, options+" k=10")
				}
			})
		}
	}
}

func TestUnlinkedAndMissingNodes(t *testing.T) {
	e, s := DrawCommunities(3, 200, 2, 8, 0.02)
	Link(e, 200, 200, 1)
	Link(e, 201, 0, 0)
	Link(e, 202, 0, math.NaN())
	e.Nodes++
	for _, options := range []string{"", "select=first_gap", "method=lsd kernel=adaptive", "method=margin"} {
		r := FitSound(t, e, options+" k=2")
		if s.Agreement(r.Labels[:200]) < 0.95 || !slices.Equal(r.Status[200:], []engine.Status{engine.Outlier, engine.Outlier, engine.Missing, engine.Outlier}) {
			t.Errorf("%q: sizes %v, statuses %v", options, ClusterSizes(r), r.Status[200:])
		}
		r = FitSound(t, e, options+" k=2 outliers=keep")
		if !slices.Equal(r.Status[200:], []engine.Status{engine.Assigned, engine.Assigned, engine.Missing, engine.Assigned}) {
			t.Errorf("%q, keeping outliers: statuses %v", options, r.Status[200:])
		}
	}
}
