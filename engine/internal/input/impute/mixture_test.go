package impute

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/wire"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// chain learns from rows of a Gaussian in which y = x + noise and z = y + noise, with a third of the values missing.
func chain(t *testing.T) *Mixture {
	rng, rows := rand.New(rand.NewPCG(1, 2)), dense.New(2000, 3)
	for i := range rows.Rows {
		sum := 0.0
		for a := range 3 {
			sum += rng.NormFloat64()
			if rows.Row(i)[a] = sum; rng.IntN(3) == 0 {
				rows.Row(i)[a] = math.NaN()
			}
		}
	}
	m, err := Learn(work.Background(), rows, []float64{-9, -9, -9}, []float64{9, 9, 9}, []int{3})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestDrawsFollowTheConditionalGaussian(t *testing.T) {
	f := chain(t).NewFiller()
	var first, second []float64
	for range 2000 {
		row := []float64{0.5 / 18, math.NaN(), math.NaN()}
		f.draw(row, 1)
		first, second = append(first, 18*(row[1]-row[0])), append(second, 18*(row[2]-row[1]))
	}
	for _, noise := range [][]float64{first, second} {
		if mean, deviation := stat.MeanStdDev(noise, nil); math.Abs(mean) > 0.25 || math.Abs(deviation-1) > 0.2 {
			t.Errorf("the noise has mean %.2f and deviation %.2f, not 0 and 1", mean, deviation)
		}
	}
	if r := stat.Correlation(first, second, nil); math.Abs(r) > 0.25 {
		t.Errorf("independent noises have the correlation %.2f", r)
	}
}

func TestAStoredMixtureDrawsTheSame(t *testing.T) {
	m, w := chain(t), &wire.Writer{}
	m.Write(w)
	want, got := []float64{math.NaN(), 1e300, math.NaN()}, []float64{math.NaN(), 1e300, math.NaN()}
	m.NewFiller().Fill(want, 0)
	Read(&wire.Reader{Data: w.Data}, 3).NewFiller().Fill(got, 0)
	if !slices.Equal(got, want) || got[1] != 1e300 {
		t.Errorf("got %v, want %v", got, want)
	}
	other := &wire.Reader{Data: w.Data}
	if Read(other, 4); other.Err == nil {
		t.Error("a mixture on 3 coordinates was read for 4")
	}
}
