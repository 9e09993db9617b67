package lp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// driftTol is how far the tableau may stray from the rows that it stands for
// before it is built again.
const driftTol = 1e-8

// block finds edges of one cone, as vertices of its section Σx = 1.
type block struct {
	tableau
	k    int
	data []float64 // the added rows; row i of these is row k+i of the tableau
	idle []int     // for each, the solutions since it was last binding
}

func newBlock(k int) *block { return &block{k: k} }

func (b *block) added(i int) []float64 { return b.data[i*b.k : (i+1)*b.k] }

func (b *block) add(row []float64) {
	b.data, b.idle = append(b.data, row...), append(b.idle, 0)
	if b.t != nil {
		b.push(row)
	}
}

// minimize returns the point of the section with the least loss·x, or nil if
// round-off defeats the search. It scales loss.
func (b *block) minimize(loss []float64) []float64 {
	if size := floats.Norm(loss, math.Inf(1)); size > 0 {
		floats.Scale(1/size, loss)
	}
	if b.t != nil {
		b.express(b.dual, loss)
		if b.primalSimplex() && b.dualSimplex() {
			if x := b.point(b.k); b.drift(x) <= driftTol {
				return x
			}
		}
	}
	b.restart(loss)
	if !b.dualSimplex() {
		return nil
	}
	return b.point(b.k)
}

// restart takes the best corner of x ≥ 0, which is the optimum without the added
// rows and therefore a start for the dual simplex.
func (b *block) restart(loss []float64) {
	corner := floats.MinIdx(loss)
	b.reset(b.k, corner)
	for j := range b.k {
		if j != corner {
			b.row(corner)[j] = -1
		}
	}
	for i := range b.idle {
		b.push(b.added(i))
	}
	b.express(b.dual, loss)
}

// drift returns the largest error in the slacks of the binding rows.
func (b *block) drift(x []float64) float64 {
	worst := math.Abs(floats.Sum(x) - 1)
	for _, r := range b.basis {
		if r >= b.k {
			worst = max(worst, math.Abs(floats.Dot(b.added(r-b.k), x)))
		}
	}
	b.spent += int64(b.k * b.k)
	return worst
}

// admit moves a point of the section toward its centre until it meets every row.
// Rows sum to 1, so adding a constant to x adds it to every slack.
func (b *block) admit(x []float64) []float64 {
	lowest := 0.0
	for i := range b.idle {
		lowest = min(lowest, floats.Dot(b.added(i), x))
	}
	b.spent += int64(len(b.data))
	x = slices.Clone(x)
	floats.AddConst(-lowest, x)
	floats.Scale(1/floats.Sum(x), x)
	return x
}

// patience is how many solutions in a row must leave a row slack before it is
// forgotten. A pivot costs in proportion to the rows that are kept.
const patience = 4

// forget drops the rows that have long been slack.
func (b *block) forget() {
	if b.t == nil {
		return
	}
	column := make([]int, len(b.idle)) // 1 + the column in which a row is binding
	for j, r := range b.basis {
		if r >= b.k {
			column[r-b.k] = j + 1
		}
	}
	kept := 0
	for i, idle := range b.idle {
		if column[i] > 0 {
			idle, b.basis[column[i]-1] = -1, b.k+kept
		}
		if idle < patience {
			copy(b.added(kept), b.added(i))
			copy(b.row(b.k+kept), b.row(b.k+i))
			b.idle[kept] = idle + 1
			kept++
		}
	}
	b.data, b.idle = b.data[:kept*b.k], b.idle[:kept]
	b.truncate(b.k + kept)
}
