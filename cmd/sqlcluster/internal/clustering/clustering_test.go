package clustering

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/internal/vector"
)

func TestProjectionAgreesWithGonum(t *testing.T) {
	const n, width = 300, 5
	random := rand.New(rand.NewPCG(3, 4))
	data := mat.NewDense(n, width, nil)
	var s Scatter
	for i := range n {
		a, b := 5*random.NormFloat64(), 2*random.NormFloat64()
		row := []float64{a + b, a - b, 7 + a, b, 0}
		for j := range row {
			row[j] += random.NormFloat64() / 3
		}
		data.SetRow(i, row)
		s.Points = append(s.Points, Point{features: row})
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
	if share := Percent((want[0] + want[1]) / floats.Sum(want)); !strings.Contains(s.Caption, share) {
		t.Errorf("no %s in %q", share, s.Caption)
	}
}

func TestPooledProfileIsThatOfAllRows(t *testing.T) {
	groups := [][]float64{{1, 2, 3, 4, 5, 6}, {20, 26}}
	c := Clustering{Features: []Feature{{Name: "x"}}, Assigned: 8}
	for _, g := range groups {
		mean, spread := stat.PopMeanStdDev(g, nil)
		c.Clusters = append(c.Clusters, Cluster{Size: len(g), mass: float64(len(g)), Profile: []Feature{{Name: "x", Mean: mean, StdDev: spread}}})
	}
	c.pool(0)
	mean, spread := stat.PopMeanStdDev(slices.Concat(groups...), nil)
	if got := c.Features[0]; math.Abs(got.Mean-mean)+math.Abs(got.StdDev-spread) > 1e-12 {
		t.Errorf("got %+v, want %v ± %v", got, mean, spread)
	}
	if got := slices.Concat(c.Traits(0, 3), c.Traits(1, 3)); !slices.Equal(got, []string{"low x: 3.5 (overall 8.4)", "high x: 23.0 (overall 8.4)"}) {
		t.Errorf("traits %q", got)
	}
}

func TestAverageIsAsFineAsTheSpread(t *testing.T) {
	for want, f := range map[string]Feature{
		"2008.03": {Mean: 2008.029, spread: 0.8}, "4202": {Mean: 4201.75, spread: 801}, "0": {Mean: -6e-5, spread: 5},
		"1.23e-20": {Mean: 1.2345e-20, spread: 5e-21}, "7.00": {Mean: 7}, "25%": {Mean: 0.25, Share: true},
	} {
		if got := f.Average(); got != want {
			t.Errorf("%+v: got %s, want %s", f, got, want)
		}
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

func TestNumbers(t *testing.T) {
	blob, _ := binary.Append(nil, binary.LittleEndian, []float32{1.5, -2})
	for _, c := range []struct {
		value any
		want  []float64
	}{{int64(3), []float64{3}}, {" 2.5 ", []float64{2.5}}, {"[1, 2e1]", []float64{1, 20}}, {blob, []float64{1.5, -2}}, {"NaN", nil}, {"NA", nil}, {nil, nil}} {
		if got := numbers(c.value, vector.Float32); !slices.Equal(got, c.want) {
			t.Errorf("%q: got %v, want %v", c.value, got, c.want)
		}
	}
}
