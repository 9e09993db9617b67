package engine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/metrics"
)

// everyMethod has the options that reach each solver.
var everyMethod = []string{"", "method=lsd", "method=margin"}

// sample is a generated table and the group behind each row.
type sample struct {
	*Table
	truth []int
}

// drawRows makes n rows, dealing them to the groups in turn.
func drawRows(seed uint64, n, groups int, row func(rng *rand.Rand, group int) []float64) sample {
	s, rng := sample{&Table{}, make([]int, n)}, rand.New(rand.NewPCG(seed, 1))
	for i := range n {
		s.truth[i] = i % groups
		for a, x := range row(rng, i%groups) {
			if i == 0 {
				s.Columns = append(s.Columns, Column{Name: fmt.Sprint("x", a)})
			}
			s.Columns[a].Numbers = append(s.Columns[a].Numbers, x)
		}
	}
	return s
}

// drawBlobs puts unit Gaussians on a circle, neighbours the given distance apart.
func drawBlobs(seed uint64, n, groups, dim int, apart float64) sample {
	radius := apart / 2 / math.Sin(math.Pi/float64(max(groups, 2)))
	return drawRows(seed, n, groups, func(rng *rand.Rand, group int) []float64 {
		row := make([]float64, dim)
		row[1], row[0] = math.Sincos(0.5 + 2*math.Pi*float64(group)/float64(groups))
		for a := range row {
			row[a] = radius*row[a] + rng.NormFloat64()
		}
		return row
	})
}

func drawRings(seed uint64, n int) sample {
	return drawRows(seed, n, 2, func(rng *rand.Rand, group int) []float64 {
		sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
		radius := 1 + 2*float64(group) + 0.1*rng.NormFloat64()
		return []float64{radius * cos, radius * sin}
	})
}

// pick returns the given rows.
func (s sample) pick(rows []int) sample {
	picked := sample{&Table{Columns: slices.Clone(s.Columns), Weights: pickRows(s.Weights, rows, 1)}, pickRows(s.truth, rows, 1)}
	for j := range picked.Columns {
		c := &picked.Columns[j]
		c.Numbers, c.Codes, c.Vectors = pickRows(c.Numbers, rows, 1), pickRows(c.Codes, rows, 1), pickRows(c.Vectors, rows, c.Width)
	}
	return picked
}

func pickRows[T any](values []T, rows []int, width int) (picked []T) {
	for _, i := range rows {
		if values != nil {
			picked = append(picked, values[i*width:][:width]...)
		}
	}
	return picked
}

// asVectors joins the columns into one.
func (s sample) asVectors() sample {
	v := Column{Name: "v", Width: len(s.Columns)}
	for i := range s.truth {
		for _, c := range s.Columns {
			v.Vectors = append(v.Vectors, float32(c.Numbers[i]))
		}
	}
	return sample{&Table{Columns: []Column{v}}, s.truth}
}

// withCategories adds a column of categories.
func (s sample) withCategories(name func(item int) string) sample {
	c := Column{Name: "kind"}
	for i := range s.truth {
		text := name(i)
		if !slices.Contains(c.Categories, text) {
			c.Categories = append(c.Categories, text)
		}
		c.Codes = append(c.Codes, int32(slices.Index(c.Categories, text)))
	}
	return sample{&Table{Columns: append(slices.Clone(s.Columns), c), Weights: s.Weights}, s.truth}
}

// agreement is the adjusted Rand index of some labels and the truth.
func (s sample) agreement(labels []int32) float64 {
	var c metrics.Contingency[int]
	for i, label := range labels {
		if label < 0 {
			label = int32(-1 - i)
		}
		c.Add(s.truth[i], int(label))
	}
	return c.ARI()
}

func numberTable(columns ...[]float64) *Table {
	t := &Table{}
	for a, values := range columns {
		t.Columns = append(t.Columns, Column{Name: fmt.Sprint("x", a), Numbers: values})
	}
	return t
}

func fitText(t testing.TB, data Data, options string) (*Result, error) {
	t.Helper()
	o, err := parseOptions(options)
	if err != nil {
		t.Fatal(err)
	}
	return Fit(t.Context(), data, o)
}

// fitSound fits, and checks all that every result promises.
func fitSound(t testing.TB, data Data, options string) *Result {
	t.Helper()
	r, err := fitText(t, data, options)
	if err != nil {
		t.Fatalf("%s: %v", options, err)
	}
	if fault := unsound(r); fault != "" {
		t.Fatalf("%s: %s", options, fault)
	}
	return r
}

func unsound(r *Result) string {
	size, mass := make([]int, r.K), make([]float64, r.K)
	for i, label := range r.Labels {
		weights, sum := r.Weights[i*r.K:][:r.K], 0.0
		for c, w := range weights {
			switch {
			case label < 0 && math.IsNaN(w):
			case label >= 0 && w >= 0 && w <= 1 && (c == int(label) || w < weights[label]):
				sum, mass[c] = sum+w, mass[c]+w
			default:
				return fmt.Sprintf("item %d has label %d and weights %v", i, label, weights)
			}
		}
		if (label >= 0) != (r.Status[i] == Assigned) || label >= 0 && math.Abs(sum-1) > 1e-12 {
			return fmt.Sprintf("item %d is %v with weights %v", i, r.Status[i], weights)
		}
		if label >= 0 {
			size[label]++
		}
	}
	for c, cluster := range r.Clusters {
		if size[c] == 0 || cluster.Size != size[c] || math.Abs(cluster.Mass-mass[c]) > 1e-6 || int(r.Labels[cluster.Representative]) != c ||
			c > 0 && (size[c] > size[c-1] || size[c] == size[c-1] && slices.Index(r.Labels, int32(c)) < slices.Index(r.Labels, int32(c-1))) {
			return fmt.Sprintf("cluster %d is %+v, among sizes %v and masses %v", c, cluster, size, mass)
		}
	}
	return ""
}

func summaryValue(r *Result, name string) any {
	for _, f := range r.Summary {
		if f.Name == name {
			return f.Value
		}
	}
	return "absent"
}

func hasWarning(r *Result, text string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) })
}

func expectError(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}
