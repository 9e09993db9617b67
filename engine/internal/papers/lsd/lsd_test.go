package lsd

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	check "github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity/affinitytest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

var solvers = map[string]func(*work.Env, *affinity.Matrix, int) (*Decomposition, error){
	"rotation": Rotate, "multiplicative": Multiply, "hierarchical": Hierarchical,
}

func solve(t testing.TB, solver string, kernel *affinity.Matrix, k int) (*Decomposition, Quality) {
	t.Helper()
	d, err := solvers[solver](work.Background(), kernel, k)
	if err != nil {
		t.Fatal(solver, err)
	}
	for i := range d.P.Rows {
		if row := d.P.Row(i); floats.Min(row) < 0 || floats.Max(row) > 1 || !(math.Abs(floats.Sum(row)-1) < 1e-12) {
			t.Fatalf("%s: row %d is %v", solver, i, row)
		}
	}
	if _, count := wins(d.P); slices.Contains(count, 0) {
		t.Fatalf("%s: the clusters win %v nodes", solver, count)
	}
	q, err := Measure(work.Background(), kernel, d.P)
	if err != nil {
		t.Fatal(err)
	}
	return d, q
}

// memberships returns rows that lean to cluster i mod k, none of them pure.
func memberships(rng *rand.Rand, n, k int) dense.Matrix {
	p := dense.New(n, k)
	for i := range n {
		row := p.Row(i)
		for a := range row {
			row[a] = rng.ExpFloat64()
		}
		stray := 0.35 * rng.Float64()
		floats.Scale(stray/floats.Sum(row), row)
		row[i%k] += 1 - stray
	}
	return p
}

func TestExactlyDecomposableKIsRecovered(t *testing.T) {
	for _, k := range []int{2, 3, 4, 7, 12} {
		for seed := range uint64(3) {
			rng := rand.New(rand.NewPCG(seed, uint64(k)))
			p := memberships(rng, 150, k)
			kernel := check.FromFunc(check.Counts(rng, p.Rows), func(i, j int) float64 { return floats.Dot(p.Row(i), p.Row(j)) / 7 })
			for solver, tol := range map[string]float64{"rotation": 0, "multiplicative": 1e-5} {
				d, q := solve(t, solver, kernel, k)
				name := fmt.Sprintf("%s, k=%d, seed %d:", solver, k, seed)
				check.Near(t, name+" relative objective", q.Objective/q.Norm, 0, tol)
				check.Near(t, name+" c", q.Scale, 7, 1e-6+5000*tol)
				if !check.SamePartition(Labels(d.P), func(i int) int { return i % k }) || !d.Converged || d.Raised != 0 {
					t.Errorf("%s wrong clusters, or converged %v, raised %g", name, d.Converged, d.Raised)
				}
			}
		}
	}
}

// Theorem 5: if K is within ε of a decomposable matrix, PPᵀ is within 2ε of that.
func TestPerturbationBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	p := memberships(rng, 90, 3)
	exact := &affinity.Matrix{Weight: check.Ones(p.Rows), Factor: p}
	for _, noise := range []float64{1e-4, 1e-2, 0.2} {
		kernel := check.FromFunc(exact.Weight, func(i, j int) float64 { return floats.Dot(p.Row(i), p.Row(j)) + noise*rng.NormFloat64() })
		var w mat.Dense
		w.Sub(check.Expand(kernel), check.Expand(exact))
		d, q := solve(t, "rotation", kernel, 3)
		found := check.Expand(&affinity.Matrix{Weight: exact.Weight, Factor: d.P})
		found.Scale(1/q.Scale, found)
		found.Sub(found, check.Expand(exact))
		if got, epsilon := mat.Norm(found, 2), mat.Norm(&w, 2); got > 2*epsilon {
			t.Errorf("noise %g: error %g, above 2ε = %g", noise, got, 2*epsilon)
		}
	}
}

func TestMeasureAgainstTheDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	kernel := check.Blobs(rng, check.Counts(rng, 40), 3, 0.4, 0.8)
	d, q := solve(t, "rotation", kernel, 3)
	full, model := check.Expand(kernel), check.Expand(&affinity.Matrix{Weight: kernel.Weight, Factor: d.P})
	objective := func(c float64) float64 {
		var e mat.Dense
		e.Scale(-1/c, model)
		e.Add(&e, full)
		return floats.Dot(e.RawMatrix().Data, e.RawMatrix().Data)
	}
	check.Near(t, "objective", q.Objective, objective(q.Scale), 1e-10)
	if min(objective(q.Scale*1.001), objective(q.Scale/1.001)) < q.Objective {
		t.Error("another c does better")
	}
	var sum, pairs float64
	node, label := check.Items(kernel.Weight), Labels(d.P)
	for i, a := range node {
		for j, b := range node {
			if label[a] == label[b] {
				sum, pairs = sum+full.At(i, j), pairs+1
			}
		}
	}
	check.Near(t, "within-cluster similarity", q.Within, sum/pairs, 1e-12)
}

func TestMergedNodesCountAsTheirCopies(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	merged := check.Blobs(rng, check.Counts(rng, 45), 3, 0.45, 0.8)
	node := check.Items(merged.Weight)
	apart := check.FromFunc(check.Ones(len(node)), check.Expand(merged).At)
	for solver := range solvers {
		a, qa := solve(t, solver, merged, 3)
		b, qb := solve(t, solver, apart, 3)
		check.Near(t, solver+" objective", qa.Objective, qb.Objective, 1e-4)
		check.Near(t, solver+" within", qa.Within, qb.Within, 1e-12)
		label := Labels(a.P)
		if !check.SamePartition(Labels(b.P), func(i int) int { return int(label[node[i]]) }) {
			t.Errorf("%s: merging changed the clusters", solver)
		}
	}
}

// At a minimum, moving weight within any row cannot lower the objective.
func TestMultiplyReachesAStationaryPoint(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	kernel := check.Blobs(rng, check.Counts(rng, 30), 3, 0.5, 1.2)
	d, q := solve(t, "multiplicative", kernel, 3)
	if _, rotated := solve(t, "rotation", kernel, 3); q.Objective > rotated.Objective {
		t.Errorf("objective %g, above the rotation's %g", q.Objective, rotated.Objective)
	}
	for i := range d.P.Rows {
		for a := range 3 {
			row, kept := d.P.Row(i), slices.Clone(d.P.Row(i))
			floats.Scale(0.98, row)
			row[a] += 0.02
			if moved, _ := Measure(work.Background(), kernel, d.P); moved.Objective < q.Objective*(1-1e-5) {
				t.Errorf("moving node %d to cluster %d lowers the objective from %g to %g", i, a, q.Objective, moved.Objective)
			}
			copy(row, kept)
		}
	}
}

func TestUnlinkedBlocks(t *testing.T) {
	for _, sizes := range [][]int{{30, 20, 10, 5}, {20, 20, 7}, {40, 40, 40, 40}} {
		var block []int
		for b, size := range sizes {
			block = append(block, slices.Repeat([]int{b}, size)...)
		}
		kernel := check.FromFunc(check.Ones(len(block)), func(i, j int) float64 { return float64(1 - min(1, max(block[i]-block[j], block[j]-block[i]))) })
		for solver := range solvers {
			d, q := solve(t, solver, kernel, len(sizes))
			if !check.SamePartition(Labels(d.P), func(i int) int { return block[i] }) || q.Objective > 1e-5*q.Norm {
				t.Errorf("%s on blocks of %v: labels %v, objective %g", solver, sizes, Labels(d.P), q.Objective)
			}
		}
	}
}

