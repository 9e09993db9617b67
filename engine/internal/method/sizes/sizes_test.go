package sizes_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

func drawSquare(seed uint64, n int) Sample {
	return DrawRows(seed, n, 1, func(rng *rand.Rand, _ int) []float64 { return []float64{rng.Float64(), rng.Float64()} })
}

// drawUneven has up to five groups, each half the size of the one before.
func drawUneven(rng *rand.Rand, n, dim int) Sample {
	groups, apart := 1+rng.IntN(5), 3+10*rng.Float64()
	return DrawRows(rng.Uint64(), n, 1, func(rng *rand.Rand, _ int) []float64 {
		row := make([]float64, dim)
		for a := range row {
			row[a] = rng.NormFloat64()
		}
		row[0] += apart * float64(int(rng.ExpFloat64()/math.Ln2)%groups)
		return row
	})
}

// Sizes are drawn around those of an even partition, so every one can be met.
func TestSizesThatCanBeMetAreMet(t *testing.T) {
	t.Parallel()
	for seed := range uint64(80) {
		rng := rand.New(rand.NewPCG(seed, 7))
		n, k := 20+rng.IntN(130), 2+rng.IntN(9)
		s := drawUneven(rng, n, 1+rng.IntN(5))
		var data engine.Data = s.Table
		switch seed % 5 {
		case 0:
			data, _ = DrawCommunities(seed, n, 1+rng.IntN(4), 1+rng.IntN(4), 0.1*float64(rng.IntN(2)))
		case 1:
			data = EdgesOf(Pairwise(s.Table), true)
		case 2: // some rows twice
			data, n = s.Pick(append(FirstRows(n), FirstRows(n/4)...)).Table, n+n/4
		}
		slack := rng.IntN(2) * rng.IntN(n/k)
		least, most := n/k-slack, (n+k-1)/k+slack
		text := []string{fmt.Sprint("k=", k), fmt.Sprint("max_k=", k), fmt.Sprint("min_k=", k), ""}[rng.IntN(4)] +
			[]string{fmt.Sprint(" min_size=", least), fmt.Sprint(" max_size=", most), fmt.Sprint(" min_size=", least, " max_size=", most)}[rng.IntN(3)]
		o := MustParse(t, text)
		o.Tree = seed%2 == 0
		r, err := engine.Fit(t.Context(), data, o)
		if err != nil {
			t.Errorf("seed %d, %d rows, %s: %v", seed, n, text, err)
			continue
		}
		sizes := ClusterSizes(r)
		if Unsound(r) != "" || r.K < max(o.K, o.MinK) || r.K > cmp.Or(o.K, o.MaxK, 100) || sizes[r.K-1] < o.MinSize || sizes[0] > cmp.Or(o.MaxSize, n) {
			t.Errorf("seed %d, %s: sizes %v; %s", seed, text, sizes, Unsound(r))
		}
	}
}

// spread is the mean squared distance from a row to the centre of its cluster.
func spread(s Sample, r *engine.Result) (sum float64) {
	centres := make([][2]float64, r.K)
	for i, c := range r.Labels {
		floats.AddScaled(centres[c][:], 1/float64(r.Clusters[c].Size), s.Features(i))
	}
	for i, c := range r.Labels {
		sum += math.Pow(floats.Distance(centres[c][:], s.Features(i), 2), 2)
	}
	return sum / float64(len(r.Labels))
}

// Squares of area 1/k have a spread of 1/6k.
func TestPartsAreCompact(t *testing.T) {
	s := drawSquare(1, 1800)
	for options, k := range map[string]int{"max_size=200": 9, "k=5 min_size=19%": 5, "max_size=12 max_k=150": 150, "radius=0.2 max_size=25%": 4} {
		if r := FitSound(t, s.Table, options); r.K != k || spread(s, r)*6*float64(k) > 1.15 {
			t.Errorf("%s: %d clusters, %.2f times as spread as squares", options, r.K, spread(s, r)*6*float64(k))
		}
	}
}

