package radius_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

// drawSpots has a sparse background and two dense spots, and repeats a tenth of its rows.
func drawSpots(seed uint64, n, dim int) Sample {
	s := DrawRows(seed, n, 3, func(rng *rand.Rand, group int) []float64 {
		row := make([]float64, dim)
		for a := range row {
			row[a] = float64(group*(a+1)) + rng.NormFloat64()/float64(1+2*group)
		}
		return row
	})
	return s.Pick(append(FirstRows(n), FirstRows(n/10)...))
}

func distancesOf(s Sample, distance metric) (d [][]float64) {
	rows := rowsOf(s)
	for i, a := range rows {
		d = append(d, make([]float64, len(rows)))
		for j, b := range rows[:i] {
			d[i][j] = max(0, distance(a, b))
			d[j][i] = d[i][j]
		}
	}
	return d
}

// radiusFor returns a radius within which the first row has about so many others.
func radiusFor(d [][]float64, others int) float64 {
	return 1.0001 * slices.Sorted(slices.Values(d[0]))[others]
}

func listOf(d [][]float64) *engine.Edges {
	e := &engine.Edges{Distances: true}
	for i := range d {
		for j := range i {
			Link(e, i, j, d[i][j])
		}
	}
	return e
}

// dbscan labels the rows by trying every pair, and says which are cores.
func dbscan(d [][]float64, radius float64, least int) (label []int32, core []bool) {
	sets := graph.NewSets(len(d))
	for i := range d {
		core = append(core, len(slices.DeleteFunc(slices.Clone(d[i]), func(x float64) bool { return x > radius })) >= least)
		for j := range i {
			if core[i] && core[j] && d[i][j] <= radius {
				sets.Join(int32(i), int32(j))
			}
		}
	}
	for i := range d {
		if label = append(label, nearestCore(d[i], core, radius)); label[i] >= 0 {
			label[i] = sets.Find(label[i])
		}
	}
	return label, core
}

func nearestCore(distances []float64, core []bool, radius float64) int32 {
	best := int32(-1)
	for j, x := range distances {
		if core[j] && x <= radius {
			best, radius = int32(j), x
		}
	}
	return best
}

func samePartition(a, b []int32) bool {
	for i := range a {
		if slices.Index(a, a[i]) != slices.Index(b, b[i]) || (a[i] < 0) != (b[i] < 0) {
			return false
		}
	}
	return true
}

func TestMinNeighborsIsDBSCAN(t *testing.T) {
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 0))
		name := []string{"euclidean", "manhattan", "cosine"}[seed%3]
		s := drawSpots(seed, 100+rng.IntN(400), 2+rng.IntN(5))
		d, least := distancesOf(s, metrics[name]), 2+rng.IntN(60)
		radius := radiusFor(d, 2+rng.IntN(20))
		want, core := dbscan(d, radius, least)
		options := fmt.Sprintf("radius=%v min_neighbors=%d", radius, least)
		r := FitSound(t, s.Table, options+" metric="+name)
		if !samePartition(r.Labels, want) || seed%4 == 0 && !samePartition(FitSound(t, listOf(d), options).Labels, want) {
			t.Fatalf("seed %d, %s %s: not as by brute force", seed, name, options)
		}

		var model engine.Model
		if stored, _ := r.Model.MarshalBinary(); model.UnmarshalBinary(stored) != nil {
			t.Fatalf("seed %d: the model does not decode", seed)
		}
		fresh, rows := drawSpots(seed+100, 100, len(s.Columns)), rowsOf(s)
		got, err := model.PredictSparse(t.Context(), fresh.Table, 0)
		if err != nil {
			t.Fatal(err)
		}
		for i, row := range rowsOf(fresh) {
			var distances []float64
			for _, other := range rows {
				distances = append(distances, metrics[name](row, other))
			}
			var want []int32
			if j := nearestCore(distances, core, radius); j >= 0 {
				want = r.Labels[j : j+1]
			}
			if !slices.Equal(got.Clusters[got.Start[i]:got.Start[i+1]], want) {
				t.Fatalf("seed %d: new row %d does not join its nearest core's cluster, %v", seed, i, want)
			}
		}
	}
}

func TestNoCoreLeavesOnlyOutliers(t *testing.T) {
	for _, least := range []int{3, 99} {
		r := FitSound(t, NumberTable([]float64{1, 2, 5, 6}), fmt.Sprint("radius=1 min_neighbors=", least))
		if r.K != 0 || !HasWarning(r, "no item has min_neighbors") {
			t.Errorf("%d clusters; %v", r.K, r.Warnings)
		}
	}
}

// upgma is average linkage on all the pairs. It overwrites the distances.
func upgma(d [][]float64, radius float64) (truth []int) {
	sets, size, alive := graph.NewSets(len(d)), slices.Repeat([]float64{1}, len(d)), FirstRows(len(d))
	for {
		a, b, least := -1, -1, math.Inf(1)
		for at, i := range alive {
			for _, j := range alive[:at] {
				if d[i][j] < least {
					a, b, least = j, i, d[i][j]
				}
			}
		}
		if least > radius {
			break
		}
		for _, c := range alive {
			d[a][c] = (size[a]*d[a][c] + size[b]*d[b][c]) / (size[a] + size[b])
			d[c][a] = d[a][c]
		}
		sets.Join(int32(a), int32(b))
		size[a], alive = size[a]+size[b], slices.DeleteFunc(alive, func(c int) bool { return c == b })
	}
	for i := range d {
		truth = append(truth, int(sets.Find(int32(i))))
	}
	return truth
}

func TestAverageLinkageEqualsBruteForce(t *testing.T) {
	for seed := range uint64(18) {
		name := []string{"euclidean", "manhattan", "cosine"}[seed%3]
		s := drawSpots(seed, 300, []int{2, 3, 5, 40}[seed%4])
		d := distancesOf(s, metrics[name])
		radius, list := radiusFor(d, 2+int(seed*seed/4)), listOf(d)
		s.Truth = upgma(d, radius)
		options := fmt.Sprint("linkage=average radius=", radius)
		rows, listed := s.Agreement(FitSound(t, s.Table, options+" metric="+name).Labels), s.Agreement(FitSound(t, list, options).Labels)
		if rows < 0.99 || listed < 1 {
			t.Errorf("seed %d, %s %s: ARI %.3f on rows and %.3f on a list", seed, name, options, rows, listed)
		}
	}
}

// No row's nearest neighbours leave its own crowd, and the crowds have too many pairs to measure.
func TestAverageLinkageJoinsCrowds(t *testing.T) {
	s := DrawRows(1, 12000, 4, func(rng *rand.Rand, crowd int) []float64 {
		return []float64{[]float64{0, 0.5, 1.4, 2.3}[crowd] + 0.01*rng.NormFloat64(), 0.01 * rng.NormFloat64()}
	})
	for i := range s.Truth {
		s.Truth[i] /= 2
	}
	ExpectGroups(t, s, FitSound(t, s.Table, "radius=1 linkage=average"), 2, 1)
}

func TestAPairThatIsNotListedIsFar(t *testing.T) {
	path := &engine.Edges{Distances: true}
	for i, d := range []float64{0.5, 0.9, 0.6, 0.9, 0.7} {
		Link(path, i, i+1, d)
	}
	if r := FitSound(t, path, "radius=1 linkage=average"); !slices.Equal(r.Labels, []int32{0, 0, 1, 1, 2, 2}) {
		t.Errorf("labels %v", r.Labels)
	}
}
