// Package affinitytest writes similarities out in full, item by item, so that
// tests can check the sparse and merged computations against gonum's dense ones.
package affinitytest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Ones returns n weights of 1.
func Ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// Counts returns n multiplicities from 1 to 3.
func Counts(rng *rand.Rand, n int) []float64 {
	count := make([]float64, n)
	for i := range count {
		count[i] = float64(1 + rng.IntN(3))
	}
	return count
}

// Items returns the node of each item.
func Items(count []float64) (node []int) {
	for i, c := range count {
		node = append(node, slices.Repeat([]int{i}, int(c))...)
	}
	return node
}

// FromFunc stores the entries of a symmetric function.
func FromFunc(weight []float64, entry func(i, j int) float64) *affinity.Matrix {
	m := &affinity.Matrix{Weight: weight, Self: make([]float64, len(weight))}
	var edges []graph.Edge
	for i := range weight {
		m.Self[i] = entry(i, i)
		for j := range i {
			if v := entry(i, j); v != 0 {
				edges = append(edges, graph.Edge{A: int32(i), B: int32(j), W: v})
			}
		}
	}
	m.Pairs = graph.FromEdges(len(weight), edges)
	return m
}

// Blobs returns a Gaussian kernel on k round groups in a ring, with node i in group i mod k.
func Blobs(rng *rand.Rand, weight []float64, k int, spread, sigma float64) *affinity.Matrix {
	x, y := make([]float64, len(weight)), make([]float64, len(weight))
	for i := range x {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%k) / float64(k))
		x[i], y[i] = cos+spread*rng.NormFloat64(), sin+spread*rng.NormFloat64()
	}
	return FromFunc(weight, func(i, j int) float64 {
		d := math.Hypot(x[i]-x[j], y[i]-y[j]) / sigma
		return math.Exp(-d * d / 2)
	})
}

// Expand returns the matrix over the items.
func Expand(m *affinity.Matrix) *mat.Dense {
	nodes := mat.NewDense(m.Size(), m.Size(), nil)
	for i := range m.Size() {
		row := nodes.RawRowView(i)
		if m.Pairs != nil {
			row[i] = m.Self[i]
			to, w := m.Pairs.Row(i)
			for e, j := range to {
				row[j] = w[e]
			}
		}
		for j := 0; j < len(row) && m.Factor.Cols > 0; j++ {
			row[j] += floats.Dot(m.Factor.Row(i), m.Factor.Row(j))
		}
	}
	node := Items(m.Weight)
	full := mat.NewDense(len(node), len(node), nil)
	full.Apply(func(i, j int, _ float64) float64 { return nodes.At(node[i], node[j]) }, full)
	return full
}

// Eigen returns the rising eigenvalues of a symmetric matrix, and their vectors.
func Eigen(t testing.TB, a *mat.Dense) ([]float64, *mat.Dense) {
	t.Helper()
	var solver mat.EigenSym
	if !solver.Factorize(mat.NewSymDense(a.RawMatrix().Rows, a.RawMatrix().Data), true) {
		t.Fatal("the dense solver failed")
	}
	var vectors mat.Dense
	solver.VectorsTo(&vectors)
	return solver.Values(nil), &vectors
}

// Near fails the test unless got is within tol of want, relative to the larger of it and 1.
func Near(t testing.TB, name string, got, want, tol float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tol*max(1, math.Abs(want))) {
		t.Errorf("%s = %.12g, want %.12g", name, got, want)
	}
}

// SamePartition says whether label puts together exactly the nodes that truth does.
func SamePartition(label []int32, truth func(i int) int) bool {
	forth, back := map[int32]int{}, map[int]int32{}
	for i, a := range label {
		if _, seen := forth[a]; !seen {
			forth[a] = truth(i)
		}
		if _, seen := back[truth(i)]; !seen {
			back[truth(i)] = a
		}
		if forth[a] != truth(i) || back[truth(i)] != a {
			return false
		}
	}
	return true
}

// countdown is a context that is cancelled once it has been asked so many times.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// Cancels interrupts run at points spread over all of its checks, and fails the
// test unless it returns the context's error each time.
func Cancels(t testing.TB, run func(env *work.Env) error) {
	t.Helper()
	after := func(checks int64) (used int64, err error) {
		ctx := &countdown{Context: context.Background()}
		ctx.left.Store(checks)
		err = run(&work.Env{Ctx: ctx, Threads: 1})
		return checks - ctx.left.Load(), err
	}
	total, err := after(1 << 60)
	if err != nil || total == 0 {
		t.Fatalf("%d checks for cancellation, error %v", total, err)
	}
	for at := int64(0); at < total; at += 1 + total/12 {
		if _, err := after(at); err != context.Canceled { //nolint:errorlint // it must come back unwrapped
			t.Errorf("cancelled at check %d of %d: error %v", at, total, err)
		}
	}
}
