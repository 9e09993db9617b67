package radius_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

type metric func(a, b []float64) float64

var metrics = map[string]metric{
	"euclidean":   func(a, b []float64) float64 { return floats.Distance(a, b, 2) },
	"manhattan":   func(a, b []float64) float64 { return floats.Distance(a, b, 1) },
	"cosine":      func(a, b []float64) float64 { return 1 - floats.Dot(a, b)/floats.Norm(a, 2)/floats.Norm(b, 2) },
	"correlation": func(a, b []float64) float64 { return 1 - stat.Correlation(a, b, nil) },
	"haversine": func(a, b []float64) float64 {
		const degree = math.Pi / 180
		north, east := math.Sin((a[0]-b[0])*degree/2), math.Sin((a[1]-b[1])*degree/2)
		return 2 * 6371.0088 * math.Asin(math.Sqrt(north*north+math.Cos(a[0]*degree)*math.Cos(b[0]*degree)*east*east))
	},
}

func rowsOf(s Sample) (rows [][]float64) {
	for i := range s.Truth {
		rows = append(rows, s.Features(i))
	}
	return rows
}

// bruteForce labels the rows by trying every pair.
func bruteForce(rows [][]float64, distance metric, radius float64) []int32 {
	sets := graph.NewSets(len(rows))
	for i := range rows {
		for j := range i {
			if distance(rows[i], rows[j]) <= radius {
				sets.Join(int32(i), int32(j))
			}
		}
	}
	label, _ := sets.Labels()
	return label
}

func expectBruteForce(t *testing.T, s Sample, name string, radius float64) *engine.Result {
	t.Helper()
	r := FitSound(t, s.Table, fmt.Sprintf("metric=%s radius=%v", name, radius))
	got, want := slices.Clone(r.Labels), bruteForce(rowsOf(s), metrics[name], radius)
	if graph.Renumber(got); !slices.Equal(got, want) || SummaryValue(r, "neighbor_recall") != "absent" {
		t.Errorf("%d rows of %d columns, %s, radius %g: %d clusters, and brute force finds %d", len(got), len(s.Columns), name, radius, r.K, slices.Max(want)+1)
	}
	return r
}

func TestEqualsBruteForce(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		name := []string{"euclidean", "manhattan", "cosine", "correlation"}[seed%4]
		dim := 1 + int(seed%4) + rng.IntN(5)
		s := DrawRows(seed, 2+rng.IntN(900), 3, func(rng *rand.Rand, group int) []float64 {
			row := make([]float64, dim)
			for a := range row { // a sparse background and two dense spots
				row[a] = float64(group*(a+1)) + rng.NormFloat64()/float64(1+30*group)
			}
			return row
		})
		// A radius a little above the distance from some row to its nearest.
		rows, radius := rowsOf(s), math.Inf(1)
		for _, other := range rows[1:] {
			radius = min(radius, metrics[name](rows[0], other))
		}
		expectBruteForce(t, s, name, radius*(1.01+rng.Float64()))
	}
}

// A float32 holds a place on the globe to a metre, and a time among years to many seconds.
func TestIsExactBeyondSinglePrecision(t *testing.T) {
	var last []float64
	places := DrawRows(1, 1200, 2, func(rng *rand.Rand, second int) []float64 {
		if second == 0 {
			last = []float64{160*rng.Float64() - 80, 360*rng.Float64() - 180}
			return last
		}
		return []float64{last[0] + (0.2+1e-4*rng.NormFloat64())/6371.0088*180/math.Pi, last[1]}
	})
	if r := expectBruteForce(t, places, "haversine", 0.2); r.K < 800 || r.K > 1000 {
		t.Errorf("about half the pairs should be linked, and there are %d clusters", r.K)
	}
	times := DrawRows(2, 1200, 4, func(rng *rand.Rand, step int) []float64 {
		if step == 0 {
			last = []float64{math.Floor(2e9 * rng.Float64())}
		}
		last = []float64{last[0] + float64(1+rng.IntN(4))}
		return last
	})
	bursts := DrawRows(3, 1500, 5, func(rng *rand.Rand, burst int) []float64 {
		return []float64{4e8*float64(burst) + float64(rng.IntN(3000))/1024}
	})
	expectBruteForce(t, bursts, "euclidean", 0.01)
	r := expectBruteForce(t, times, "euclidean", 2)
	again, err := r.Model.PredictSparse(t.Context(), times.Table, 0)
	if err != nil || !slices.Equal(again.Clusters, r.Labels) {
		t.Errorf("the rows of the fit are predicted differently; %v", err)
	}
}

func TestThreadsDoNotMatter(t *testing.T) {
	table := DrawLattice(7, 30000, 4, 9).Table
	if one, many := FitSound(t, table, "radius=0.05 threads=1"), FitSound(t, table, "radius=0.05 threads=7"); !slices.Equal(one.Labels, many.Labels) {
		t.Errorf("%d clusters, and %d", one.K, many.K)
	}
}

func TestAStepOfExactlyTheRadiusJoins(t *testing.T) {
	if r := FitSound(t, NumberTable([]float64{0.1, 0.2, 0.3, 0.4, 0.7, 0.8}), "radius=0.1"); !slices.Equal(ClusterSizes(r), []int{4, 2}) {
		t.Errorf("sizes %v", ClusterSizes(r))
	}
}

