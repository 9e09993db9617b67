package scatter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

func TestProjectionAgreesWithGonum(t *testing.T) {
	const n, width = 300, 5
	random := rand.New(rand.NewPCG(3, 4))
	data := mat.NewDense(n, width, nil)
	var s Plot
	for i := range n {
		a, b := 5*random.NormFloat64(), 2*random.NormFloat64()
		row := []float64{a + b, a - b, 7 + a, b, 0}
		for j := range row {
			row[j] += random.NormFloat64() / 3
		}
		data.SetRow(i, row)
		s.Points = append(s.Points, Point{Features: row})
	}
	if err := s.project(t.Context(), make([]string, width), make([]bool, width)); err != nil {
		t.Fatal(err)
	}
	var pc stat.PC
	if !pc.PrincipalComponents(data, nil) {
		t.Fatal("no components")
	}
	want := pc.VarsTo(nil)
	var x, y []float64
	for _, p := range s.Points {
		x, y = append(x, p.X), append(y, p.Y)
	}
	if got := []float64{stat.Variance(x, nil), stat.Variance(y, nil), stat.Covariance(x, y, nil)}; !floats.EqualApprox(got, []float64{want[0], want[1], 0}, 1e-8) {
		t.Errorf("variances and covariance %v, want %v", got, want[:2])
	}
	if share := text.Percent((want[0] + want[1]) / floats.Sum(want)); !strings.Contains(s.Caption, share) {
		t.Errorf("no %s in %q", share, s.Caption)
	}
}

func TestTicks(t *testing.T) {
	for want, axis := range map[string]Axis{
		"0 2 4 6 8 10":                       {Min: 0, Max: 10},
		"-0.2 -0.1 0.0 0.1 0.2":              {Min: -0.25, Max: 0.21},
		"2007.0 2007.5 2008.0 2008.5 2009.0": {Min: 2007, Max: 2009},
		"-1e+308 -5e+307 0 5e+307 1e+308":    {Min: -1.2e308, Max: 1.2e308},
	} {
		var labels []string
		for _, tick := range axis.Ticks() {
			if labels = append(labels, tick.Label); !(tick.Share >= 0 && tick.Share <= 1) {
				t.Errorf("%v: tick %v is off the axis", axis, tick)
			}
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// clouds returns a map of k Gaussian clusters of n points in all, in rows of four at a spacing.
func clouds(n, k int, spacing float64) Plot {
	random := rand.New(rand.NewPCG(5, 6))
	points := make([]Point, n)
	for i := range points {
		c := i % k
		points[i] = Point{Cluster: c, Features: []float64{spacing*float64(c%4) + random.NormFloat64(), spacing*float64(c/4) + random.NormFloat64()}}
	}
	return Map(points, "")
}

func TestClarity(t *testing.T) {
	apart, mixed, crowded := clouds(800, 4, 10), clouds(800, 4, 0), clouds(800, 4, 10)
	crowded.X.Max *= 1000
	if a, m, c := apart.Clarity(), mixed.Clarity(), crowded.Clarity(); a < 0.99 || math.Abs(m-0.25) > 0.05 || c > 0.4 {
		t.Errorf("apart %v, mixed %v, crowded into a corner %v", a, m, c)
	}
}

func TestLabelsCoverNothing(t *testing.T) {
	s := clouds(3000, 12, 9)
	s.CallClusters(12, func(c int) string { return fmt.Sprint("cluster ", c) })
	sheet := Sheet{Width: 500, Height: 400, Margin: 10, Zoom: 1, TextHeight: 10, TextWidth: func(s string) float64 { return 5 * float64(len(s)) }}
	labels := s.Labels(sheet)
	if len(labels) != 12 {
		t.Fatalf("%d labels", len(labels))
	}
	for i, l := range labels {
		w, h := sheet.TextWidth(l.Text)/2, sheet.TextHeight/2
		if s.Points[l.Point].Cluster != i || l.X-w < -sheet.Margin || l.X+w > sheet.Width+sheet.Margin {
			t.Errorf("%+v points elsewhere, or is off the sheet", l)
		}
		for j := range s.Points {
			if x, y := s.At(j); math.Abs(x*sheet.Width-l.X) < w+s.Radius(j) && math.Abs(y*sheet.Height-l.Y) < h+s.Radius(j) {
				t.Errorf("%q covers point %d", l.Text, j)
			}
		}
		for _, other := range labels[:i] {
			if math.Abs(other.X-l.X) < w+sheet.TextWidth(other.Text)/2 && math.Abs(other.Y-l.Y) < 2*h {
				t.Errorf("%q covers %q", l.Text, other.Text)
			}
		}
	}
}

func TestSpreadPartsDotsThatCoincide(t *testing.T) {
	var points []Point
	for i := range 60 {
		points = append(points, Point{Features: []float64{float64(i % 2), float64(i % 2)}})
	}
	s := Map(points, "")
	s.Spread()
	for i, a := range s.Points {
		for j, b := range s.Points[:i] {
			if d := math.Hypot(a.X-b.X, a.Y-b.Y); d < 2*s.Radius(i) || (d < 100) != (i%2 == j%2) {
				t.Fatalf("points %d and %d are %v apart", i, j, d)
			}
		}
	}
}
