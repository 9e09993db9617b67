package engine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func (e *Edges) link(a, b int, value float64) {
	e.From, e.To, e.Values = append(e.From, int32(a)), append(e.To, int32(b)), append(e.Values, value)
	e.Nodes = max(e.Nodes, a+1, b+1)
}

// edgesOf lists each pair of a matrix once.
func edgesOf(m *mat.SymDense, distances bool) *Edges {
	e := &Edges{Distances: distances}
	for i := range m.SymmetricDim() {
		for j := range i {
			e.link(i, j, m.At(i, j))
		}
	}
	return e
}

// drawCommunities gives each of n nodes some links, all but the share mixing of
// them within its community, which is node%groups.
func drawCommunities(seed uint64, n, groups, links int, mixing float64) (*Edges, sample) {
	e, s, rng := &Edges{Nodes: n}, sample{truth: make([]int, n)}, rand.New(rand.NewPCG(seed, 4))
	for a := range n {
		s.truth[a] = a % groups
		for range links {
			b := rng.IntN(n)
			if rng.Float64() >= mixing {
				b = rng.IntN(n/groups)*groups + a%groups
			}
			e.link(a, b, 1)
		}
	}
	return e, s
}

var everyEdgeRule = []string{"", "select=first_gap", "method=lsd", "method=margin"}

func TestCommunitiesWithHubsAndDanglingNodes(t *testing.T) {
	e, s := drawCommunities(1, 600, 3, 8, 0.05)
	for a := range 600 {
		e.link(600, a, 1) // a hub that knows everyone
		if a%5 == 0 {
			e.link(a, e.Nodes, 1)
		}
	}
	for _, options := range everyEdgeRule {
		for _, k := range []string{"", " k=3"} {
			r := fitSound(t, e, options+k)
			if got := s.agreement(r.Labels[:600]); r.K != 3 || got < 0.95 {
				t.Errorf("%s%s: %d clusters, ARI %.3f", options, k, r.K, got)
			}
		}
	}
}

func TestDistanceListMatchesItsTable(t *testing.T) {
	s := drawTouchingSquares()
	want := fitSound(t, s.Table, asIn2009)
	for _, unit := range []float64{1, 1e-200, 1e200} {
		e := edgesOf(pairwise(s.Table), true)
		for i := range e.Values {
			e.Values[i] *= unit
		}
		r := fitSound(t, e, "kernel=diffusion select=first_gap")
		sigma, _ := summaryValue(r, "sigma").(float64)
		wantSigma, _ := summaryValue(want, "sigma").(float64)
		if !closeTo(r.Spectrum[0].Gap, want.Spectrum[0].Gap, 1e-4) || !slices.Equal(r.Labels, want.Labels) || !closeTo(sigma, wantSigma*unit, 1e-5) {
			t.Errorf("unit %g: got %+v and sigma %g, want %+v", unit, r.Spectrum[0], sigma, want.Spectrum[0])
		}
	}
}

func TestDistancesNeedNotBeMetric(t *testing.T) {
	s := drawBlobs(1, 240, 3, 2, 10)
	e, rng := edgesOf(pairwise(s.Table), true), rand.New(rand.NewPCG(1, 1))
	for i, d := range e.Values {
		if e.Values[i] = d * math.Exp(0.2*rng.NormFloat64()); rng.IntN(3) == 0 {
			e.Values[i] = math.NaN()
		} else if rng.IntN(7) == 0 {
			e.Values[i] = 1e300 // "unrelated"
		}
	}
	for _, options := range everyMethod {
		r := fitSound(t, e, options+" k=3")
		if expectGroups(t, s, r, 3, 0.95); !hasWarning(r, "skipped for a missing value") {
			t.Errorf("%s: warnings %q", options, r.Warnings)
		}
	}
}

