package engine_test

import (
	"hash/crc32"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// lineTable has a missing row, and two that are equal.
func lineTable() *engine.Table {
	return NumberTable([]float64{0, 1, 2, 3, 4, 5, 6, 6, math.NaN(), 50})
}

// lineTree has levels of 2, 3 and 5 clusters, numbered against their sizes, and an outlier.
func lineTree(t testing.TB, above int) *engine.Result {
	t.Helper()
	weights := [][]float64{
		{1, 0, 0, 0, 0}, {0.0004, 0.9996, 0, 0, 0}, {0, 0, 1, 0, 0}, {0, 0, 0.0001, 0.9, 0.0999},
		{0.4, 0, 0, 0.25, 0.35}, // its largest weight is not in its cluster's children
		{0, 0, 0, 0.5, 0.5}, {0, 0, 0, 0, 1}, {0, 0, 0, 0, 1}, nil, nil,
	}
	r, err := engine.AssembleTree(t, lineTable(), [][]int32{{0, 1, 1}, {0, 0, 1, 2, 2}}, above, func(item int) []float64 { return weights[item] })
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func levelOf(t *testing.T, r *engine.Result, level int) *engine.Result {
	t.Helper()
	at, err := r.Level(t.Context(), level)
	if err != nil {
		t.Fatal(err)
	}
	return at
}

func denseRow(r *engine.Result, item int) []float64 {
	row := make([]float64, r.K)
	clusters, weights := r.Row(item)
	for e, w := range weights {
		row[clusters[e]] = w
	}
	return row
}

// expectNesting checks what each level promises of itself and of the one above, to a tolerance in the weights.
func expectNesting(t *testing.T, r *engine.Result, tolerance float64) {
	t.Helper()
	coarsest, finest := r.Tree.Range()
	if parents := levelOf(t, r, coarsest).Parents; parents != nil {
		t.Errorf("the top has parents %v", parents)
	}
	for level := coarsest + 1; level <= finest; level++ {
		above, at := levelOf(t, r, level-1), levelOf(t, r, level)
		sizes := make([]int, at.K)
		for item, label := range at.Labels {
			if at.Status[item] != r.Status[item] || (label < 0) != (r.Labels[item] < 0) {
				t.Fatalf("level %d: item %d is %v in cluster %d", level, item, at.Status[item], label)
			}
			if label < 0 {
				continue
			}
			sizes[label]++
			row, sums := denseRow(at, item), denseRow(above, item)
			for c, w := range row {
				sums[at.Parents[c]] -= w
				if level > 0 && at.Parents[c] == at.Parents[label] && w > row[label]+1e-12 {
					t.Fatalf("level %d: item %d has label %d and weights %v", level, item, label, row)
				}
			}
			if at.Parents[label] != above.Labels[item] || max(slices.Max(sums), -slices.Min(sums)) > tolerance {
				t.Fatalf("level %d: item %d has label %d under %d, and its weights are out by %v", level, item, label, above.Labels[item], sums)
			}
		}
		if !slices.Equal(sizes, ClusterSizes(at)) || SummaryValue(at, "k") != int64(at.K) {
			t.Errorf("level %d has sizes %v, and says %v and k=%v", level, sizes, ClusterSizes(at), SummaryValue(at, "k"))
		}
		for c, cluster := range at.Clusters {
			if int(at.Labels[cluster.Representative]) != c || level != 0 && c > 0 && sizes[c] > sizes[c-1] {
				t.Errorf("level %d: cluster %d is %+v, among sizes %v", level, c, cluster, sizes)
			}
		}
	}
}

// expectStoredLevels wants a decoded tree and model to give what the result does.
func expectStoredLevels(t *testing.T, r *engine.Result, table *engine.Table) {
	t.Helper()
	var tree engine.Tree
	var model engine.Model
	data, err := r.Tree.MarshalBinary()
	if err != nil || tree.UnmarshalBinary(data) != nil || model.UnmarshalBinary(mustMarshal(t, r.Model)) != nil {
		t.Fatal("the tree or the model does not survive encoding")
	}
	coarsest, finest := r.Tree.Range()
	for level := coarsest - 1; level <= finest+1; level++ {
		want := levelOf(t, r, level)
		predictor, err := model.Level(t.Context(), level)
		if err != nil || predictor.UnmarshalBinary(mustMarshal(t, predictor)) != nil || predictor.K() != want.K {
			t.Fatalf("level %d has no sound model: %v", level, err)
		}
		predicted, err := predictor.PredictSparse(t.Context(), table, 1)
		if err != nil {
			t.Fatal(err)
		}
		for _, stored := range []*engine.Tree{&tree, model.Tree()} {
			got, err := stored.Items(t.Context(), level)
			if err != nil || !slices.Equal(got.Labels, want.Labels) || !slices.Equal(got.Status, want.Status) || !slices.Equal(got.Parents, want.Parents) {
				t.Fatalf("level %d has other labels or parents, or error %v", level, err)
			}
			for item := range want.Labels {
				row, guess := denseRow(got, item), denseRow(&engine.Result{K: want.K, Sparse: predicted}, item)
				for c, w := range denseRow(want, item) {
					if math.Abs(row[c]-w) > 1e-12 || math.Abs(guess[c]-w) > 0.01 {
						t.Fatalf("level %d: item %d has weight %g in %d, not %g, and is predicted %g", level, item, row[c], c, w, guess[c])
					}
				}
			}
		}
	}
}

func TestLevelsAreNumberedAndDescribed(t *testing.T) {
	r := lineTree(t, 1)
	for level, want := range map[int]struct{ labels, parents []int32 }{
		-1: {[]int32{1, 1, 0, 0, 0, 0, 0, 0, -1, -1}, nil},
		0:  {[]int32{1, 1, 2, 0, 0, 0, 0, 0, -1, -1}, []int32{0, 1, 0}},
		1:  {[]int32{2, 3, 4, 1, 0, 1, 0, 0, -1, -1}, []int32{0, 0, 1, 1, 2}},
	} {
		at := levelOf(t, r, level)
		if !slices.Equal(at.Labels, want.labels) || !slices.Equal(at.Parents, want.parents) || FactOf(at, "objective") != float64(at.K) {
			t.Errorf("level %d has labels %v, parents %v and objective %g", level, at.Labels, at.Parents, FactOf(at, "objective"))
		}
		for c, cluster := range at.Clusters {
			if math.Abs(at.Stability[c]-cluster.Mass) > 0.001 {
				t.Errorf("level %d: cluster %d has mass %g, and the stability of one of %g", level, c, cluster.Mass, at.Stability[c])
			}
		}
	}
	fine := levelOf(t, r, 99)
	if got := denseRow(fine, 1); !slices.Equal(got, []float64{0, 0, 0, 1, 0}) {
		t.Errorf("a weight under 0.001 did not go to its sibling: %v", got)
	}
	profile, err := fine.ProfileOf(t.Context(), lineTable(), engine.Options{})
	if err != nil || len(profile) != 5 || !CloseTo(profile[3].Mean, 1, 1e-12) || !CloseTo(profile[2].Mean, 0.4*4/1.4, 1e-12) {
		t.Errorf("the profile is %v, or error %v", profile, err)
	}
}

// drawTree gives random weights to the leaves of a tree in which each cluster has so many children.
func drawTree(t *testing.T, top, children, above int) (*engine.Result, *engine.Table) {
	rng, leaves := rand.New(rand.NewPCG(3, uint64(top))), top*children*children*children
	var parents [][]int32
	for k := top * children; k <= leaves; k *= children {
		parent := make([]int32, k)
		for c := range parent {
			parent[c] = int32(c % (k / children))
		}
		parents = append(parents, parent)
	}
	table := DrawBlobs(1, 3*leaves, 2, 2, 9).Table
	r, err := engine.AssembleTree(t, table, parents, above, func(item int) []float64 {
		row, left := make([]float64, leaves), 1.0
		for range 4 {
			w := 0.002 + 0.15*rng.Float64()
			if item >= leaves { // the first rows give each leaf an item
				w *= 1.5
			} else {
				w /= 2
			}
			row[rng.IntN(leaves)] += w
			left -= w
		}
		row[item%leaves] += left
		return row
	})
	if err != nil {
		t.Fatal(err)
	}
	return r, table
}

func TestLevelsNestAndSurviveRenumbering(t *testing.T) {
	// Levels of 5, 20, 80 and 320 clusters have both forms of weights, and those of 2 to 16 only the dense one.
	for _, shape := range [][2]int{{2, 2}, {5, 4}} {
		for above := range 4 {
			r, table := drawTree(t, shape[0], shape[1], above)
			if fault := Unsound(r); fault != "" {
				t.Fatal(fault)
			}
			expectNesting(t, r, 1e-12)
			if err := r.Renumber(rand.New(rand.NewPCG(1, 1)).Perm(r.K)); err != nil {
				t.Fatal(err)
			}
			expectNesting(t, r, 1e-12)
			expectStoredLevels(t, r, table)
			for c, cluster := range r.Clusters {
				if !CloseTo(r.Stability[c], cluster.Mass, 1e-9) {
					t.Fatalf("cluster %d has another's stability", c)
				}
			}
		}
	}
}

func TestATreeWithoutAModelIsRenumbered(t *testing.T) {
	r := lineTree(t, 1)
	r.Model = nil
	if err := r.Renumber([]int{2, 0, 1}); err != nil {
		t.Fatal(err)
	}
	expectNesting(t, r, 1e-12)
}

func TestLevelsNeedATree(t *testing.T) {
	s := DrawBlobs(1, 90, 3, 2, 12)
	_, err := FitSound(t, s.Table, "").Level(t.Context(), 1)
	ExpectError(t, err, "Options.Tree")
	for _, text := range []string{"method=lsd k=3", "method=margin k=3", "select=first_gap", "radius=3"} {
		options := MustParse(t, text)
		options.Tree = true
		r, err := engine.Fit(t.Context(), s.Table, options)
		if err != nil || levelOf(t, r, 1) != r || levelOf(t, r, -1) != r || r.Stability != nil || r.Parents != nil {
			t.Errorf("%s has more than level 0, or error %v", text, err)
		}
	}
}

func TestLevelsThatDoNotFitAreAnError(t *testing.T) {
	weights := func(item int) []float64 { return [][]float64{{1, 0, 0}, {0, 1, 0}}[item%2] }
	_, err := engine.AssembleTree(t, NumberTable([]float64{1, 2, 3, 4}), [][]int32{{0, 1, 1}}, 0, weights)
	ExpectError(t, err, "only 2 of the 3 clusters of level 1 have an item")
}

// Whatever a changed byte leaves acceptable must still be a tree.
func TestAlteredTreesAreRefusedOrSound(t *testing.T) {
	data, err := lineTree(t, 1).Tree.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	for at := range len(data) - crc32.Size {
		for _, value := range []byte{0, 1, 2, 3, 4, 9, 127, 255} {
			altered := slices.Clone(data[:len(data)-crc32.Size])
			altered[at] = value
			var tree engine.Tree
			if tree.UnmarshalBinary(sealed(altered)) != nil {
				continue
			}
			for level := -1; level <= 1; level++ {
				if items, err := tree.Items(t.Context(), level); err != nil || int(slices.Max(items.Labels)) >= items.K {
					t.Fatalf("with %d at byte %d, level %d gives %v, %v", value, at, level, items, err)
				}
			}
		}
	}
}

func TestTheDefaultFindsFamiliesAndTheirGroups(t *testing.T) {
	groups := DrawRows(4, 720, 12, func(rng *rand.Rand, group int) []float64 {
		row := make([]float64, 7)
		for a := range row {
			row[a] = rng.NormFloat64()
		}
		row[group%4] += 8
		row[4+group/4] += 40
		return row
	})
	results, err := engine.Groups{groups.Table, DrawBlobs(1, 90, 2, 2, 12).Table}.Fit(t.Context(), engine.Options{Scale: "none", Tree: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		expectNesting(t, r, 0.01)
	}
	r, plain := results[0], FitSound(t, groups.Table, "scale=none")
	expectStoredLevels(t, r, groups.Table)
	if !SameBits(r.Weights, plain.Weights) || !reflect.DeepEqual(r.Clusters, plain.Clusters) || !slices.Equal(r.Stability, plain.Stability) {
		t.Error("asking for the tree changed level 0")
	}
	found := map[int]*engine.Result{}
	for level := -3; level <= 3; level++ {
		at := levelOf(t, r, level)
		found[at.K] = at
	}
	if found[3] == nil || found[12] == nil {
		t.Fatal("no level has the families, or none has the groups")
	}
	ExpectGroups(t, groups, found[12], 12, 0.95)
	if sizes := ClusterSizes(found[3]); !slices.Equal(sizes, []int{240, 240, 240}) {
		t.Errorf("the families have sizes %v", sizes)
	}
}
