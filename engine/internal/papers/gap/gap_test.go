package gap_test

import (
	"math"
	"slices"
	"testing"

	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

func TestGapRulesAndThresholds(t *testing.T) {
	s := DrawNested()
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
		r := FitSound(t, s.Table, "scale=none kernel=diffusion "+c.options)
		if !slices.Equal(ClusterSizes(r), c.sizes) || c.warning == "" && r.Warnings != nil || c.warning != "" && !HasWarning(r, c.warning) {
			t.Errorf("%s: sizes %v, warnings %q", c.options, ClusterSizes(r), r.Warnings)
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
	s := DrawPatches(5, corners...)
	r := FitSound(t, s.Table, AsIn2009)
	if ExpectGroups(t, s, r, 30, 1); SummaryValue(r, "components") != int64(1) {
		t.Errorf("the patches should be linked: %v", r.Summary)
	}
}

func TestDisconnectedParts(t *testing.T) {
	// Three patches, a pair near the third, and an item on its own.
	s := DrawPatches(5, [2]float64{0, 0}, [2]float64{100, 0}, [2]float64{300, 0}).WithRow(2, 330, 0).WithRow(2, 331, 0).WithRow(0, 0, 22)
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
		r := FitSound(t, s.Table, AsIn2009+" "+c.options)
		if !slices.Equal(ClusterSizes(r), c.sizes) || SummaryValue(r, "components") != int64(5) || !HasWarning(r, "disconnected parts") {
			t.Errorf("%s: sizes %v, warnings %q", c.options, ClusterSizes(r), r.Warnings)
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
		s := DrawBlobs(uint64(n), n, 2, 2, 3)
		for _, options := range []string{AsIn2003, AsIn2009, AsIn2009 + " outliers=keep", "kernel=gaussian select=last_gap"} {
			if r := FitSound(t, s.Table, options+" depth=2"); r.K > max(1, n-2) {
				t.Errorf("%s: %d clusters of %d items", options, r.K, n)
			}
			for k := 2; k <= n; k++ {
				FitSound(t, s.Table, options+" k="+string(rune('0'+k)))
			}
		}
	}
}

func TestGapRulesOnTheAdaptiveKernel(t *testing.T) {
	for _, apart := range []float64{7, 100} {
		s := DrawBlobs(1, 900, 3, 2, apart)
		for _, rule := range []string{"select=first_gap", "select=last_gap"} {
			ExpectGroups(t, s, FitSound(t, s.Table, rule), 3, 0.98)
		}
	}
}