func TestListingOrderAndDirectionDoNotMatter(t *testing.T) {
	e, _ := drawCommunities(2, 200, 2, 6, 0.1)
	other := &Edges{}
	for _, i := range rand.New(rand.NewPCG(2, 2)).Perm(len(e.From)) {
		other.link(int(e.To[i]), int(e.From[i]), 1)
		if i%2 == 0 {
			other.link(int(e.From[i]), int(e.To[i]), 1)
		}
	}
	other.Values = nil
	for _, options := range everyEdgeRule {
		if !sameBits(fitSound(t, e, options+" k=2").Weights, fitSound(t, other, options+" k=2").Weights) {
			t.Errorf("%q: the weights differ", options)
		}
	}
}

// Whatever the shape, there is a sound answer, with exactly k clusters if k is given.
func TestAwkwardNetworks(t *testing.T) {
	const n = 3000
	shapes := map[string]*Edges{"star": {}, "pairs": {}, "chain": {}, "no links": {Nodes: 5}, "one pair": {}, "one loop": {}, "empty": {}}
	for a := 1; a < n; a++ {
		shapes["star"].link(0, a, 1)
		shapes["pairs"].link(2*a-2, 2*a-1, 1)
		shapes["chain"].link(a-1, a, 1)
	}
	shapes["one pair"].link(0, 1, 1)
	shapes["one loop"].link(0, 0, 1)
	for name, e := range shapes {
		for _, e.Distances = range []bool{false, true} {
			for _, options := range everyEdgeRule {
				t.Run(fmt.Sprint(name, " ", e.input(), " ", options), func(t *testing.T) {
					if r := fitSound(t, e, options); name == "star" && r.K != 1 {
						t.Errorf("%d clusters", r.K)
					}
					if e.Nodes > 2 && name != "no links" {
						fitSound(t, e, options+" k=2")
					}
				})
			}
		}
	}
}

func TestNegativeSimilarities(t *testing.T) {
	e, s := drawCommunities(4, 100, 2, 12, 0)
	e.link(4, 7, -0.5)
	e.ItemName = func(item int) string { return fmt.Sprintf("'n%d'", item) }
	for _, options := range []string{"", "method=margin", "method=margin cut=rcut"} {
		_, err := fitText(t, e, options)
		expectError(t, err, "the pair ('n4', 'n7') has the similarity -0.5; only method=lsd")
	}
	for _, options := range []string{"method=lsd k=2", "method=margin cut=variance k=2"} {
		expectGroups(t, s, fitSound(t, e, options), 2, 1)
	}
}

func BenchmarkEdges(b *testing.B) {
	for _, pairs := range []int{100_000, 1_000_000} {
		e, _ := drawCommunities(1, pairs/10, 10, 10, 0.1)
		for _, options := range everyMethod {
			b.Run(fmt.Sprint(pairs, " pairs ", options), func(b *testing.B) {
				for b.Loop() {
					fitSound(b, e, options+" k=10")
				}
			})
		}
	}
}

func TestUnlinkedAndMissingNodes(t *testing.T) {
	e, s := drawCommunities(3, 200, 2, 8, 0.02)
	e.link(200, 200, 1)
	e.link(201, 0, 0)
	e.link(202, 0, math.NaN())
	e.Nodes++
	for _, options := range []string{"", "select=first_gap", "method=lsd kernel=adaptive", "method=margin"} {
		r := fitSound(t, e, options+" k=2")
		if s.agreement(r.Labels[:200]) < 0.95 || !slices.Equal(r.Status[200:], []Status{Outlier, Outlier, Missing, Outlier}) {
			t.Errorf("%q: sizes %v, statuses %v", options, clusterSizes(r), r.Status[200:])
		}
		r = fitSound(t, e, options+" k=2 outliers=keep")
		if !slices.Equal(r.Status[200:], []Status{Assigned, Assigned, Missing, Assigned}) {
			t.Errorf("%q, keeping outliers: statuses %v", options, r.Status[200:])
		}
	}
}
