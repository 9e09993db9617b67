package uncertainty

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/lp"
)

const (
	// moveTol is the paper's ρ_LP: refinement ends when no weight moves this far.
	moveTol = 0.001
	// maxSteps bounds the linearizations. Clear clusters take two to four, and
	// a k that the data does not support takes a few dozen.
	maxSteps = 100
)

// budget is the multiplications that refinement may spend: in pivots and in
// passes over the nodes, about five times what clusters that touch need. Only a
// large k that the data does not support reaches it.
func budget(n, k int) int64 {
	k64 := int64(k)
	return 5e8 + 4000*k64*k64*k64 + 20*int64(n)*k64*k64
}

// program is what refinement needs of a linear-programming solver. See [lp.Solver].
type program interface {
	Add(block int, row []float64)
	Maximize(c []float64, limit int64) (x []float64, optimal bool, err error)
	Operations() int64
}

// refiner lowers Φ from the feasible start (Section II C). Unlike the paper's
// iteration it never leaves the feasible region: each linear program is solved
// for all the nodes, and the step toward its answer goes only as far as Φ falls.
type refiner struct {
	*simplex
	program program
	working workingSet
	left    int64 // the budget, less what was spent outside the program
}

func newRefiner(s *simplex, operations int64) *refiner {
	return &refiner{simplex: s, program: lp.New(s.env, s.k, s.start), working: newWorkingSet(s), left: operations}
}

// run returns a feasible X at which every cluster is the strongest somewhere,
// and whether refinement came to rest.
func (r *refiner) run() (x []float64, converged bool, err error) {
	reserve := r.left / 3
	r.left -= reserve
	if x, converged, err = r.descend(); err != nil {
		return nil, false, err
	}
	if losing, _, err := r.losers(x, clearMargin); err != nil || losing == nil {
		return x, converged, err
	}
	r.left = max(r.left, r.program.Operations()) + reserve
	return r.rescue(x, converged)
}

// descend returns the feasible point of least Φ that it reaches.
func (r *refiner) descend() (x []float64, converged bool, err error) {
	x = r.start
	mix := newMixture(r.k, r.start, r.transform(r.start))
	// The paper linearizes at M⁰ first. That is nearer the minimum than the
	// widened start, but has no gradient if it gives a cluster no mass.
	at := r.m0
	if math.IsInf(phi(at, r.k), 1) {
		at = mix.m
	}
	m0t := transpose(r.m0, r.k)
	for step := range maxSteps {
		r.env.Report("refining the weights", 1-1/float64(step+1))
		target, optimal, err := r.solve(product(descent(at, r.k), m0t, r.k))
		if errors.Is(err, lp.ErrNumerical) {
			break
		} else if err != nil {
			return nil, false, err
		}
		r.left -= mix.include(target, r.transform(target))
		last := x
		x, at = mix.point(), mix.m
		if !optimal {
			break
		}
		if moved, err := r.moved(last, x); err != nil || !moved && step > 0 {
			return x, err == nil, err
		}
	}
	return x, false, nil
}

// moved reports whether some weight differs by moveTol between two points.
func (r *refiner) moved(from, to []float64) (bool, error) {
	change := floats.SubTo(make([]float64, len(to)), to, from)
	if largest := floats.Norm(change, math.Inf(1)); largest >= moveTol || largest < violationTol {
		return largest >= moveTol, nil // as the representatives show
	}
	found, err := r.search(r.psi, change, 1, -moveTol, func(e *extremes, i int, w []float64) {
		e.offer(0, -floats.Norm(w, math.Inf(1)), i)
	})
	return err == nil && found.row[0] >= 0, err
}
