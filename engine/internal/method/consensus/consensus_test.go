package consensus_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// drawCloud makes one group.
func drawCloud(seed uint64, n, dim int, value func(rng *rand.Rand, axis int) float64) Sample {
	return DrawRows(seed, n, 1, func(rng *rand.Rand, _ int) []float64 {
		row := make([]float64, dim)
		for a := range row {
			row[a] = value(rng, a)
		}
		return row
	})
}

// drawSpots makes round Gaussians in the plane, each given as rows, x, y and deviation.
func drawSpots(seed uint64, spots ...[4]float64) Sample {
	var owner []int
	for g, spot := range spots {
		owner = append(owner, slices.Repeat([]int{g}, int(spot[0]))...)
	}
	s := DrawRows(seed, len(owner), len(owner), func(rng *rand.Rand, i int) []float64 {
		spot := spots[owner[i]]
		return []float64{spot[1] + spot[3]*rng.NormFloat64(), spot[2] + spot[3]*rng.NormFloat64()}
	})
	s.Truth = owner
	return s
}

// drawLattice fills a grid, leaving out the points that keep refuses.
func drawLattice(width, height int, keep func(x, y int) bool) Sample {
	var xs, ys []float64
	for i := range width * height {
		if x, y := i%width, i/width; keep(x, y) {
			xs, ys = append(xs, float64(x)), append(ys, float64(y))
		}
	}
	return Sample{Table: NumberTable(xs, ys), Truth: make([]int, len(xs))}
}

func uniformValue(rng *rand.Rand, _ int) float64 { return rng.Float64() }
func normalValue(rng *rand.Rand, _ int) float64  { return rng.NormFloat64() }

func TestOneCloudIsOneCluster(t *testing.T) {
	everywhere := func(int, int) bool { return true }
	for name, s := range map[string]Sample{
		"line":         drawCloud(1, 1000, 1, uniformValue),
		"square":       drawCloud(2, 1500, 2, uniformValue),
		"large square": drawCloud(3, 30_000, 2, uniformValue),
		"small":        drawCloud(4, 25, 2, normalValue),
		"wide":         drawCloud(5, 600, 50, normalValue),
		"strip":        drawCloud(6, 1500, 2, func(rng *rand.Rand, a int) float64 { return rng.Float64() * float64(1+14*a) }),
		"skewed":       drawCloud(7, 1500, 3, func(rng *rand.Rand, _ int) float64 { return math.Exp(rng.NormFloat64()) }),
		"rounded":      drawCloud(8, 5000, 2, func(rng *rand.Rand, _ int) float64 { return math.Round(2 * rng.NormFloat64()) }),
		"rating":       drawCloud(9, 500, 1, func(rng *rand.Rand, _ int) float64 { return float64(rng.IntN(5)) }),
		"ratings":      drawCloud(10, 1500, 6, func(rng *rand.Rand, _ int) float64 { return float64(rng.IntN(5)) }),
		"coins":        drawCloud(11, 1500, 7, func(rng *rand.Rand, _ int) float64 { return float64(rng.IntN(2)) }),
		"grid":         drawLattice(40, 40, everywhere),
		"small grid":   drawLattice(12, 9, everywhere),
		"ruler":        drawLattice(300, 1, everywhere),
		"disc":         drawLattice(50, 50, func(x, y int) bool { return math.Hypot(float64(x-25), float64(y-25)) < 24 }),
	} {
		if r := FitSound(t, s.Table, ""); r.K != 1 || !HasWarning(r, "no cluster structure") {
			t.Errorf("%s: %d clusters of sizes %v, evidence %v, warnings %q", name, r.K, ClusterSizes(r), SummaryValue(r, "evidence"), r.Warnings)
		}
	}
}

