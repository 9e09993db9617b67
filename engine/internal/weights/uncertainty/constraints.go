package uncertainty

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// workingSet is the nodes that are checked after every solution of the linear
// program. All the nodes are checked only once these are satisfied.
//
// It starts as an even sample and gains every node that an answer violates. An
// answer that satisfies a sample of r nodes, and is fixed by d of them, violates
// about d·n/r others (Clarkson's sampling lemma), so a sample of √(d·n) keeps the
// set small and few passes over all the nodes are needed.
type workingSet struct {
	rows
	owner []int32
	has   []bool // by node; nil if the set is all the nodes
}

func newWorkingSet(s *simplex) workingSet {
	n, k := s.psi.n, s.k
	size := k * int(math.Sqrt(float64(n)))
	if 4*size > n {
		return workingSet{rows: s.psi, owner: s.owner}
	}
	w := workingSet{rows: rows{stride: k, k: k}, has: make([]bool, n)}
	for j := range size {
		w.include(s, j*n/size)
	}
	return w
}

func (w *workingSet) include(s *simplex, node int) {
	if !w.has[node] {
		w.has[node] = true
		w.data, w.owner = append(w.data, s.psi.row(node)...), append(w.owner, s.owner[node])
		w.n++
	}
}

// extremes holds the lowest value offered for each of some slots, and its row.
type extremes struct {
	value  []float64
	row    []int // -1 where nothing was offered below the ceiling
	marked []int // rows that the search wants listed
}

func newExtremes(slots int, ceiling float64) *extremes {
	return &extremes{value: slices.Repeat([]float64{ceiling}, slots), row: slices.Repeat([]int{-1}, slots)}
}

func (e *extremes) offer(slot int, value float64, row int) {
	if value < e.value[slot] {
		e.value[slot], e.row[slot] = value, row
	}
}

// search shows look the weights that x gives every row, and returns the extremes that it
// offers.
func (r *refiner) search(set rows, x []float64, slots int, ceiling float64, look func(e *extremes, i int, w []float64)) (*extremes, error) {
	r.left -= set.passCost()
	mt, grain := operand(r.transform(x), r.k), set.grain()
	parts := make([]*extremes, work.Chunks(set.n, grain))
	err := r.env.For(set.n, grain, func(lo, hi, _ int) {
		e := newExtremes(slots, ceiling)
		set.visit(lo, hi, mt, func(i int, w []float64) { look(e, i, w) })
		parts[lo/grain] = e
	})
	if err != nil {
		return nil, err
	}
	all := parts[0]
	for _, e := range parts[1:] {
		for slot, v := range e.value {
			all.offer(slot, v, e.row[slot])
		}
		all.marked = append(all.marked, e.marked...)
	}
	return all, nil
}

// check finds, for each cluster α and each set S_β, the row that is farthest
// outside α's face (step 3 of the paper's algorithm), and adds it to the program.
// It returns each cluster's lowest weight and all the rows that are outside.
func (r *refiner) check(set rows, owner []int32, x []float64) (lowest []float64, outside []int, err error) {
	k := r.k
	found, err := r.search(set, x, k*k, 0, func(e *extremes, i int, w []float64) {
		base, violated := int(owner[i])*k, false
		least := e.value[base : base+len(w)]
		for a, v := range w {
			if v < least[a] {
				least[a], e.row[base+a] = v, i
			}
			if v < -violationTol {
				violated = true
			}
		}
		if violated {
			e.marked = append(e.marked, i)
		}
	})
	if err != nil {
		return nil, nil, err
	}
	lowest = make([]float64, k)
	for slot, v := range found.value {
		a, i := slot%k, found.row[slot]
		lowest[a] = min(lowest[a], v)
		if v < -violationTol {
			r.program.Add(a, set.image(r.m0, i))
			r.left -= int64(k * k)
		}
	}
	return lowest, found.marked, nil
}

// solve maximizes c·X subject to the constraints of every node. If the budget
// runs out, optimal is false and the answer is only feasible.
func (r *refiner) solve(c []float64) (x []float64, optimal bool, err error) {
	// Polishing an answer is wasted if it then proves to lack constraints, so
	// the program and the checks take turns, at about equal cost.
	turn := max(1e6, 2*r.working.passCost())
	for {
		if x, optimal, err = r.program.Maximize(c, min(r.left, r.program.Operations()+turn)); err != nil {
			return nil, false, err
		}
		r.balance(x)
		spent := r.program.Operations() > r.left
		lowest, outside, err := r.check(r.working.rows, r.working.owner, x)
		if err == nil && r.working.has != nil && (spent || optimal && len(outside) == 0) {
			lowest, outside, err = r.check(r.psi, r.owner, x)
			for _, node := range outside {
				r.working.include(r.simplex, node)
			}
		}
		if err != nil {
			return nil, false, err
		}
		if optimal = optimal && len(outside) == 0; optimal || spent {
			widen(x, lowest)
			return x, optimal, nil
		}
	}
}

// balance removes the solver's round-off from the equalities Σw = 1.
func (r *refiner) balance(x []float64) {
	k := r.k
	excess := slices.Repeat([]float64{-1}, k)
	for a := range k {
		floats.Add(excess, x[a*k:(a+1)*k])
	}
	for a := range k {
		floats.AddScaled(x[a*k:(a+1)*k], -1/float64(k), excess)
	}
}
