package features

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

var nan = math.NaN()

func numbers(name string, values ...float64) Column { return Column{Name: name, Numbers: values} }

func generated(name string, n int, value func(i int) float64) Column {
	c := Column{Name: name, Numbers: make([]float64, n)}
	for i := range n {
		c.Numbers[i] = value(i)
	}
	return c
}

func categories(name string, values ...string) Column {
	c := Column{Name: name}
	for _, v := range values {
		if v != "" && !slices.Contains(c.Categories, v) {
			c.Categories = append(c.Categories, v)
		}
		c.Codes = append(c.Codes, int32(slices.Index(c.Categories, v)))
	}
	return c
}

func vectors(name string, width int, values ...float32) Column {
	return Column{Name: name, Width: width, Vectors: values}
}

type placed struct {
	*Learned
	nodes *Nodes
}

func (p placed) distance(a, b int) float64 {
	return p.nodes.Points.Distance(int(p.nodes.Of[a]), int(p.nodes.Of[b])) / p.Unit
}

func (p placed) warns(text string) bool {
	return strings.Contains(strings.Join(p.Warnings, "\n"), text)
}

func tryPlace(s Settings, columns ...Column) (p placed, err error) {
	s.Missing, s.Scale, s.Metric = cmp.Or(s.Missing, "skip"), cmp.Or(s.Scale, "auto"), cmp.Or(s.Metric, "euclidean")
	table, err := NewTable(columns, nil)
	if err != nil {
		return p, err
	}
	if p.Learned, err = Learn(work.Background(), table, s); err != nil {
		return p, err
	}
	p.nodes, err = p.Nodes(work.Background())
	return p, err
}

func place(t testing.TB, s Settings, columns ...Column) placed {
	t.Helper()
	p, err := tryPlace(s, columns...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-4*math.Abs(want)) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestDistancesAgainstTheirDefinitions(t *testing.T) {
	const n, dim = 60, 4
	rng := rand.New(rand.NewPCG(1, 1))
	x, flat := mat.NewDense(n, dim, nil), make([]float32, n*dim)
	for i := range flat {
		flat[i] = float32(5 + rng.Float64()*float64(1+i%dim) + float64(i/dim%3))
		x.Set(i/dim, i%dim, float64(flat[i]))
	}
	var asNumbers []Column
	var ranges, deviations []float64
	for a := range dim {
		v := mat.Col(nil, a, x)
		asNumbers = append(asNumbers, numbers("x", v...))
		ranges, deviations = append(ranges, floats.Max(v)-floats.Min(v)), append(deviations, stat.PopStdDev(v, nil))
	}
	var cov mat.SymDense
	var chol mat.Cholesky
	stat.CovarianceMatrix(&cov, x, nil)
	cov.ScaleSym(float64(n-1)/n, &cov)
	chol.Factorize(&cov)
	over := func(units []float64, norm float64) func(a, b []float64) float64 {
		return func(a, b []float64) float64 {
			d := floats.SubTo(make([]float64, dim), a, b)
			return floats.Norm(floats.DivTo(d, d, units), norm)
		}
	}
	ones := []float64{1, 1, 1, 1}
	for s, want := range map[*Settings]func(a, b []float64) float64{
		{Scale: "none"}:                       over(ones, 2),
		{Scale: "range"}:                      over(ranges, 2),
		{Scale: "standard"}:                   over(deviations, 2),
		{Metric: "manhattan", Scale: "none"}:  over(ones, 1),
		{Metric: "manhattan", Scale: "range"}: over(ranges, 1),
		{Metric: "cosine"}: func(a, b []float64) float64 {
			return math.Sqrt(2 - 2*floats.Dot(a, b)/floats.Norm(a, 2)/floats.Norm(b, 2))
		},
		{Metric: "correlation"}: func(a, b []float64) float64 { return math.Sqrt(2 - 2*stat.Correlation(a, b, nil)) },
		{Metric: "mahalanobis"}: func(a, b []float64) float64 {
			return stat.Mahalanobis(mat.NewVecDense(dim, a), mat.NewVecDense(dim, b), &chol)
		},
	} {
		for _, columns := range [][]Column{asNumbers, {vectors("v", dim, flat...)}} {
			p := place(t, *s, columns...)
			for i := 1; i < n; i++ {
				near(t, fmt.Sprint(s, len(columns)), p.distance(i-1, i), want(x.RawRowView(i-1), x.RawRowView(i)))
			}
		}
	}
}

func TestMahalanobisIgnoresDependentColumnsAndWildRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	x := generated("x", 2000, func(int) float64 { return rng.NormFloat64() })
	y := generated("y", 2000, func(i int) float64 { return 1e6 * (x.Numbers[i] + 0.01*rng.NormFloat64()) })
	sum := generated("sum", 2000, func(i int) float64 { return 3*x.Numbers[i] + y.Numbers[i]/1e6 })
	s := Settings{Metric: "mahalanobis"}
	want := place(t, s, x, y).distance(0, 1)
	near(t, "with a sum of the others", place(t, s, x, sum, y).distance(0, 1), want)
	x.Numbers[9] = 1e200
	if got := place(t, s, x, y).distance(0, 1); math.Abs(got/want-1) > 0.01 {
		t.Errorf("with a wild value: %v, want %v", got, want)
	}
}

