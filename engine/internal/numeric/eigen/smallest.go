package eigen

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

const (
	// maxSteps bounds the work on the finest level. Tens of steps are usual.
	maxSteps = 400
	// coarseSteps and coarseTol bound the work on a level that only gives a start.
	coarseSteps, coarseTol = 6, 0.1
	// shiftShare sets the preconditioner's shift, as a share of the last wanted
	// eigenvalue. Without one, nearly null vectors would swamp every correction.
	shiftShare = 0.02
)

// Smallest returns the m slowest pairs of (D − S)ψ = γ·diag(π)ψ, rising, with
// the vectors orthonormal under π/Σπ and ψ₀ = 1. Each connected component adds
// an eigenvalue of exactly zero.
func Smallest(env *work.Env, g *graph.Graph, pi []float64, m int, o Options) (*Pairs, error) {
	if err := checkCount(env, g.N, m); err != nil {
		return nil, err
	}
	reportStep(env, 0)
	total := floats.Sum(pi)
	mass := floats.ScaleTo(make([]float64, g.N), 1/total, pi)
	null := findNullSpace(g, mass)
	known := min(m, null.count)
	found := approximation{converged: true}
	if wanted := m - known; wanted > 0 {
		finest, err := newHierarchy(env, g, mass, null, blockWidth(wanted))
		if err != nil {
			return nil, err
		}
		if found, err = finest.solve(wanted, o, true); err != nil {
			return nil, err
		}
	}
	p := &Pairs{N: g.N, M: m, Values: make([]float64, m), Vectors: large.Make[float64](g.N * m), Converged: found.converged}
	x := dense.Wrap(p.Vectors, g.N, m)
	null.write(x.Columns(0, known))
	if known < m {
		x.Columns(known, m).Copy(found.x.Columns(0, m-known))
		for j := range m - known {
			p.Values[known+j] = max(0, found.values[j]/total)
		}
	}
	p.fixSigns()
	return p, nil
}

// approximation is a level's lowest pairs outside the null space.
type approximation struct {
	values    []float64
	x         dense.Matrix
	converged bool
}

// solve finds the wanted pairs on this level, from those of the next.
func (l *level) solve(wanted int, o Options, finest bool) (approximation, error) {
	width, tol := blockWidth(wanted), o.tol()
	if l.coarser == nil {
		if finest { // no iteration follows, so it needs no guard vectors
			width = wanted
		}
		return l.solveDensely(width, o)
	}
	start, err := l.coarser.solve(wanted, Options{Tol: max(tol, coarseTol), LAPACK: o.LAPACK}, false)
	if err != nil {
		return start, err
	}
	x, err := l.interpolate(start, width)
	if err != nil {
		return start, err
	}
	var shift float64
	// Below this floor an eigenvalue is round-off.
	floor := 1e-14 * floats.Sum(l.degree)
	it, err := newIteration(l.env, pencil{
		options:      o,
		mass:         l.mass,
		apply:        l.laplacian,
		precondition: func(dst, src dense.Matrix) error { return l.cycle(dst, src, false) },
		confine:      func(x dense.Matrix) error { return l.null.remove(l.env, x, l.mass) },
		// rᵀ(L + shift·mass)⁻¹r estimates the error of the eigenvalue.
		allowance: func(values []float64, j int) float64 { return max(tol*tol*(values[j]+shift), 1e-3*floor) },
	}, x)
	if err != nil {
		return start, err
	}
	shift = max(shiftShare*it.values[wanted-1], floor)
	if err := l.setShift(shift, width); err != nil {
		return start, err
	}
	steps, report := coarseSteps, func(int) {}
	if finest {
		steps, report = maxSteps, func(step int) { reportStep(l.env, step) }
	}
	converged, err := it.run(wanted, steps, report)
	return approximation{values: it.values, x: it.x, converged: converged}, err
}

// interpolate spreads the coarser level's vectors over this one and smooths
// their steps. Noise fills the columns left, and always the last, so that no
// eigenvector is missed for being invisible on the coarser graph.
func (l *level) interpolate(start approximation, width int) (dense.Matrix, error) {
	n, have := l.graph.N, min(start.x.Cols, width-1)
	x, spare := dense.New(n, width), dense.New(n, width)
	for i, a := range l.parent {
		copy(x.Row(i)[:have], start.x.Row(int(a)))
	}
	randomize(l.env, x.Columns(have, width))
	// Half a step cannot cancel a vector outright, as no rate is above twice
	// the degree, and stopping short of that keeps the columns independent.
	inverse := make([]float64, n)
	for i, d := range l.degree {
		if d > 1e-290 {
			inverse[i] = 1 / d
		}
	}
	smooth := dense.Sweep{Diagonal: l.degree, Scale: inverse, Keep: 1, Step: 0.45}
	if err := l.sweep(smooth, spare, x, x); err != nil {
		return x, err
	}
	if err := l.sweep(smooth, x, spare, spare); err != nil {
		return x, err
	}
	return x, l.null.remove(l.env, x, l.mass)
}

// solveDensely solves the symmetric form of the problem, with the null vectors
// moved above the rest of the spectrum.
func (l *level) solveDensely(width int, o Options) (approximation, error) {
	a := l.denseLaplacian()
	root, top := make([]float64, a.Rows), 0.0
	for i, m := range l.mass {
		root[i], top = math.Sqrt(m), max(top, 3*l.degree[i]/m)
	}
	for i := range a.Rows {
		row := a.Row(i)
		for j := range row {
			row[j] /= root[i] * root[j]
			if c := l.null.label[i]; c == l.null.label[j] {
				row[j] += top * root[i] * root[j] / l.null.mass[c]
			}
		}
	}
	width = min(width, a.Rows-l.null.count)
	values, vectors, err := lowestEigen(a, width, o)
	if err != nil {
		return approximation{}, err
	}
	x := vectors.Columns(0, width)
	for i := range x.Rows {
		floats.Scale(1/root[i], x.Row(i))
	}
	return approximation{values: values[:width], x: x, converged: true}, nil
}