func TestManyDimensionsReportTheirRecall(t *testing.T) {
	// Half the rows are pairs, and the rest two crowds whose lists hold none of the other.
	const dim, radius = 64, 1.5
	var last []float64
	s := DrawRows(3, 36000, 4, func(rng *rand.Rand, kind int) []float64 {
		row := make([]float64, dim)
		for a := range row {
			switch row[a] = 0.02 * rng.NormFloat64(); kind {
			case 0:
				row[a] = 3 * rng.NormFloat64()
			case 1:
				row[a] += last[a]
			case 3:
				row[a] += 1 / math.Sqrt(dim)
			}
		}
		last = row
		return row
	})
	for i := range s.Truth {
		s.Truth[i] = (1 + i/4) * (1 - i%4/2)
	}
	r := FitSound(t, s.AsVectors().Table, fmt.Sprint("radius=", radius))
	if recall := FactOf(r, "neighbor_recall"); !(recall > 0.97) || r.K < 9001 || r.K > 9200 || r.Clusters[0].Size != 18000 {
		t.Errorf("recall %g, %d clusters, the largest of %d", recall, r.K, r.Clusters[0].Size)
	}
	for i, c := range r.Labels {
		if s.Truth[i] != s.Truth[r.Clusters[c].Representative] {
			t.Fatalf("row %d has a false link", i)
		}
	}
}

func TestNewRowsJoinTheNearestWithinTheRadius(t *testing.T) {
	s, fresh := DrawLattice(4, 600, 1, 0), DrawLattice(5, 600, 1, 0)
	r := FitSound(t, s.Table, "radius=0.08 min_size=2")
	stored, _ := r.Model.MarshalBinary()
	var model engine.Model
	if err := model.UnmarshalBinary(stored); err != nil {
		t.Fatal(err)
	}
	got, err := model.PredictSparse(t.Context(), fresh.Table, 0)
	if err != nil {
		t.Fatal(err)
	}
	for i, row := range rowsOf(fresh) {
		var want []int32
		least := 0.08
		for j, other := range rowsOf(s) {
			if d := floats.Distance(row, other, 2); d <= least {
				least, want = d, r.Labels[j:j+1]
			}
		}
		if want = slices.DeleteFunc(slices.Clone(want), func(c int32) bool { return c < 0 }); !slices.Equal(got.Clusters[got.Start[i]:got.Start[i+1]], want) {
			t.Fatalf("row %d gets %v, not %v", i, got.Clusters[got.Start[i]:got.Start[i+1]], want)
		}
	}
}

func TestAConstantColumnStillCountsForNewRows(t *testing.T) {
	r := FitSound(t, NumberTable([]float64{0, 1, 5}, []float64{7, 7, 7}), "radius=1")
	w, err := r.Model.Predict(t.Context(), NumberTable([]float64{1, 1}, []float64{7.5, 9}), 0)
	if err != nil || !SameBits(w, []float64{1, 0, math.NaN(), math.NaN()}) {
		t.Errorf("weights %v; %v", w, err)
	}
}

func TestListsOfDistances(t *testing.T) {
	edges := &engine.Edges{Nodes: 6, From: []int32{0, 1, 2, 3, 4}, To: []int32{1, 2, 3, 4, 5}, Values: []float64{1e40, 2e40, 3e40, 0, 9e40}, Distances: true}
	if r := FitSound(t, edges, "radius=2e40"); !slices.Equal(r.Labels, []int32{0, 0, 0, 1, 1, 2}) {
		t.Errorf("labels %v", r.Labels)
	}
}

func TestInterruptsAndMemory(t *testing.T) {
	table := DrawLattice(6, 20000, 1, 0).Table
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := engine.Fit(ctx, table, engine.Options{Radius: 0.01, Progress: func(stage string, _ float64) {
		if stage == "finding neighbours" {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupt gave %v", err)
	}
	_, err = FitText(t, table, "radius=0.0001 max_memory=4MB")
	ExpectError(t, err, "max_memory is 4MB")
}

// Pairs lie five parts in a million inside or outside a radius that is tiny beside the spread of the rows.
func TestASmallRadiusHoldsInManyDimensions(t *testing.T) {
	const pairs = 100
	for _, dim := range []int{16, 17, 40} {
		var last []float64
		drawn := 0
		s := DrawRows(uint64(dim), 2*pairs, 2, func(rng *rand.Rand, second int) []float64 {
			row := make([]float64, dim)
			for a := range row {
				row[a] = rng.NormFloat64()
			}
			if second == 1 {
				floats.Scale(1e-3*(1+5e-6*float64(drawn%2*2-1))/floats.Norm(row, 2), row)
				floats.Add(row, last)
				drawn++
			}
			last = row
			return row
		})
		r := expectBruteForce(t, s, "euclidean", 1e-3)
		if r.K != pairs*3/2 {
			t.Errorf("%d columns: %d clusters", dim, r.K)
		}
		var model engine.Model
		if stored, _ := r.Model.MarshalBinary(); model.UnmarshalBinary(stored) != nil {
			t.Fatalf("%d columns: the model does not decode", dim)
		}
		if again, err := model.PredictSparse(t.Context(), s.Table, 0); err != nil || !slices.Equal(again.Clusters, r.Labels) {
			t.Errorf("%d columns: the rows of the fit are predicted differently; %v", dim, err)
		}

		// A vector is rounded as it is given, so each pair is tried with its own angle as the radius.
		vectors := s.AsVectors()
		row := func(i int) (row []float64) {
			for _, x := range vectors.Columns[0].Vectors[i*dim:][:dim] {
				row = append(row, float64(x))
			}
			return row
		}
		for i := 0; i < 20; i += 2 {
			apart := metrics["cosine"](row(i), row(i+1))
			for factor, joined := range map[float64]bool{1 + 5e-6: true, 1 - 5e-6: false} {
				r := FitSound(t, vectors.Table, fmt.Sprint("metric=cosine radius=", apart*factor))
				if (r.Labels[i] == r.Labels[i+1]) != joined {
					t.Errorf("vectors of %d: a radius of %g times their distance gives labels %v", dim, factor, r.Labels[i:i+2])
				}
			}
		}
	}
}