func TestHaversine(t *testing.T) {
	const degree = earthRadius * math.Pi / 180
	p := place(t, Settings{Metric: "haversine"}, numbers("lat", 0, 0, 60, 60, 60, 10, 10), numbers("lon", 179.9, -179.9, 5, 5.2, 5.00001, 180, -180))
	near(t, "across the date line", p.distance(0, 1), 0.2*degree)
	near(t, "along a parallel", p.distance(2, 3), 0.1*degree)
	if p.nodes.Of[5] != p.nodes.Of[6] {
		t.Error("180° and −180° are apart")
	}
	p = place(t, Settings{Metric: "haversine"}, numbers("lat", 48, 48.000001, 48.01), numbers("lon", 11, 11, 11.01))
	if d := p.distance(0, 1); math.Abs(d/(1e-6*degree)-1) > 0.01 {
		t.Errorf("11 cm within a city came out as %v km", d)
	}
}

func TestExtremeMagnitudes(t *testing.T) {
	for _, size := range []float64{1e-310, 1e-200, 1e-12, 1, 1e12, 1e200, 1e307} {
		x, y := numbers("x", -9*size, -6*size, 9*size), numbers("y", 0, 4*size, 0)
		near(t, fmt.Sprint("none ", size), place(t, Settings{Scale: "none"}, x, y).distance(0, 1), 5*size)
		near(t, fmt.Sprint("range ", size), place(t, Settings{Scale: "range"}, x, y).distance(0, 2), 1)
		near(t, fmt.Sprint("standard ", size), place(t, Settings{Scale: "standard"}, y).distance(0, 1), 3/math.Sqrt2)
		near(t, fmt.Sprint("cosine ", size), place(t, Settings{Metric: "cosine"}, x, y).distance(0, 2), 2)
	}
	for _, size := range []float32{1e-35, 1e35} {
		near(t, "vectors", place(t, Settings{}, vectors("v", 2, 0, 0, 3*size, 4*size)).distance(0, 1), 5*float64(size))
	}
	if p := place(t, Settings{}, numbers("x", -1, 0, math.Copysign(0, -1), 1e-30, -1e-25, 1)); p.nodes.Points.N != 3 {
		t.Errorf("points at distance zero stay apart: %v", p.nodes.Points.X)
	}
	near(t, "a large offset", place(t, Settings{}, numbers("t", 1.7e12, 1.7e12+1, 1.7e12+500)).distance(0, 1), 1)
}

func TestCategoriesAreOneRangeApart(t *testing.T) {
	for _, metric := range []string{"euclidean", "manhattan"} {
		p := place(t, Settings{Metric: metric, Scale: "range"}, categories("c", "a", "b", "c", "a"), numbers("x", 0, 0, 0, 70))
		for other := 1; other < 4; other++ {
			near(t, metric, p.distance(0, other), 1)
		}
		names := make([]string, 1000)
		for i := range names {
			names[i] = strconv.Itoa(i)
		}
		p = place(t, Settings{Metric: metric}, categories("zip", names...))
		var d []float64
		for i := 1; i < len(names); i++ {
			d = append(d, p.distance(i-1, i))
		}
		if p.nodes.Points.Dim != categoryDim || floats.Min(d) < 0.5 || math.Abs(stat.Mean(d, nil)-1) > 0.02 {
			t.Errorf("%s: %d coordinates, distances from %v with mean %v", metric, p.nodes.Points.Dim, floats.Min(d), stat.Mean(d, nil))
		}
	}
}

