package margin_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	check "github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity/affinitytest"
)

func TestMarginCutValueAgainstEquation1(t *testing.T) {
	s := DrawBlobs(1, 40, 3, 2, 4).Pick(slices.Concat(FirstRows(40), FirstRows(9)))
	n := len(s.Truth)
	w := func(i, j int) float64 { return math.Exp(-s.Distance(i, j) * s.Distance(i, j) / 8) }
	prior := make([]float64, n)
	for i := range prior {
		prior[i] = float64(10 + i%7)
	}
	for _, c := range []struct {
		cut     string
		weights []float64
	}{{"ncut", nil}, {"rcut", nil}, {"ncut", prior}, {"rcut", prior}} {
		table, list := *s.Table, PairsOf(n, false, func(i, j int) float64 { return 1e120 * w(i, j) })
		table.Weights, list.Weights = c.weights, c.weights
		for options, data := range map[string]engine.Data{"kernel=gaussian sigma=2 scale=none": &table, "": list} {
			r := FitSound(t, data, "method=margin k=3 cut="+c.cut+" "+options)
			var leaving, size [3]float64
			for i, a := range r.Labels {
				pi := 0.0
				for j, b := range r.Labels {
					if a != b {
						leaving[a] += w(i, j)
					}
					if i != j {
						pi += w(i, j)
					}
				}
				if c.weights != nil {
					pi = c.weights[i]
				} else if c.cut == "rcut" {
					pi = 1
				}
				size[a] += pi
			}
			want, got := leaving[0]/size[0]+leaving[1]/size[1]+leaving[2]/size[2], FactOf(r, "cut_value")
			if got != FactOf(r, "objective") || got < FactOf(r, "relaxed_value") || !math.IsNaN(r.Clusters[0].Certainty) {
				t.Errorf("%s: certainty %g, summary %v", c.cut, r.Clusters[0].Certainty, r.Summary)
			}
			if options == "" && (c.cut == "rcut" || c.weights != nil) {
				got /= 1e120
			}
			check.Near(t, c.cut+" "+options, got, want, 1e-5)
		}
	}
}

func TestMarginOnALinearKernelIsTheKMeansCriterion(t *testing.T) {
	s := DrawBlobs(2, 90, 3, 2, 10)
	r := FitSound(t, s.Table, "method=margin kernel=linear k=3 scale=none")
	want := 0.0 // a cluster's scatter is the sum of its squared distances over twice its size
	for i, a := range s.Truth {
		for j, b := range s.Truth {
			if a == b {
				want += s.Distance(i, j) * s.Distance(i, j) / (2 * 30) / 90
			}
		}
	}
	check.Near(t, "tr(S_W)", FactOf(r, "cut_value"), want, 1e-6)
	if SummaryValue(r, "cut") != "variance" || s.Agreement(r.Labels) != 1 {
		t.Errorf("ARI %g, summary %v", s.Agreement(r.Labels), r.Summary)
	}
}

func TestMarginRefusesNegativeSimilaritiesInACut(t *testing.T) {
	list := PairsOf(12, false, func(i, j int) float64 { return float64(1 - 2*((i+j)%2)) })
	for _, cut := range []string{"ncut", "rcut", "autoregressive"} {
		_, err := FitText(t, list, "method=margin k=2 cut="+cut)
		ExpectError(t, err, "negative")
	}
	if r := FitSound(t, list, "method=margin cut=variance"); !check.SamePartition(r.Labels, func(i int) int { return i % 2 }) {
		t.Errorf("labels %v", r.Labels)
	}
}