func TestChoosesK(t *testing.T) {
	var fifty, crowded [][4]float64
	for i := range 50 {
		fifty = append(fifty, [4]float64{50, float64(i%7) * 6, float64(i/7) * 6, 1})
		crowded = append(crowded, [4]float64{150, float64(i%10) * 5, float64(i/10) * 5, 1})
	}
	for name, c := range map[string]struct {
		Sample
		k     int
		least float64
	}{
		"ten rows":  {DrawBlobs(1, 10, 2, 2, 20), 2, 1},
		"few rows":  {DrawBlobs(2, 30, 3, 2, 12), 3, 1},
		"touching":  {DrawBlobs(3, 2000, 4, 2, 4), 4, 0.85},
		"wide":      {DrawBlobs(4, 600, 3, 200, 10), 3, 0.98},
		"fifty":     {drawSpots(5, fifty...), 50, 0.97},
		"crowded":   {drawSpots(15, crowded...), 50, 0.93},
		"sizes":     {drawSpots(6, [4]float64{3000, 0, 0, 1}, [4]float64{30, 7, 0, 0.5}, [4]float64{300, 0, 8, 1}), 3, 0.98},
		"densities": {drawSpots(7, [4]float64{300, 0, 0, 0.05}, [4]float64{300, 0.5, 0, 0.05}, [4]float64{300, 12, 0, 3}), 3, 0.98},
		"nested":    {drawSpots(8, [4]float64{150, 0, 0, 1}, [4]float64{150, 6, 0, 1}, [4]float64{150, 90, 0, 1}, [4]float64{150, 90, 6, 1}), 4, 0.97},
		"long and thin": {DrawRows(9, 2400, 3, func(rng *rand.Rand, g int) []float64 {
			return []float64{30 * rng.Float64(), float64(g) + 0.12*rng.NormFloat64()}
		}), 3, 0.98},
		"spirals": {DrawRows(10, 1200, 3, func(rng *rand.Rand, g int) []float64 {
			turn := 2 + 7*rng.Float64()
			sin, cos := math.Sincos(turn + 2*math.Pi*float64(g)/3)
			return []float64{turn * cos, turn * sin}
		}), 3, 0.98},
		"one column": {DrawRows(11, 3000, 3, func(rng *rand.Rand, g int) []float64 { return []float64{rng.NormFloat64() + 7*float64(g)} }), 3, 0.98},
		"two ratings": {DrawRows(12, 2000, 2, func(rng *rand.Rand, g int) []float64 {
			rate := func() float64 { return math.Round(min(7, max(1, 2+4*float64(g)+rng.NormFloat64()))) }
			return []float64{rate(), rate()}
		}), 2, 0.9},
		"five rows repeated": {DrawRows(13, 500, 5, func(_ *rand.Rand, g int) []float64 {
			sin, cos := math.Sincos(1.3 * float64(g))
			return []float64{sin, cos}
		}), 5, 1},
		"contracted": {drawSpots(14, [4]float64{15_000, 0, 0, 1}, [4]float64{15_000, 5, 0, 1}, [4]float64{20, 2, 9, 0.3}), 3, 0.96},
	} {
		for _, options := range []string{"", fmt.Sprint("k=", c.k)} {
			r := FitSound(t, c.Table, options)
			if got := c.Agreement(r.Labels); r.K != c.k || got < c.least {
				t.Errorf("%s %s: sizes %v, ARI %.3f; want %d clusters and %.2f", name, options, ClusterSizes(r), got, c.k, c.least)
			}
		}
	}
}

func TestBackgroundNoiseDoesNotJoinClusters(t *testing.T) {
	const groups = 3
	s := DrawRows(1, 3500, 7, func(rng *rand.Rand, g int) []float64 {
		if g == 2*groups {
			return []float64{14 * rng.Float64(), 9*rng.Float64() - 2}
		}
		return []float64{1 + 12*rng.Float64(), 2*float64(g%groups) + rng.Float64()}
	})
	r := FitSound(t, s.Table, "")
	var real Sample
	var labels []int32
	for i, g := range s.Truth {
		if g < 2*groups {
			real.Truth, labels = append(real.Truth, g%groups), append(labels, r.Labels[i])
		}
	}
	if got := real.Agreement(labels); r.K != groups || got < 0.98 {
		t.Errorf("sizes %v, ARI %.3f", ClusterSizes(r), got)
	}
}

func TestStraysAreOutliersAndSmallGroupsAreClusters(t *testing.T) {
	blobs := [][4]float64{{400, 0, 0, 1}, {400, 5, 0, 1}}
	s := drawSpots(1, append(blobs, [4]float64{1, 40, 40, 1}, [4]float64{3, -30, 10, 0.1}, [4]float64{1, 1e9, 0, 1})...)
	for _, options := range []string{"", "k=2"} {
		r := FitSound(t, s.Table, options)
		if r.K != 2 || slices.Contains(r.Status[:800], engine.Outlier) || slices.Contains(r.Status[800:], engine.Assigned) || min(r.Clusters[0].Size, r.Clusters[1].Size) < 380 {
			t.Errorf("%q: sizes %v, last statuses %v", options, ClusterSizes(r), r.Status[798:])
		}
	}
	if r := FitSound(t, s.Table, "outliers=keep"); slices.Contains(r.Status, engine.Outlier) || r.K != 2 {
		t.Errorf("outliers=keep: sizes %v, last statuses %v", ClusterSizes(r), r.Status[798:])
	}
	for _, size := range []int{5, 6, 8, 12, 20} {
		r := FitSound(t, drawSpots(2, append(blobs, [4]float64{float64(size), 2, 15, 0.5})...).Table, "")
		if r.K != 3 || r.Clusters[2].Size != size {
			t.Errorf("a group of %d: sizes %v", size, ClusterSizes(r))
		}
	}
}

