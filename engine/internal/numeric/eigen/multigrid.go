package eigen

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// damping makes a Jacobi step shrink every rough error, on bipartite graphs too.
	damping = 0.8
	// boost makes up for a coarse correction that is too short: a staircase
	// has more energy than the slope that it stands for.
	boost = 1.5
	// rowsAtOnce is the grain of the parallel loops over a level's nodes.
	rowsAtOnce = 1024
)

// level is one graph of the hierarchy, with what its multigrid cycle needs.
type level struct {
	env          *work.Env
	graph        *graph.Graph
	degree, mass []float64
	null         nullSpace

	// Set on every level but the coarsest.
	coarser *level
	parent  []int32
	groups  graph.Groups
	sorted  []int32 // the parent of each of groups.Members

	// The cycle solves (L + shift·mass)·x = r.
	diagonal, inverse []float64
	exact             dense.Matrix // the inverse of that matrix, on the coarsest level
	r, x, spare       dense.Matrix
}

// newHierarchy coarsens a graph until a dense solver can take it.
func newHierarchy(env *work.Env, g *graph.Graph, mass []float64, null nullSpace, width int) (*level, error) {
	l := &level{env: env, graph: g, degree: g.Degrees(), mass: mass, null: null}
	if solvedDensely(g.N-null.count, width) {
		return l, nil
	}
	parent, count := g.Aggregate(l.degree, mass, width+null.count)
	l.parent, l.groups = parent, graph.Group(parent, count)
	coarse, err := g.Contract(env, parent, l.groups)
	if err != nil {
		return nil, err
	}
	coarseMass := make([]float64, count)
	null.label = make([]int32, count)
	for i, a := range parent {
		coarseMass[a] += mass[i]
		null.label[a] = l.null.label[i]
	}
	l.coarser, err = newHierarchy(env, coarse, coarseMass, null, width)
	return l, err
}

func (l *level) sweep(s dense.Sweep, out, x, r dense.Matrix) error {
	s.Graph = l.graph
	return l.env.For(l.graph.N, rowsAtOnce, func(lo, hi, _ int) { s.Apply(out, x, r, lo, hi) })
}

func (l *level) scatter(s dense.Scatter, out, x dense.Matrix) error {
	return l.env.For(l.graph.N, rowsAtOnce, func(lo, hi, _ int) { s.Apply(out, x, lo, hi) })
}

// laplacian sets dst to (D − S)·src.
func (l *level) laplacian(dst, src dense.Matrix) error {
	return l.sweep(dense.Sweep{Diagonal: l.degree, Step: -1}, dst, src, src)
}

// denseLaplacian returns D − S.
func (l *level) denseLaplacian() dense.Matrix {
	a := dense.New(l.graph.N, l.graph.N)
	for i := range a.Rows {
		a.Row(i)[i] = l.degree[i]
		to, w := l.graph.Row(i)
		for e, j := range to {
			a.Row(i)[j] -= w[e]
		}
	}
	return a
}

// setShift prepares the cycle on this level and those below it.
func (l *level) setShift(shift float64, width int) error {
	n := l.graph.N
	if l.diagonal == nil {
		l.diagonal, l.inverse, l.spare = make([]float64, n), make([]float64, n), dense.New(n, width)
	}
	for i, d := range l.degree {
		// The factor keeps the matrix definite where the shift is lost in round-off.
		l.diagonal[i] = d*(1+1e-13) + shift*l.mass[i]
		l.inverse[i] = 1 / l.diagonal[i]
	}
	if c := l.coarser; c != nil {
		if c.r.Data == nil {
			c.r, c.x = dense.New(c.graph.N, width), dense.New(c.graph.N, width)
		}
		return c.setShift(shift, width)
	}
	a := l.denseLaplacian()
	for i, d := range l.diagonal {
		a.Row(i)[i] = d
	}
	var factor mat.Cholesky
	if !factor.Factorize(mat.NewSymDense(n, a.Data)) {
		return errBreakdown
	}
	var inverse mat.SymDense
	// The only error left is a large condition number, which a preconditioner can bear.
	_ = factor.InverseTo(&inverse)
	mat.NewDense(n, n, a.Data).Copy(&inverse)
	l.exact = a
	return nil
}

// cycle sets x to an approximate solution for the right-hand side r, or, if
// again is set, improves the x that it is given.
func (l *level) cycle(x, r dense.Matrix, again bool) error {
	c := l.coarser
	if c == nil {
		return dense.Mul(l.env, x, l.exact, r)
	}
	jacobi := dense.Sweep{Diagonal: l.diagonal, Scale: l.inverse, Keep: 1, Step: damping, Source: 1}
	var err error
	if again {
		err = l.sweep(jacobi, l.spare, x, r)
	} else {
		err = l.scatter(dense.Scatter{Scale: l.inverse, Step: damping}, l.spare, r)
	}
	if err == nil {
		err = l.sweep(dense.Sweep{Diagonal: l.diagonal, Step: 1, Source: 1}, x, l.spare, r)
	}
	if err == nil {
		err = l.restrict(x)
	}
	if err == nil {
		err = c.cycle(c.x, c.r, false)
	}
	// A second visit stops errors from building up over the levels. It is
	// affordable where coarsening sheds edges, that is in few dimensions, which
	// is also where it is needed.
	if err == nil && c.coarser != nil && 3*len(c.graph.To) < len(l.graph.To) {
		err = c.cycle(c.x, c.r, true)
	}
	if err == nil {
		err = l.scatter(dense.Scatter{From: l.parent, Keep: 1, Step: boost}, l.spare, c.x)
	}
	if err != nil {
		return err
	}
	return l.sweep(jacobi, x, l.spare, r)
}

// restrict adds up each group's rows into the coarser level's right-hand side.
func (l *level) restrict(fine dense.Matrix) error {
	coarse := l.coarser.r
	if l.sorted == nil {
		l.sorted = make([]int32, len(l.parent))
		for at, i := range l.groups.Members {
			l.sorted[at] = l.parent[i]
		}
	}
	sum := dense.Scatter{To: l.sorted, From: l.groups.Members, Keep: 1, Step: 1}
	return l.env.For(coarse.Rows, rowsAtOnce/4, func(lo, hi, _ int) {
		clear(coarse.Data[lo*coarse.Stride : hi*coarse.Stride])
		sum.Apply(coarse, fine, l.groups.Start[lo], l.groups.Start[hi])
	})
}
