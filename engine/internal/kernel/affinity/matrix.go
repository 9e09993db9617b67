// Package affinity holds symmetric similarity matrices that are known by their
// products: a sparse part, a low-rank part, or both.
//
// A matrix is indexed by nodes, and a node stands for as many identical items
// as its weight says. Eigenpairs, norms and sums are those of the full matrix
// over the items, in which copies of a node are as alike as its diagonal entry.
package affinity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Matrix is K = Pairs + diag(Self) + Factor·Factorᵀ.
type Matrix struct {
	// Weight is the positive number of items at each node.
	Weight []float64
	// Pairs and Self are both set or both nil.
	Pairs *graph.Graph
	Self  []float64
	// Factor may have no columns.
	Factor dense.Matrix
}

// Size returns the number of nodes.
func (m *Matrix) Size() int { return len(m.Weight) }

// Diagonal returns each node's similarity to itself.
func (m *Matrix) Diagonal(env *work.Env) ([]float64, error) {
	d := make([]float64, m.Size())
	copy(d, m.Self)
	if m.Factor.Cols == 0 {
		return d, nil
	}
	return d, dense.Each(env, len(d), func(i int) { d[i] += floats.Dot(m.Factor.Row(i), m.Factor.Row(i)) })
}

// Apply sets dst to K·diag(Weight)·src, the product over all items.
func (m *Matrix) Apply(env *work.Env, dst, src dense.Matrix) error {
	if m.Pairs == nil {
		dst.Zero()
	} else if err := m.applyPairs(env, dst, src); err != nil || m.Factor.Cols == 0 {
		return err
	}
	small, err := dense.Cross(env, m.Factor, src, m.Weight)
	if err != nil {
		return err
	}
	return env.For(dst.Rows, dense.Panel, func(lo, hi, _ int) { dense.MulAdd(dst.Slice(lo, hi), m.Factor.Slice(lo, hi), small) })
}

func (m *Matrix) applyPairs(env *work.Env, dst, src dense.Matrix) (err error) {
	if slices.ContainsFunc(m.Weight, func(w float64) bool { return w != 1 }) {
		if src, err = dense.Scaled(env, src, m.Weight); err != nil {
			return err
		}
	}
	diagonal := floats.ScaleTo(make([]float64, m.Size()), -1, m.Self)
	return Sweep(env, dense.Sweep{Graph: m.Pairs, Diagonal: diagonal, Step: 1}, dst, src)
}

// grain is a number of rows of g that is quick enough for a prompt
// cancellation, however dense the graph is.
func grain(g *graph.Graph) int {
	const edgesAtOnce = 1 << 15
	return max(1, edgesAtOnce/(1+len(g.To)/g.N))
}

// Sweep applies a sweep that has no source, in parallel.
func Sweep(env *work.Env, s dense.Sweep, dst, src dense.Matrix) error {
	return env.For(dst.Rows, grain(s.Graph), func(lo, hi, _ int) { s.Apply(dst, src, src, lo, hi) })
}

// EachRow visits the rows of g in parallel.
func EachRow(env *work.Env, g *graph.Graph, visit func(i int, to []int32, w []float64)) error {
	return env.For(g.N, grain(g), func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			to, w := g.Row(i)
			visit(i, to, w)
		}
	})
}

// Within returns, for each of k clusters, the sum of K over all ordered pairs
// of its items and the number of its items.
func (m *Matrix) Within(env *work.Env, label []int32, k int) (sum, size []float64, err error) {
	sum, size = make([]float64, k), make([]float64, k)
	for i, a := range label {
		size[a] += m.Weight[i]
	}
	if m.Pairs != nil {
		own := make([]float64, m.Size())
		err = EachRow(env, m.Pairs, func(i int, to []int32, w []float64) {
			own[i] = m.Self[i] * m.Weight[i]
			for e, j := range to {
				if label[j] == label[i] {
					own[i] += w[e] * m.Weight[j]
				}
			}
		})
		for i, a := range label {
			sum[a] += m.Weight[i] * own[i]
		}
	}
	if m.Factor.Cols == 0 || err != nil {
		return sum, size, err
	}
	totals, err := dense.Sum(env, m.Size(), k, m.Factor.Cols, func(totals dense.Matrix, lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			floats.AddScaled(totals.Row(int(label[i])), m.Weight[i], m.Factor.Row(i))
		}
	})
	for a := range sum {
		sum[a] += floats.Dot(totals.Row(a), totals.Row(a))
	}
	return sum, size, err
}

