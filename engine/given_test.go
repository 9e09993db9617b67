package engine_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

func TestOnlyVectorsThatAreGivenUpAreOverwritten(t *testing.T) {
	for _, metric := range []string{"euclidean", "cosine", "correlation", "manhattan", "mahalanobis"} {
		s := DrawBlobs(1, 300, 3, 40, 9)
		s = s.Pick(append(FirstRows(300), 5, 5, 7)).AsVectors()
		before := slices.Clone(s.Columns[0].Vectors)
		want := FitSound(t, s.Table, "metric="+metric)
		if _, err := engine.Fit(large.Give(t.Context()), s.Table, engine.Options{Metric: metric}); err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(s.Columns[0].Vectors, before) {
			t.Fatal("vectors that were kept, or that the profile needed, were changed")
		}
		got, err := engine.Fit(large.Give(t.Context()), s.Table, engine.Options{Metric: metric, SkipProfile: true})
		if err != nil || slices.Equal(s.Columns[0].Vectors, before) {
			t.Fatalf("%s: the vectors were copied, or error %v", metric, err)
		}
		if !SameBits(got.Weights, want.Weights) || !reflect.DeepEqual(got.Clusters, want.Clusters) {
			t.Errorf("%s: got %v, want %v", metric, got.Clusters, want.Clusters)
		}
	}
}
