package engine_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

func fitGroups(t *testing.T, groups engine.Groups, options string) ([]*engine.Result, error) {
	t.Helper()
	return groups.Fit(t.Context(), MustParse(t, options))
}

func TestGroupsEqualSeparateFitsOnAnyThreads(t *testing.T) {
	groups := engine.Groups{DrawBlobs(0, 6000, 3, 2, 7).Table}
	for seed := range 8 {
		groups = append(groups, DrawBlobs(uint64(seed), 20+30*seed, 1+seed%4, 2, 7).Table)
	}
	for _, options := range []string{"threads=1", "threads=3", "radius=0.5", "method=lsd k=2"} {
		results, err := fitGroups(t, groups, options)
		if err != nil {
			t.Fatal(err)
		}
		for g, r := range results {
			alone := FitSound(t, groups[g], options)
			if !SameBits(r.Weights, alone.Weights) || !slices.Equal(r.Labels, alone.Labels) || fmt.Sprint(r.Summary, r.Warnings) != fmt.Sprint(alone.Summary, alone.Warnings) {
				t.Errorf("%s: group %d differs", options, g)
			}
		}
	}
}

func TestAGroupGetsAsManyClustersAsItCan(t *testing.T) {
	groups := engine.Groups{DrawBlobs(1, 200, 4, 2, 9).Table, DrawBlobs(1, 50, 2, 2, 9).Table, NumberTable([]float64{1, 1, 5}), NumberTable([]float64{math.NaN()})}
	for options, want := range map[string][]int{
		"k=4": {4, 4, 2, 0}, "min_k=4": {4, 4, 2, 0}, "k=4 min_size=20": {4, 2, 0, 0}, "k=4 method=lsd kernel=linear": {3, 3, 2, 0},
	} {
		results, err := fitGroups(t, groups, options)
		if err != nil {
			t.Fatalf("%s: %v", options, err)
		}
		for g, r := range results {
			if r.K > want[g] || r.K < want[g] && !HasWarning(r, "kernel=linear") || HasWarning(r, "as many clusters as it can") != (r.K < 4) || Unsound(r) != "" {
				t.Errorf("%s: group %d has %d clusters; %v %s", options, g, r.K, r.Warnings, Unsound(r))
			}
		}
	}
}

func TestGroupsFailCleanly(t *testing.T) {
	good, bad := DrawBlobs(1, 100, 2, 2, 9).Table, NumberTable([]float64{1, math.Inf(1)})
	var failed *engine.GroupError
	if _, err := fitGroups(t, engine.Groups{good, bad, good, bad}, ""); !errors.As(err, &failed) || failed.Group != 1 {
		t.Errorf("got %v", err)
	}
	_, err := fitGroups(t, engine.Groups{good, &engine.Edges{}}, "")
	ExpectError(t, err, "must all be tables")

	// What the results hold counts against the limit, and a share of it is no reason to fail.
	many := slices.Repeat(engine.Groups{good}, 300)
	_, err = fitGroups(t, many, "radius=1 max_memory=1MB")
	ExpectError(t, err, "max_memory is 1MB")
	if _, err = fitGroups(t, many[:20], "k=2 max_memory=16MB threads=20"); err != nil {
		t.Error(err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = many.Fit(ctx, engine.Options{Progress: func(_ string, done float64) {
		if done > 0 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupt gave %v", err)
	}
}

func TestCentroidsAreWeightedMeans(t *testing.T) {
	for options, s := range map[string]Sample{"k=3 missing=mean": DrawBlobs(1, 300, 3, 20, 4), "k=110": DrawScattered(1, 1100, 110, 20, 9)} {
		table := s.AsVectors().Table
		table.Columns = append(table.Columns, s.Columns[0])
		table.Columns[0].Vectors[7] = float32(math.NaN())
		for i := range s.Truth {
			table.Weights = append(table.Weights, float64(1+i%4))
		}
		r := FitSound(t, table, options)
		means, err := r.Centroids(t.Context(), table, 0)
		if err != nil {
			t.Fatal(err)
		}
		sums, mass := make([]float64, len(means)), make([]float64, r.K)
		for i := 1; i < len(s.Truth); i++ {
			clusters, weights := r.Row(i)
			for e, c := range clusters {
				mass[c] += weights[e] * table.Weights[i]
				for a, x := range s.Features(i) {
					sums[20*int(c)+a] += weights[e] * table.Weights[i] * x
				}
			}
		}
		for at, mean := range means {
			if want := sums[at] / mass[at/20]; !(math.Abs(float64(mean)-want) < 1e-5) {
				t.Fatalf("%s: value %d is %g, not %g", options, at, mean, want)
			}
		}
		_, err = r.Centroids(t.Context(), table, 1)
		ExpectError(t, err, "does not hold vectors")
	}
}
