package eigen

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// maxPlainSteps bounds the work of a solve without a preconditioner.
const maxPlainSteps = 1000

// Largest returns the m algebraically largest eigenvalues of a symmetric n×n
// operator, falling, with unit vectors. apply sets dst to the operator times
// src, both n×cols and row-major. Residuals are relative to the largest value.
func Largest(env *work.Env, n int, apply func(dst, src []float64, cols int) error, m int, o Options) (*Pairs, error) {
	if err := checkCount(env, n, m); err != nil {
		return nil, err
	}
	negated := func(dst, src dense.Matrix) error {
		if err := apply(dst.Data, src.Data, src.Cols); err != nil {
			return err
		}
		for i, v := range dst.Data {
			dst.Data[i] = -v
		}
		return nil
	}
	solve := iterateOperator
	if solvedDensely(n, blockWidth(m)) {
		solve = solveOperator
	}
	values, vectors, converged, err := solve(env, n, negated, m, o)
	if err != nil {
		return nil, err
	}
	p := &Pairs{N: n, M: m, Values: values[:m], Vectors: make([]float64, n*m), Converged: converged}
	for j := range p.Values {
		p.Values[j] *= -1
	}
	dense.Wrap(p.Vectors, n, m).Copy(vectors.Columns(0, m))
	p.fixSigns()
	return p, nil
}

func solveOperator(_ *work.Env, n int, apply func(dst, src dense.Matrix) error, m int, o Options) ([]float64, dense.Matrix, bool, error) {
	identity, a := dense.New(n, n), dense.New(n, n)
	for i := range n {
		identity.Row(i)[i] = 1
	}
	if err := apply(a, identity); err != nil {
		return nil, a, false, err
	}
	values, vectors, err := lowestEigen(a, m, o)
	return values, vectors, true, err
}

func iterateOperator(env *work.Env, n int, apply func(dst, src dense.Matrix) error, m int, o Options) ([]float64, dense.Matrix, bool, error) {
	x := dense.New(n, blockWidth(m))
	randomize(env, x)
	it, err := newIteration(env, pencil{
		apply: apply, options: o,
		precondition: func(dst, src dense.Matrix) error {
			copy(dst.Data, src.Data)
			return nil
		},
		confine: func(dense.Matrix) error { return nil },
		allowance: func(values []float64, _ int) float64 {
			bound := o.tol() * max(math.Abs(values[0]), math.Abs(values[len(values)-1]))
			return bound * bound
		},
	}, x)
	if err != nil {
		return nil, x, false, err
	}
	converged, err := it.run(m, maxPlainSteps, func(step int) { reportStep(env, step) })
	return it.values, it.x, converged, err
}

// reportStep shows progress that approaches the end, as the number of steps is not known.
func reportStep(env *work.Env, step int) {
	env.Report("eigenvectors", float64(step)/float64(step+4))
}