// SquaredNorm returns the sum of K² over all ordered pairs of items.
func (m *Matrix) SquaredNorm(env *work.Env) (float64, error) {
	total, err := m.factorNorm(env)
	if m.Pairs == nil || err != nil {
		return total, err
	}
	// Where the sparse part is s and the low-rank part f, (s + f)² exceeds f² by s(s + 2f).
	excess := func(i, j int, s float64) float64 {
		f := 0.0
		if m.Factor.Cols > 0 {
			f = floats.Dot(m.Factor.Row(i), m.Factor.Row(j))
		}
		return m.Weight[i] * m.Weight[j] * s * (s + 2*f)
	}
	rows := make([]float64, m.Size())
	err = EachRow(env, m.Pairs, func(i int, to []int32, w []float64) {
		rows[i] = excess(i, i, m.Self[i])
		for e, j := range to {
			rows[i] += excess(i, int(j), w[e])
		}
	})
	return total + floats.Sum(rows), err
}

// factorNorm is the squared norm of the low-rank part, FFᵀ, which is also that of FᵀF.
func (m *Matrix) factorNorm(env *work.Env) (float64, error) {
	f, total := m.Factor, 0.0
	if f.Cols > f.Rows {
		rows := make([]float64, f.Rows)
		err := env.For(f.Rows, 1, func(i, _, _ int) {
			for j, w := range m.Weight {
				v := floats.Dot(f.Row(i), f.Row(j))
				rows[i] += w * v * v
			}
		})
		return floats.Dot(rows, m.Weight), err
	}
	for lo := 0; lo < f.Cols; lo += dense.Panel { // in strips, as FᵀF may be large
		strip, err := dense.Cross(env, f.Columns(lo, min(f.Cols, lo+dense.Panel)), f, m.Weight)
		if err != nil {
			return 0, err
		}
		total += floats.Dot(strip.Data, strip.Data)
	}
	return total, nil
}

// Subset returns the matrix of the given nodes.
func (m *Matrix) Subset(nodes []int32) *Matrix {
	s := &Matrix{Weight: graph.Gather(m.Weight, nodes)}
	if m.Pairs != nil {
		s.Pairs, s.Self = m.Pairs.Subgraph(nodes), graph.Gather(m.Self, nodes)
	}
	if m.Factor.Cols > 0 {
		s.Factor = dense.New(len(nodes), m.Factor.Cols)
		for i, v := range nodes {
			copy(s.Factor.Row(i), m.Factor.Row(int(v)))
		}
	}
	return s
}

// Bytes returns the memory that the matrix takes.
func (m *Matrix) Bytes() int64 {
	bytes := 8 * int64(m.Size()) * int64(3+m.Factor.Cols)
	if m.Pairs != nil {
		bytes += 12 * int64(len(m.Pairs.To))
	}
	return bytes
}

// Plus returns K + f·fᵀ.
func (m *Matrix) Plus(f dense.Matrix) *Matrix {
	sum, rank := *m, m.Factor.Cols
	sum.Factor = dense.New(m.Size(), rank+f.Cols)
	if rank > 0 {
		sum.Factor.Columns(0, rank).Copy(m.Factor)
	}
	sum.Factor.Columns(rank, rank+f.Cols).Copy(f)
	return &sum
}

// Raised returns K with a positive amount added to every entry.
func (m *Matrix) Raised(amount float64) *Matrix {
	return m.Plus(dense.Wrap(slices.Repeat([]float64{math.Sqrt(amount)}, m.Size()), m.Size(), 1))
}
