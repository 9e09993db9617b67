package engine_test

import (
	"fmt"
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