func TestOnlyWhatIsTooLargeIsCut(t *testing.T) {
	s := DrawLattice(1, 600, 6, 12)
	for i, g := range s.Truth {
		if g >= 3 { // these join group 0
			s.Truth[i] = 0
			s.Columns[0].Numbers[i] -= 12 * float64(g%3)
			s.Columns[1].Numbers[i] -= 12
		}
	}
	if free, bound := FitSound(t, s.Table, "scale=none"), FitSound(t, s.Table, "scale=none max_size=400 min_size=100"); !SameBits(free.Weights, bound.Weights) {
		t.Error("bounds that were met changed the answer")
	}
	o := MustParse(t, "scale=none max_size=110")
	o.Tree = true
	r, err := engine.Fit(t.Context(), s.Table, o)
	if err != nil || r.K != 6 || !HasWarning(r, "1 of the 3 groups that were found are over max_size") {
		t.Fatalf("%+v, %v", r, err)
	}
	for i, c := range r.Labels {
		if s.Truth[i] != s.Truth[r.Clusters[c].Representative] {
			t.Fatalf("row %d is with another group", i)
		}
	}
	if coarsest, _ := r.Tree.Range(); coarsest == 0 {
		t.Error("the groups that were found are not a coarser level")
	}
}

func TestAShareIsOfTheWeight(t *testing.T) {
	s, rng := drawSquare(2, 500), rand.New(rand.NewPCG(1, 1))
	for _, x := range s.Columns[0].Numbers {
		s.Weights = append(s.Weights, math.Exp(3*x+rng.NormFloat64()))
	}
	for _, options := range []string{"k=8 max_size=12.6%", "k=8 max_size=13% min_size=50", "max_size=13%"} {
		r := FitSound(t, s.Table, options)
		loads := make([]float64, r.K)
		for i, c := range r.Labels {
			loads[c] += s.Weights[i] / floats.Sum(s.Weights)
		}
		if o := MustParse(t, options); r.K != 8 || floats.Max(loads) > o.MaxShare+1e-9 || r.Clusters[7].Size < o.MinSize {
			t.Errorf("%s: shares %.3f of sizes %v", options, loads, ClusterSizes(r))
		}
	}
}

func TestPilesAreNotParted(t *testing.T) {
	piles := NumberTable(slices.Concat(slices.Repeat([]float64{0, 1}, 7), slices.Repeat([]float64{10, 11}, 3)))
	if r := FitSound(t, piles, "k=2 max_size=10"); !slices.Equal(ClusterSizes(r), []int{10, 10}) {
		t.Errorf("sizes %v", ClusterSizes(r))
	}
	for options, want := range map[string]string{"max_size=6": "any that equal it comes to 7", "k=4 min_size=5": "equal rows share a cluster"} {
		_, err := FitText(t, piles, options)
		ExpectError(t, err, want)
	}
}

func TestArithmeticRefusesAtOnce(t *testing.T) {
	table := drawSquare(1, 1000).Table
	for options, want := range map[string]string{
		"k=4 max_size=24%":          "it takes 5 clusters, and k is 4",
		"k=1 max_size=999":          "it takes 2 clusters, and k is 1",
		"max_size=5":                "it takes 200 clusters, and max_k is 100",
		"min_size=20 max_size=1%":   "min_size, 20 items, is more than max_size, 10 items",
		"min_size=350 max_size=400": "cannot both be met",
		"k=7 min_size=15%":          "7 clusters of 150 items need more",
		"max_size=50 method=lsd":    "method=lsd",
		"max_size=50 depth=2":       "depth=2",
	} {
		o := MustParse(t, options)
		o.Progress = func(stage string, _ float64) {
			if stage != "features" {
				t.Errorf("%s reached the stage %q", options, stage)
			}
		}
		_, err := engine.Fit(t.Context(), table, o)
		ExpectError(t, err, want)
	}
	for _, bad := range []string{"max_size=0", "max_size=101%", "max_size=0.5", "max_size=-3"} {
		if _, err := ParseOptions(bad); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

func TestNewStagesCanBeInterrupted(t *testing.T) {
	for options, stage := range map[string]string{
		"max_size=10%": "meeting the sizes", "outliers=background": "finding the background",
		"radius=0.1 linkage=average": "joining groups", "radius=0.1 min_neighbors=5": "finding neighbours",
	} {
		ctx, cancel := context.WithCancel(t.Context())
		o := MustParse(t, options)
		o.Progress = func(now string, _ float64) {
			if now == stage {
				cancel()
			}
		}
		if _, err := engine.Fit(ctx, drawSquare(1, 300).Table, o); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: an interrupt gave %v", options, err)
		}
		cancel()
	}
}