func TestHierarchicalSplitsTheLeastCohesiveLeaf(t *testing.T) {
	// Groups 0 and 1 are nearly one; groups 2 and 3 are only loosely related.
	between := [4][4]float64{{1, 0.9, 0.1, 0.1}, {0.9, 1, 0.1, 0.1}, {0.1, 0.1, 1, 0.6}, {0.1, 0.1, 0.6, 1}}
	d, _ := solve(t, "hierarchical", check.FromFunc(check.Ones(40), func(i, j int) float64 { return between[i%4][j%4] }), 3)
	label := Labels(d.P)
	if !check.SamePartition(label, func(i int) int { return max(1, i%4) }) {
		t.Errorf("labels %v", label)
	}
	if tight, a, b := d.Paths[label[0]], d.Paths[label[2]], d.Paths[label[3]]; len(tight) != 1 || len(a) != 2 || a[0] != b[0] || a[1] == b[1] {
		t.Errorf("paths %v", d.Paths)
	}
}

func TestCentredAndLowRankKernels(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	kernel := &affinity.Matrix{Weight: check.Ones(90), Factor: dense.New(90, 2)}
	for i := range 90 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%3) / 3)
		copy(kernel.Factor.Row(i), []float64{cos + 0.05*rng.NormFloat64(), sin + 0.05*rng.NormFloat64()})
	}
	for _, solver := range []string{"rotation", "multiplicative"} {
		if d, _ := solve(t, solver, kernel, 3); d.Raised == 0 || !check.SamePartition(Labels(d.P), func(i int) int { return i % 3 }) {
			t.Errorf("%s: raised %g, labels %v", solver, d.Raised, Labels(d.P))
		}
		var rank *affinity.RankError
		if _, err := solvers[solver](work.Background(), kernel, 5); !errors.As(err, &rank) || rank.Possible != 3 {
			t.Errorf("%s: error %v", solver, err)
		}
	}
	solve(t, "hierarchical", kernel, 5)
	for solver, run := range solvers {
		for _, v := range []float64{1, 0, -1} {
			flat := check.FromFunc(check.Ones(8), func(int, int) float64 { return v })
			if _, err := run(work.Background(), flat, 2); !errors.As(err, new(*affinity.RankError)) {
				t.Errorf("%s on a matrix of %g: error %v", solver, v, err)
			}
		}
	}
}

func TestEveryClusterIsOccupiedWhenKIsTooLarge(t *testing.T) {
	rng := rand.New(rand.NewPCG(0, 6))
	kernel := check.Blobs(rng, check.Counts(rng, 9), 2, 0.3, 0.6)
	for solver := range solvers {
		solve(t, solver, kernel, 6)
		solve(t, solver, kernel, 9)
	}
	p := dense.Wrap([]float64{1, 0, 0, 0.6, 0.4, 0, 0.7, 0, 0.3, 0.5, 0.5, 0}, 4, 3)
	if forced, err := occupy(work.Background(), p); forced != 2 || err != nil || !slices.Equal(Labels(p), []int32{0, 0, 2, 1}) {
		t.Errorf("forced %d, error %v, weights %v", forced, err, p.Data)
	}
}

// p is nearest to x exactly if x − p is largest, and equal, wherever p is positive.
func TestProject(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 500 {
		x := make([]float64, 2+rng.IntN(8))
		for a := range x {
			x[a] = rng.NormFloat64()
		}
		p := make([]float64, len(x))
		project(p, x)
		check.Near(t, "sum", floats.Sum(p), 1, 1e-12)
		floats.Sub(x, p)
		for a, v := range p {
			if v < 0 || v > 0 && x[a] < floats.Max(x)-1e-12 {
				t.Fatalf("p = %v, x − p = %v", p, x)
			}
		}
	}
}

func TestThreadsAndCancellation(t *testing.T) {
	kernel := &affinity.Matrix{Weight: check.Ones(2500), Factor: memberships(rand.New(rand.NewPCG(8, 8)), 2500, 4)}
	for solver, run := range solvers {
		var results [2][]float64
		for i, threads := range []int{1, 5} {
			env := work.Background()
			env.Threads = threads
			d, err := run(env, kernel, 3)
			if err != nil {
				t.Fatal(err)
			}
			results[i] = d.P.Data
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("%s depends on the number of threads", solver)
		}
		check.Cancels(t, func(env *work.Env) error {
			_, err := run(env, kernel, 3)
			return err
		})
	}
}
