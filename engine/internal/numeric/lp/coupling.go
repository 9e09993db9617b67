package lp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// edge is a direction within one block's cone, scaled to sum to 1.
type edge struct {
	block int
	x     []float64
}

// coupling mixes edges so that they sum to (1, …, 1) and earn the most. Its
// tableau holds the dual of that: the least Σy such that no edge earns more than
// its price, y·x − c·x ≥ 0. The multipliers are the amounts of the edges.
type coupling struct {
	tableau
	k     int
	c     []float64
	scale float64 // of the objective within the tableau
	edges []edge  // edge i is row k+1+i
}

// newCoupling starts from the mixture that the rows of inside make.
func newCoupling(k int, c, inside []float64) (*coupling, error) {
	m := &coupling{k: k, c: c, scale: 1}
	if size := math.Abs(floats.Dot(c, inside)) / float64(k); size > 1 {
		m.scale = 1 / size
	}
	m.reset(k+1, k)
	m.first = k + 1
	for j := range k {
		m.dual[j] = 1
	}
	for a := range k {
		x := slices.Clone(inside[a*k : (a+1)*k])
		floats.Scale(1/floats.Sum(x), x)
		m.offer(edge{a, x})
		q, largest := -1, pivotTol
		for j, v := range m.row(m.first + a)[:k] {
			if m.basis[j] < m.first && math.Abs(v) > largest {
				q, largest = j, math.Abs(v)
			}
		}
		if q < 0 {
			return nil, ErrNumerical
		}
		m.pivot(m.first+a, q)
	}
	return m, nil
}

func (m *coupling) offer(e edge) {
	earns := floats.Dot(m.c[e.block*m.k:(e.block+1)*m.k], e.x)
	m.push(append(slices.Clip(e.x), -earns*m.scale))
	m.edges = append(m.edges, e)
}

// solve finds the best mixture, and then drops the oldest unused edges.
func (m *coupling) solve() error {
	if !m.dualSimplex() {
		return ErrNumerical
	}
	// A few rounds of edges steady the price; older ones only slow the pivots.
	stale := len(m.edges) - 4*m.k
	kept := 0
	for i, e := range m.edges {
		q := slices.Index(m.basis, m.first+i)
		if q >= 0 {
			m.basis[q] = m.first + kept
		}
		if q >= 0 || i >= stale {
			copy(m.row(m.first+kept), m.row(m.first+i))
			m.edges[kept] = e
			kept++
		}
	}
	m.edges = m.edges[:kept]
	m.truncate(m.first + kept)
	return nil
}

func (m *coupling) price() []float64 {
	y := m.point(m.k)
	floats.Scale(1/m.scale, y)
	return y
}

// solution returns each block's sum of edges, and the edges in use.
func (m *coupling) solution() ([]float64, []edge) {
	k := m.k
	x, used := make([]float64, k*k), make([]edge, k)
	for j, r := range m.basis[:k] {
		e := m.edges[r-m.first]
		floats.AddScaled(x[e.block*k:(e.block+1)*k], max(m.dual[j], 0), e.x)
		used[j] = e
	}
	return x, used
}
