package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

func TestAProfileMadeLaterIsTheSame(t *testing.T) {
	s := DrawBlobs(1, 300, 3, 4, 9).WithCategories(func(item int) string { return fmt.Sprint(item % 4) })
	for item := range s.Truth {
		s.Weights = append(s.Weights, float64(1+item%5))
	}
	want, options := FitSound(t, s.Table, "k=3"), engine.Options{K: 3, SkipProfile: true}
	r, err := engine.Fit(t.Context(), s.Table, options)
	if err != nil || r.Profile != nil {
		t.Fatalf("a profile was made, or error %v", err)
	}
	if got, err := r.ProfileOf(t.Context(), s.Table, options); err != nil || len(got) != 3*8 || !reflect.DeepEqual(got, want.Profile) {
		t.Errorf("got %v, want %v; %v", got, want.Profile, err)
	}
	_, err = r.ProfileOf(t.Context(), s.Pick(FirstRows(5)).Table, options)
	ExpectError(t, err, "the table is not that of the fit")
}

func TestLongitudesAreAveragedAcrossTheSeam(t *testing.T) {
	// Each range of longitudes starts at west, and has a group at its seam and one in its middle.
	for _, west := range []float64{-180, 0, -360} {
		centres := []float64{west + 0.5, west + 180}
		s := DrawRows(1, 400, 2, func(rng *rand.Rand, group int) []float64 {
			return []float64{-18 + rng.NormFloat64(), west + math.Mod(centres[group]-west+360+rng.NormFloat64(), 360)}
		})
		vectors := s.AsVectors().Table
		for _, table := range []*engine.Table{s.Table, vectors} {
			r := FitSound(t, table, "metric=haversine radius=1000")
			for c, cluster := range r.Clusters {
				got, want := r.Profile[2*c+1], centres[s.Truth[cluster.Representative]]
				if math.Abs(got.Mean-want) > 0.3 || math.Abs(got.StdDev-1) > 0.2 {
					t.Errorf("from %g: got %+v, want %g ± 1", west, got, want)
				}
				if table != vectors {
					continue
				}
				if means, err := r.Centroids(t.Context(), table, 0); err != nil || means[2*c+1] != float32(got.Mean) {
					t.Errorf("from %g: centroids %v, want longitude %g; %v", west, means, got.Mean, err)
				}
			}
		}
	}
}
