package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// drawPatches makes a jittered square grid, of the given side and unit steps, at each corner.
func drawPatches(side int, corners ...[2]float64) sample {
	i := -1
	return drawRows(2, side*side*len(corners), len(corners), func(rng *rand.Rand, patch int) []float64 {
		i++
		at := i / len(corners)
		return []float64{corners[patch][0] + float64(at%side) + 0.2*rng.Float64(), corners[patch][1] + float64(at/side) + 0.2*rng.Float64()}
	})
}

// drawNested makes two groups of three patches. Everything is linked, the
// groups much more faintly than the patches within them.
func drawNested() sample {
	return drawPatches(5, [2]float64{0, 0}, [2]float64{6.8, 0}, [2]float64{3.4, 6.8}, [2]float64{15.2, 0}, [2]float64{22, 0}, [2]float64{18.6, 6.8})
}

func (s sample) withRow(group int, row ...float64) sample {
	s = s.pick(append(upTo(len(s.truth)), 0))
	for a, x := range row {
		s.Columns[a].Numbers[len(s.truth)-1] = x
	}
	s.truth[len(s.truth)-1] = group
	return s
}

func upTo(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

func clusterSizes(r *Result) (sizes []int) {
	for _, c := range r.Clusters {
		sizes = append(sizes, c.Size)
	}
	return sizes
}

func TestGapRulesAndThresholds(t *testing.T) {
	s := drawNested()
	for _, c := range []struct {
		options string
		sizes   []int
		warning string
	}{
		{"select=first_gap", []int{75, 75}, ""},
		{"select=last_gap", []int{25, 25, 25, 25, 25, 25}, ""},
		{"select=last_gap max_k=5", []int{75, 75}, ""},
		{"select=last_gap min_certainty=0.995", []int{75, 75}, ""},
		{"select=first_gap min_gap=1e6", []int{150}, "no k from 2 to 20 has both a gap above min_gap=1e+06"},
		{"select=first_gap min_certainty=1", []int{150}, "certainties above min_certainty=1"},
		{"select=first_gap k=6", []int{25, 25, 25, 25, 25, 25}, ""},
		{"select=first_gap k=4", []int{50, 50, 25, 25}, "k=4 does not meet the conditions of select=first_gap"},
	} {
		r := fitSound(t, s.Table, "scale=none kernel=diffusion "+c.options)
		if !slices.Equal(clusterSizes(r), c.sizes) || c.warning == "" && r.Warnings != nil || c.warning != "" && !hasWarning(r, c.warning) {
			t.Errorf("%s: sizes %v, warnings %q", c.options, clusterSizes(r), r.Warnings)
		}
		for _, candidate := range r.Spectrum {
			if candidate.Chosen != (candidate.K == r.K) {
				t.Errorf("%s: %+v", c.options, candidate)
			}
		}
	}
}

func TestWindowWidensForManyClusters(t *testing.T) {
	var corners [][2]float64
	for i := range 30 {
		corners = append(corners, [2]float64{7.4 * float64(i%6), 7.4 * float64(i/6)})
	}
	s := drawPatches(5, corners...)
	r := fitSound(t, s.Table, asIn2009)
	if expectGroups(t, s, r, 30, 1); summaryValue(r, "components") != int64(1) {
		t.Errorf("the patches should be linked: %v", r.Summary)
	}
}

func TestDisconnectedParts(t *testing.T) {
	// Three patches, a pair near the third, and an item on its own.
	s := drawPatches(5, [2]float64{0, 0}, [2]float64{100, 0}, [2]float64{300, 0}).withRow(2, 330, 0).withRow(2, 331, 0).withRow(0, 0, 22)
	for _, c := range []struct {
		options string
		sizes   []int
	}{
		{"", []int{25, 25, 25, 2}},
		{"outliers=keep", []int{25, 25, 25, 2, 1}},
		{"k=3", []int{27, 25, 25}},
		{"max_k=3", []int{27, 25, 25}},
		{"k=3 outliers=keep", []int{27, 26, 25}},
	} {
		r := fitSound(t, s.Table, asIn2009+" "+c.options)
		if !slices.Equal(clusterSizes(r), c.sizes) || summaryValue(r, "components") != int64(5) || !hasWarning(r, "disconnected parts") {
			t.Errorf("%s: sizes %v, warnings %q", c.options, clusterSizes(r), r.Warnings)
		}
		for _, cluster := range r.Clusters {
			if math.Abs(cluster.Certainty-1) > 1e-9 {
				t.Errorf("%s: %+v", c.options, cluster)
			}
		}
	}
}

func TestEveryKOnTinyTables(t *testing.T) {
	for n := 2; n <= 7; n++ {
		s := drawBlobs(uint64(n), n, 2, 2, 3)
		for _, options := range []string{asIn2003, asIn2009, asIn2009 + " outliers=keep", "kernel=gaussian select=last_gap"} {
			if r := fitSound(t, s.Table, options+" depth=2"); r.K > max(1, n-2) {
				t.Errorf("%s: %d clusters of %d items", options, r.K, n)
			}
			for k := 2; k <= n; k++ {
				fitSound(t, s.Table, options+" k="+string(rune('0'+k)))
			}
		}
	}
}

func TestPruning(t *testing.T) {
	// The nearer stray item is exposed only once the farther no longer widens the kernel.
	squares := drawTouchingSquares()
	s := squares.withRow(2, 4, 13.8).withRow(3, 15, -30)
	if kept := fitSound(t, s.Table, asIn2009+" outliers=keep"); kept.Clusters[kept.K-1].Size != 1 {
		t.Fatalf("without pruning, a stray item should be a cluster: %v", clusterSizes(kept))
	}
	want := fitSound(t, squares.Table, asIn2009)
	for _, options := range []string{asIn2003, asIn2009 + " outliers=prune", asIn2003 + " k=2"} {
		r := fitSound(t, s.Table, options)
		if r.K != 2 || r.Status[200] != Outlier || r.Status[201] != Outlier || summaryValue(r, "outliers") != int64(2) {
			t.Fatalf("%s: sizes %v", options, clusterSizes(r))
		}
		for i, w := range want.Weights {
			if math.Abs(r.Weights[i]-w) > 1e-4 {
				t.Fatalf("%s: weight %d is %g, and %g had the strays never been there", options, i, r.Weights[i], w)
			}
		}
	}
	if r := fitSound(t, drawBlobs(1, 400, 2, 2, 12).withRow(2, 0, 1e4).Table, "scale=none kernel=gaussian sigma=1 outliers=prune"); r.K != 2 || r.Status[400] != Outlier {
		t.Errorf("with select=auto: sizes %v", clusterSizes(r))
	}
}

func TestDepthMultipliesWeightsAlongThePath(t *testing.T) {
	s := drawNested()
	top, deep := fitSound(t, s.Table, asIn2009), fitSound(t, s.Table, asIn2009+" depth=3")
	expectGroups(t, s, deep, 6, 1)
	var paths []string
	for _, c := range deep.Clusters {
		paths = append(paths, c.Path)
	}
	if slices.Sort(paths); !slices.Equal(paths, []string{"1.1", "1.2", "1.3", "2.1", "2.2", "2.3"}) || len(deep.Transitions) != 36 {
		t.Fatalf("paths %v, %d transitions", paths, len(deep.Transitions))
	}
	// The leaves under a branch share out that branch's weight, at every item.
	for i := range s.truth {
		var sums [2]float64
		for c, cluster := range deep.Clusters {
			sums[top.Labels[cluster.Representative]] += deep.Weights[i*6+c]
		}
		if math.Abs(sums[0]-top.Weights[2*i]) > 1e-9 {
			t.Fatalf("item %d: the leaves add up to %v, the branches are %v", i, sums, top.Weights[2*i:2*i+2])
		}
	}
	members := slices.DeleteFunc(upTo(150), func(i int) bool { return top.Labels[i] != 0 })
	inner := fitSound(t, s.pick(members).Table, asIn2009)
	for at, i := range members {
		want := top.Weights[2*i] * inner.Weights[3*at+int(inner.Labels[at])]
		if got := deep.Weights[6*i+int(deep.Labels[i])]; math.Abs(got-want) > 1e-4 {
			t.Fatalf("item %d has weight %g, want %g", i, got, want)
		}
	}
	if r := fitSound(t, s.Table, asIn2009+" depth=2 max_k=4"); !slices.Equal(clusterSizes(r), []int{75, 25, 25, 25}) || !hasWarning(r, "stopped at max_k=4") {
		t.Errorf("max_k=4: sizes %v, warnings %q", clusterSizes(r), r.Warnings)
	}
}

func TestGapRulesOnTheAdaptiveKernel(t *testing.T) {
	for _, apart := range []float64{7, 100} {
		s := drawBlobs(1, 900, 3, 2, apart)
		for _, rule := range []string{"select=first_gap", "select=last_gap"} {
			expectGroups(t, s, fitSound(t, s.Table, rule), 3, 0.98)
		}
	}
}

func TestDepthWithEveryRule(t *testing.T) {
	s := drawRows(3, 1200, 4, func(rng *rand.Rand, group int) []float64 {
		return []float64{200*float64(group/2) + rng.NormFloat64(), 7*float64(group%2) + rng.NormFloat64()}
	}).withRow(4, 100, 900)
	for _, rule := range []string{"select=auto", "select=first_gap", "select=last_gap", "select=first_gap outliers=prune"} {
		var weights [][]float64
		for _, threads := range []string{" threads=1", " threads=3"} {
			r := fitSound(t, s.Table, "scale=none depth=2 "+rule+threads)
			expectGroups(t, s, r, 4, 0.98)
			weights = append(weights, r.Weights)
		}
		if !sameBits(weights[0], weights[1]) {
			t.Errorf("%s: the weights depend on the threads", rule)
		}
	}
}
