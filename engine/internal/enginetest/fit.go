package enginetest

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
)

// The settings of Korenblum and Shalloway 2003, and of White and Shalloway 2009.
const (
	AsIn2003 = "scale=none kernel=diffusion select=last_gap outliers=prune"
	AsIn2009 = "scale=none kernel=diffusion select=first_gap"
)

// EveryMethod has the options that reach each solver.
var EveryMethod = []string{"", "method=lsd", "method=margin"}

// ParseOptions reads space-separated name=value pairs.
func ParseOptions(text string) (o engine.Options, err error) {
	for pair := range strings.FieldsSeq(text) {
		name, value, _ := strings.Cut(pair, "=")
		if err := o.Set(name, value); err != nil {
			return o, err
		}
	}
	return o, nil
}

// MustParse is [ParseOptions] of a text that must be valid.
func MustParse(t testing.TB, options string) engine.Options {
	t.Helper()
	o, err := ParseOptions(options)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

// FitText fits with options in the form that [ParseOptions] reads.
func FitText(t testing.TB, data engine.Data, options string) (*engine.Result, error) {
	t.Helper()
	return engine.Fit(t.Context(), data, MustParse(t, options))
}

// Answer calls engine.Map or its like, which must succeed.
func Answer[T any](t testing.TB, call func(context.Context, engine.Data, engine.Options) (T, error), data engine.Data, options string) T {
	t.Helper()
	answer, err := call(t.Context(), data, MustParse(t, options))
	if err != nil {
		t.Fatalf("%s: %v", options, err)
	}
	return answer
}

// FitSound fits, and checks all that every result promises.
func FitSound(t testing.TB, data engine.Data, options string) *engine.Result {
	t.Helper()
	r := Answer(t, engine.Fit, data, options)
	if fault := Unsound(r); fault != "" {
		t.Fatalf("%s: %s", options, fault)
	}
	return r
}

// Unsound names a promise that a result breaks, or is empty.
func Unsound(r *engine.Result) string {
	size, first, mass := make([]int, r.K), make([]int, r.K), make([]float64, r.K)
	for i, label := range r.Labels {
		clusters, weights := r.Row(i)
		sum, least, own := 0.0, 0.0, slices.Index(clusters, label)
		if r.K > engine.MostDense {
			least = 0.001 * (1 - 1e-12)
		} else if slices.ContainsFunc(r.Weights[i*r.K:][:r.K], func(w float64) bool { return math.IsNaN(w) != (label < 0) }) {
			return fmt.Sprintf("item %d has label %d and weights %v", i, label, r.Weights[i*r.K:][:r.K])
		}
		for e, w := range weights {
			switch c := clusters[e]; {
			case own >= 0 && w >= least && w <= 1 && (e == own || w < weights[own]) && (e == 0 || clusters[e-1] < c):
				sum, mass[c] = sum+w, mass[c]+w
			default:
				return fmt.Sprintf("item %d has label %d and weights %v", i, label, weights)
			}
		}
		if (label >= 0) != (r.Status[i] == engine.Assigned) || label >= 0 && math.Abs(sum-1) > 1e-12 {
			return fmt.Sprintf("item %d is %v with weights %v", i, r.Status[i], weights)
		}
		if label >= 0 {
			if size[label]++; size[label] == 1 {
				first[label] = i
			}
		}
	}
	for c, cluster := range r.Clusters {
		if size[c] == 0 || cluster.Size != size[c] || math.Abs(cluster.Mass-mass[c]) > 1e-6 || int(r.Labels[cluster.Representative]) != c ||
			c > 0 && (size[c] > size[c-1] || size[c] == size[c-1] && first[c] < first[c-1]) {
			return fmt.Sprintf("cluster %d is %+v, among sizes %v and masses %v", c, cluster, size, mass)
		}
	}
	return ""
}

// SummaryValue returns a fact of the summary, or "absent".
func SummaryValue(r *engine.Result, name string) any {
	for _, f := range r.Summary {
		if f.Name == name {
			return f.Value
		}
	}
	return "absent"
}

// FactOf returns a real fact of the summary, or NaN.
func FactOf(r *engine.Result, name string) float64 {
	if v, ok := SummaryValue(r, name).(float64); ok {
		return v
	}
	return math.NaN()
}

// HasWarning says whether any warning holds the text.
func HasWarning(r *engine.Result, text string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

// ClusterSizes lists the size of each cluster.
func ClusterSizes(r *engine.Result) (sizes []int) {
	for _, c := range r.Clusters {
		sizes = append(sizes, c.Size)
	}
	return sizes
}

// ExpectGroups wants k clusters, and at least the given adjusted Rand index.
func ExpectGroups(t *testing.T, s Sample, r *engine.Result, k int, agreement float64) {
	t.Helper()
	if got := s.Agreement(r.Labels); r.K != k || got < agreement {
		t.Errorf("got %d clusters with ARI %.3f, want %d with %g; %v", r.K, got, k, agreement, r.Warnings)
	}
}

// SameBits says whether two lists are equal, taking NaN to equal NaN.
func SameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) })
}

// CloseTo compares with a relative tolerance.
func CloseTo(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want)
}

// ExpectError wants an error that holds the text.
func ExpectError(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}