func TestWeightsFollowThePosterior(t *testing.T) {
	const apart = 4
	s := drawSpots(1, [4]float64{2000, 0, 0, 1}, [4]float64{2000, apart, 0, 1})
	r := FitSound(t, s.Table, "")
	if r.K != 2 {
		t.Fatalf("%d clusters", r.K)
	}
	right := int(r.Labels[slices.Index(s.Columns[0].Numbers, slices.Max(s.Columns[0].Numbers))])
	if right < 0 {
		right = int(r.Labels[len(r.Labels)-1])
	}
	var off float64
	var midway, deep []float64
	for i, x := range s.Columns[0].Numbers {
		posterior, w := 1/(1+math.Exp(-apart*(x-apart/2))), r.Weights[2*i+right]
		switch off += math.Abs(w-posterior) / float64(len(r.Labels)); {
		case math.Abs(posterior-0.5) < 0.1:
			midway = append(midway, w)
		case posterior > 0.9999:
			deep = append(deep, w)
		}
	}
	if !(off < 0.03) || slices.Min(midway) < 0.3 || slices.Max(midway) > 0.7 || slices.Min(deep) < 0.95 {
		t.Errorf("mean error %.3f; midway rows have %.2f to %.2f, deep ones from %.3f", off, slices.Min(midway), slices.Max(midway), slices.Min(deep))
	}
}

func TestWeakStructureIsReported(t *testing.T) {
	s := DrawBlobs(1, 900, 3, 2, 8)
	r := FitSound(t, s.Table, "k=5")
	if !HasWarning(r, "the structure is weak") || !HasWarning(r, "k=3") || SummaryValue(r, "next_k") != int64(3) {
		t.Errorf("k=5 on three blobs: next_k %v, warnings %q", SummaryValue(r, "next_k"), r.Warnings)
	}
	nested := drawSpots(3, [4]float64{200, 0, 0, 1}, [4]float64{200, 3.3, 0, 1}, [4]float64{200, 30, 0, 1})
	if r = FitSound(t, nested.Table, ""); r.K != 2 || !HasWarning(r, "k=3 fits nearly as well") {
		t.Errorf("two groups that barely part: %d clusters, warnings %q", r.K, r.Warnings)
	}
	if r = FitSound(t, s.Table, "max_k=2"); r.K != 2 || !HasWarning(r, "more than max_k=2") {
		t.Errorf("max_k=2: %d clusters, warnings %q", r.K, r.Warnings)
	}
	r = FitSound(t, s.Table, "")
	for _, c := range r.Spectrum {
		if c.Chosen != (c.K == 3) || c.K > 3 && c.Accepted || c.Chosen && !(c.Accepted && c.Valley > 0.9 && c.MinCertainty > 0.95) {
			t.Errorf("spectrum row %+v", c)
		}
	}
	if len(r.Warnings) > 0 || len(r.Spectrum) < 10 {
		t.Errorf("%d spectrum rows, warnings %q", len(r.Spectrum), r.Warnings)
	}
}

func TestChoosesKInNetworks(t *testing.T) {
	for _, c := range []struct {
		n, groups, links int
		mixing           float64
	}{{2000, 1, 3, 0}, {2000, 1, 2, 0}, {300, 1, 8, 0}, {2000, 10, 8, 0.3}, {40, 2, 3, 0.15}, {3000, 40, 6, 0.1}} {
		e, s := DrawCommunities(1, c.n, c.groups, c.links, c.mixing)
		r := FitSound(t, e, "")
		if got := s.Agreement(r.Labels); r.K != c.groups || got < 0.85 {
			t.Errorf("%+v: sizes %v, ARI %.3f", c, ClusterSizes(r), got)
		}
	}
}

func TestHundredsOfComponentsAreGatheredByDistance(t *testing.T) {
	var clumps [][4]float64
	for i := range 240 {
		clumps = append(clumps, [4]float64{20, float64(i%3*40 + i/3%9), float64(i / 27), 1e-4})
	}
	s := drawSpots(1, clumps...)
	for i := range s.Truth {
		s.Truth[i] %= 3
	}
	if r := FitSound(t, s.Table, "k=3"); s.Agreement(r.Labels) != 1 || SummaryValue(r, "components") != int64(240) {
		t.Errorf("sizes %v from %v components", ClusterSizes(r), SummaryValue(r, "components"))
	}
	for _, method := range EveryMethod {
		if r := FitSound(t, s.Table, method+" max_k=10"); r.K != 10 || !HasWarning(r, "more than max_k=10") {
			t.Errorf("%s: %d clusters, warnings %q", method, r.K, r.Warnings)
		}
	}
}

func TestASmallGroupAmongHalfAMillionIsFound(t *testing.T) {
	s := drawSpots(1, [4]float64{250_000, 0, 0, 1}, [4]float64{249_950, 6, 0, 1}, [4]float64{50, 3, 8, 0.3})
	r := FitSound(t, s.Table, "")
	if small := r.Labels[499_950:]; r.K != 3 || slices.Min(small) != 2 || r.Clusters[2].Size > 52 {
		t.Errorf("sizes %v; the group's labels are %v", ClusterSizes(r), small)
	}
}

func TestFitKeepsRingsWhole(t *testing.T) {
	s := DrawRings(1, 1000)
	for _, options := range []string{"", "k=2"} {
		if ari := s.Agreement(FitSound(t, s.Table, options).Labels); ari < 0.98 {
			t.Errorf("%q: ARI %.3f", options, ari)
		}
	}
}
