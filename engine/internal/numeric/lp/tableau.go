package lp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
)

// Rows have entries of order 1 and objectives are scaled to match, so these
// tolerances are absolute.
const (
	// slackTol is how far a row may be violated, and a multiplier negative.
	slackTol = 1e-9
	// pivotTol is the least entry that is not taken for round-off.
	pivotTol = 1e-9
	// pivotsPerRow bounds one solve. The simplex method needs one or two pivots
	// for each row, so a solve that passes this is going round in circles.
	pivotsPerRow = 50
)

// tableau is the simplex method for min d·x subject to a·x ≥ 0 for each of its
// rows a, and to one equation u·x = 1. The basis is u, in column home, and a
// binding row in each other column. Every row is stored as a combination of the
// basis, so its entry in column home is its slack. The first width rows are the
// unit vectors: together they are the inverse of the basis, and their slacks are x.
type tableau struct {
	width, home int
	stride      int       // width, padded with zeros for the vector instructions
	first       int       // rows before this one are not constraints
	t           []float64 // stride entries for each row
	dual        []float64 // d as a combination of the basis: the multipliers
	basis       []int     // the row in each column but home

	scratch        []float64
	targets, zeros []int32 // scratch for row operations
	factors        []float64
	pivots         int
	spent          int64
}

// reset drops every row but the unit vectors, and makes those the basis.
func (t *tableau) reset(width, home int) {
	t.width, t.home, t.stride = width, home, (width+3)&^3
	t.t = append(t.t[:0], make([]float64, width*t.stride)...)
	t.dual, t.scratch, t.basis = make([]float64, t.stride), make([]float64, t.stride), make([]int, width)
	t.zeros = make([]int32, width)
	for j := range width {
		t.row(j)[j], t.basis[j] = 1, j
	}
	t.basis[home] = -1
}

func (t *tableau) rows() int            { return len(t.t) / t.stride }
func (t *tableau) row(i int) []float64  { return t.t[i*t.stride : (i+1)*t.stride] }
func (t *tableau) slack(i int) float64  { return t.t[i*t.stride+t.home] }
func (t *tableau) matrix() dense.Matrix { return dense.Wrap(t.t, t.rows(), t.stride) }

// truncate keeps the first n rows.
func (t *tableau) truncate(n int) { t.t = t.t[:n*t.stride] }

// express writes a as a combination of the basis.
func (t *tableau) express(dst, a []float64) {
	clear(dst)
	sum := dense.Scatter{To: t.zeros, Scale: a, Keep: 1, Step: 1}
	sum.Apply(dense.Wrap(dst, 1, t.stride), t.matrix(), 0, t.width)
	t.spent += int64(t.width * t.width)
}

func (t *tableau) push(a []float64) {
	t.express(t.scratch, a)
	t.t = append(t.t, t.scratch...)
}

// point returns the first n entries of x.
func (t *tableau) point(n int) []float64 {
	x := make([]float64, n)
	for j := range x {
		x[j] = t.slack(j)
	}
	return x
}

// pivot makes row r binding in place of the row in column q.
func (t *tableau) pivot(r, q int) {
	p := t.scratch
	copy(p, t.row(r))
	inverse := 1 / p[q]
	t.targets, t.factors = t.targets[:0], t.factors[:0]
	for i, at := int32(0), q; at < len(t.t); i, at = i+1, at+t.stride {
		// The other binding rows are unit vectors, with nothing in column q.
		if v := t.t[at]; v != 0 {
			t.targets, t.factors = append(t.targets, i), append(t.factors, v*inverse)
			t.t[at] = 0
		}
	}
	for len(t.zeros) < len(t.targets) {
		t.zeros = append(t.zeros, 0)
	}
	// Column q is now zero, so with this entry the subtraction also writes its new values.
	p[q] = -1
	subtract := dense.Scatter{To: t.targets, From: t.zeros, Scale: t.factors, Keep: 1, Step: -1}
	subtract.Apply(t.matrix(), dense.Wrap(p, 1, t.stride), 0, len(t.targets))
	step := t.dual[q] * inverse
	t.dual[q] = 0
	floats.AddScaled(t.dual, -step, p)
	t.spent += int64((len(t.targets) + 1) * t.width)
	clear(t.row(r))
	t.row(r)[q], t.basis[q] = 1, r
	t.pivots++
}

// dualSimplex pivots until no row is violated, keeping the multipliers
// non-negative. It reports whether it got there.
func (t *tableau) dualSimplex() bool {
	for range pivotsPerRow * t.rows() {
		r := t.mostViolated()
		if r < 0 {
			return true
		}
		q := t.leavingColumn(t.row(r))
		if q < 0 {
			return false
		}
		t.dual[q] = max(t.dual[q], 0)
		t.pivot(r, q)
	}
	return false
}

// mostViolated returns the row of steepest ascent for the dual, or -1.
func (t *tableau) mostViolated() int {
	best, steepest := -1, 0.0
	for i, n := t.first, t.rows(); i < n; i++ {
		// The length is at least 1, which rules most rows out without computing it.
		if s := t.slack(i); s < -slackTol && s*s > steepest {
			row := t.row(i)
			t.spent += int64(t.width)
			if slope := s * s / (1 + max(0, floats.Dot(row, row)-s*s)); slope > steepest {
				best, steepest = i, slope
			}
		}
	}
	return best
}

// leavingColumn is Harris's ratio test: of the multipliers that reach zero
// first, to within the tolerance, it takes the one with the largest pivot. So a
// row replaces its near twin, and does not join it in a nearly singular basis.
func (t *tableau) leavingColumn(row []float64) int {
	reach := math.Inf(1)
	for j, v := range row {
		if j != t.home && v > pivotTol {
			reach = min(reach, (max(t.dual[j], 0)+slackTol)/v)
		}
	}
	best, largest := -1, pivotTol
	for j, v := range row {
		if j != t.home && v > largest && t.dual[j] <= reach*v {
			best, largest = j, v
		}
	}
	return best
}

// primalSimplex pivots until no multiplier is negative, which restores the dual
// simplex's start after a change of objective. Rows that are already violated
// are left to the dual simplex. It reports whether it got there.
func (t *tableau) primalSimplex() bool {
	for range pivotsPerRow * t.rows() {
		q := t.steepestColumn()
		if q < 0 {
			return true
		}
		r := t.blockingRow(q)
		if r < 0 {
			return false
		}
		t.pivot(r, q)
	}
	return false
}

// steepestColumn returns the binding row whose release lowers the objective
// most for each unit that x moves, or -1.
func (t *tableau) steepestColumn() int {
	best, steepest := -1, 0.0
	for j, d := range t.dual {
		if j == t.home || d >= -2*slackTol {
			continue
		}
		length := 0.0
		for i := range t.width {
			v := t.t[i*t.stride+j]
			length += v * v
		}
		t.spent += int64(t.width)
		if slope := d * d / length; slope > steepest {
			best, steepest = j, slope
		}
	}
	return best
}

// blockingRow is Harris's ratio test for the release of column q.
func (t *tableau) blockingRow(q int) int {
	reach, n := math.Inf(1), t.rows()
	for i := t.first; i < n; i++ {
		if v, s := -t.t[i*t.stride+q], t.slack(i); v > pivotTol && s >= -2*slackTol {
			reach = min(reach, (max(s, 0)+slackTol/2)/v)
		}
	}
	best, largest := -1, pivotTol
	for i := t.first; i < n; i++ {
		if v, s := -t.t[i*t.stride+q], t.slack(i); v > largest && s >= -2*slackTol && s <= reach*v {
			best, largest = i, v
		}
	}
	return best
}