func TestInnerProductsKeepTheirOrigin(t *testing.T) {
	p := place(t, Settings{Scale: "none", KeepOrigin: true}, numbers("x", 3, 4), numbers("one", 1, 1))
	if got := p.nodes.Points.Row(int(p.nodes.Of[0])); !slices.Equal(got, []float32{3, 1}) {
		t.Errorf("got %v, want the row itself", got)
	}
}

func TestMissingValues(t *testing.T) {
	columns := []Column{numbers("x", 1, nan, 5, 3, nan, 3), categories("c", "a", "b", "b", "", "", "b")}
	skip := place(t, Settings{}, columns...)
	if of := skip.nodes.Of; of[1] != -1 || of[3] != -1 || of[4] != -1 || skip.nodes.Points.N != 3 || !skip.warns("3 of 6 rows were skipped") {
		t.Errorf("skip: nodes %v, warnings %q", of, skip.Warnings)
	}
	if of := place(t, Settings{Missing: "mean"}, columns...).nodes.Of; of[1] != of[5] || of[3] != of[5] || of[4] != -1 {
		t.Errorf("mean: nodes %v", of)
	}
	v := vectors("v", 2, 0, 0, 2, 4, 1, 2, float32(nan), 7)
	if of := place(t, Settings{Missing: "mean"}, v, numbers("x", 0, 1, 2, 2)).nodes.Of; of[2] != of[3] {
		t.Errorf("mean of vectors: nodes %v", of)
	}
	cosine := place(t, Settings{Metric: "cosine"}, numbers("x", 0, 1, 3, 0.1), numbers("y", 0, 2, 6, 7))
	if of := cosine.nodes.Of; of[0] != -1 || of[1] != of[2] || !cosine.warns("no direction") {
		t.Errorf("cosine: nodes %v, warnings %q", of, cosine.Warnings)
	}
}

// With 200,000 distinct rows some hashes collide, and at 12 coordinates the
// points are moved in place.
func TestNodesDependOnValuesOnly(t *testing.T) {
	for dim, n := range map[int]int{1: 500, 2: 200_000, 12: 3000} {
		rng := rand.New(rand.NewPCG(1, 1))
		columns, shuffled, to := make([]Column, dim), make([]Column, dim), rng.Perm(n)
		for a := range dim {
			columns[a] = generated("x", n, func(int) float64 { return float64(rng.IntN(2000)) })
			copy(columns[a].Numbers[:n/10], columns[a].Numbers[n/2:])
			shuffled[a] = generated("x", n, func(i int) float64 { return columns[a].Numbers[to[i]] })
		}
		s := Settings{Scale: "standard"}
		p, q := place(t, s, columns...), place(t, s, shuffled...)
		if !slices.Equal(p.nodes.Points.X, q.nodes.Points.X) || !slices.Equal(p.nodes.Count, q.nodes.Count) {
			t.Fatalf("%d columns: the nodes depend on the order of the rows", dim)
		}
		order := make([]int32, p.nodes.Points.N)
		for i, v := range rng.Perm(len(order)) {
			order[i] = int32(v)
		}
		if err := p.nodes.Permute(work.Background(), order); err != nil {
			t.Fatal(err)
		}
		direct, _, err := p.Apply(work.Background(), p.table)
		if err != nil {
			t.Fatal(err)
		}
		count := map[[12]float32]float64{}
		key := func(i int) (k [12]float32) { copy(k[:], direct.Row(i)); return k }
		for i := range n {
			count[key(i)]++
		}
		for i, v := range p.nodes.Of {
			if !slices.Equal(direct.Row(i), p.nodes.Points.Row(int(v))) || p.nodes.Count[v] != count[key(i)] {
				t.Fatalf("%d columns: item %d is at the wrong node, or its count is wrong", dim, i)
			}
		}
	}
}

func BenchmarkNodes(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	normal := func(int) float64 { return rng.NormFloat64() }
	v := vectors("v", 256, make([]float32, 256*100_000)...)
	for i := range v.Vectors {
		v.Vectors[i] = rng.Float32()
	}
	for name, columns := range map[string][]Column{
		"1000000x2":   {generated("x", 1e6, normal), generated("y", 1e6, normal)},
		"100000xv256": {v},
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				place(b, Settings{}, columns...)
			}
		})
	}
}
