// Package lp solves the linear program of uncertainty minimization:
//
//	maximize    Σ_α c_α·x_α        over k vectors x_α of k entries each
//	subject to  Σ_α x_α = (1, …, 1)
//	            x_α ≥ 0, and a·x_α ≥ 0 for each row a that was added to block α.
//
// Only the k equalities tie the blocks together. At a given price y for them,
// each block alone finds the edge of its cone that earns the most, by a
// warm-started dual simplex in k variables. A coupling program, also in k
// variables, mixes the edges found so far and sets the next price (Dantzig and
// Wolfe's decomposition). So a pivot touches one small tableau where a general
// solver would update a basis of order k², and the blocks run in parallel.
//
// The solver is written here because the extension must be one file that needs
// only libc, which rules out HiGHS and GLPK, and because gonum's simplex starts
// cold on a dense matrix of k² columns and is too slow beyond k of about 6.
package lp

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// ErrNumerical reports that round-off kept the simplex method from an answer.
var ErrNumerical = errors.New("the linear program is too ill-conditioned to solve")

// Solver holds one program and the bases of its last solution. Matrices are
// k×k and row-major, with a row for each block.
type Solver struct {
	env    *work.Env
	k      int
	blocks []*block
	inside []float64

	mix   []edge    // the edges that the last solution used
	price []float64 // the price at which it was found
	cost  []float64 // and its objective
	spent int64     // operations of the coupling programs
}

// New returns a solver for k blocks. inside must be a nonsingular solution of
// the constraints, including every row that will be added.
func New(env *work.Env, k int, inside []float64) *Solver {
	s := &Solver{env: env, k: k, inside: slices.Clone(inside), blocks: make([]*block, k)}
	for a := range s.blocks {
		s.blocks[a] = newBlock(k)
	}
	return s
}

// Add requires row·x ≥ 0 of a block. The row's entries must sum to 1. A row that
// has stayed far from binding may be forgotten after a call of [Solver.Maximize],
// so the caller checks each answer and adds whatever it violates.
func (s *Solver) Add(block int, row []float64) { s.blocks[block].add(row) }

// Operations returns the multiplications spent so far, which do not depend on
// the machine or on the number of threads.
func (s *Solver) Operations() int64 {
	total := s.spent
	for _, b := range s.blocks {
		total += b.spent
	}
	return total
}

// Maximize returns the best x for the objective c. Once Operations passes limit
// it returns the best so far, which meets the constraints, with optimal false;
// every call makes some progress.
func (s *Solver) Maximize(c []float64, limit int64) (x []float64, optimal bool, err error) {
	k := s.k
	m, err := newCoupling(k, c, s.inside)
	if err != nil {
		return nil, false, err
	}
	for _, e := range s.mix {
		m.offer(edge{e.block, s.blocks[e.block].admit(e.x)})
	}
	// New rows move the price little, so the old one is the best first guess.
	guess := slices.Equal(c, s.cost)
	if !guess {
		if err := m.solve(); err != nil {
			return nil, false, err
		}
		s.price, s.cost = m.price(), slices.Clone(c)
	}
	for more := true; more; guess = false {
		edges, err := s.bestEdges(c)
		if err != nil {
			return nil, false, err
		}
		for _, e := range edges {
			m.offer(e)
		}
		before := m.pivots
		if err := m.solve(); err != nil {
			return nil, false, err
		}
		optimal = !guess && m.pivots == before
		s.price = m.price()
		more = guess || !optimal && s.Operations()+m.spent <= limit
	}
	s.spent += m.spent
	for _, b := range s.blocks {
		b.forget()
	}
	x, s.mix = m.solution()
	if math.IsNaN(floats.Sum(x)) {
		return nil, false, ErrNumerical
	}
	return x, optimal, nil
}

// parallelFrom is the k from which a block's work outweighs waking a thread.
const parallelFrom = 16

// bestEdges solves every block at the current price.
func (s *Solver) bestEdges(c []float64) ([]edge, error) {
	k := s.k
	grain := k
	if k >= parallelFrom {
		grain = 1
	}
	edges := make([]edge, k)
	err := s.env.For(k, grain, func(lo, hi, _ int) {
		loss := make([]float64, k)
		for a := lo; a < hi; a++ {
			floats.SubTo(loss, s.price, c[a*k:(a+1)*k])
			edges[a] = edge{a, s.blocks[a].minimize(loss)}
		}
	})
	if err == nil && slices.ContainsFunc(edges, func(e edge) bool { return e.x == nil }) {
		err = ErrNumerical
	}
	return edges, err
}
