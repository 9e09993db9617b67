package clustering

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/internal/vector"
)

func TestPooledProfileIsThatOfAllRows(t *testing.T) {
	groups := [][]float64{{1, 2, 3, 4, 5, 6}, {20, 26}}
	c := Clustering{Fit: &Fit{}, Features: []Feature{{Name: "x"}}, Assigned: 8}
	for _, g := range groups {
		mean, spread := stat.PopMeanStdDev(g, nil)
		c.Clusters = append(c.Clusters, Cluster{Size: len(g), mass: float64(len(g)), Profile: []Feature{{Name: "x", Mean: mean, StdDev: spread}}})
		c.Features[0].pool(mean, spread, float64(len(g)))
	}
	c.findShifts(0)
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
		"1971-01-01": {Mean: 365.3 * day, spread: 30 * day, timing: date}, "1970-01-02 06:00": {Mean: 30 * hour, spread: day, timing: date},
		"06:00:05": {Mean: 6*hour + 5, spread: 20, timing: clock},
	} {
		if got := f.Average(); got != want {
			t.Errorf("%+v: got %s, want %s", f, got, want)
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
