package eigen

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// pencil is the problem A·x = λ·diag(mass)·x, whose lowest pairs are wanted.
type pencil struct {
	mass  []float64 // nil for ones
	apply func(dst, src dense.Matrix) error
	// precondition sets dst to roughly A⁻¹·src.
	precondition func(dst, src dense.Matrix) error
	// confine projects a block onto the space that is searched.
	confine func(x dense.Matrix) error
	// allowance gives the bound on rᵀ·precondition(r), for the residual r of pair j.
	allowance func(values []float64, j int) float64
	options   Options
}

// iteration is the state of LOBPCG: Ritz vectors x, the last step p, and the
// preconditioned residuals w. x and p are orthonormal together, so only the
// products with w have to be measured at each step.
type iteration struct {
	env *work.Env
	pencil
	x, p, w, r dense.Matrix
	values     []float64
	pEnergy    dense.Matrix // pᵀAp; empty before the first step
	pLive      []bool       // false for a column of p that is zero
	// settled marks pairs so accurate that their column of w is round-off, and is left out.
	settled []bool
	// leak bounds how much the steps have magnified round-off outside the space searched.
	leak    float64
	scratch []dense.Matrix
}

// restartEvery bounds the drift of the products that are deduced, not measured.
const restartEvery = 30

// newIteration takes over x as the starting block.
func newIteration(env *work.Env, problem pencil, x dense.Matrix) (*iteration, error) {
	it := &iteration{env: env, pencil: problem, x: x, leak: 1, settled: make([]bool, x.Cols), scratch: make([]dense.Matrix, env.Threads),
		p: dense.New(x.Rows, x.Cols), w: dense.New(x.Rows, x.Cols), r: dense.New(x.Rows, x.Cols)}
	return it, it.restart()
}

// run improves the block until its first wanted pairs pass, or for the given steps.
func (it *iteration) run(wanted, steps int, report func(step int)) (converged bool, err error) {
	for step := 1; ; step++ {
		if converged, err = it.residuals(wanted); converged || err != nil || step > steps {
			return converged, err
		}
		if err = it.advance(); err == nil && step%restartEvery == 0 {
			err = it.restart()
		}
		if err != nil {
			return false, err
		}
		report(step)
	}
}

// panel returns a worker's scratch space, twice as wide as the block.
func (it *iteration) panel(worker, rows int) dense.Matrix {
	if it.scratch[worker].Data == nil {
		it.scratch[worker] = dense.New(dense.Panel, 2*it.x.Cols)
	}
	return it.scratch[worker].Slice(0, rows)
}

// products stacks, for each block s, the row [sᵀ·mass·v, sᵀ·A·v].
func (it *iteration) products(v dense.Matrix, blocks ...dense.Matrix) (dense.Matrix, error) {
	if err := it.apply(it.r, v); err != nil {
		return dense.Matrix{}, err
	}
	b := v.Cols
	return dense.Sum(it.env, v.Rows, len(blocks)*b, 2*b, func(sum dense.Matrix, lo, hi, worker int) {
		both := it.panel(worker, hi-lo)
		weigh, keep := dense.Scatter{Step: 1}, dense.Scatter{Step: 1}
		if it.mass != nil {
			weigh.Scale = it.mass[lo:hi]
		}
		weigh.Apply(both.Columns(0, b), v.Slice(lo, hi), 0, hi-lo)
		keep.Apply(both.Columns(b, 2*b), it.r.Slice(lo, hi), 0, hi-lo)
		for i, s := range blocks {
			dense.TMulAdd(sum.Slice(i*b, (i+1)*b), s.Slice(lo, hi), both)
		}
	})
}

// restart turns x into Ritz vectors of its own span, and forgets the last step.
func (it *iteration) restart() error {
	b := it.x.Cols
	measured, err := it.products(it.x, it.x)
	if err != nil {
		return err
	}
	if sound := orthonormalize(measured.Columns(0, b)); sound.Rows < b {
		if err := it.refill(sound); err != nil {
			return err
		}
		if measured, err = it.products(it.x, it.x); err != nil {
			return err
		}
	}
	basis, values, ritz, err := it.rayleighRitz(measured.Columns(0, b), measured.Columns(b, 2*b), b)
	if err != nil {
		return err
	}
	it.values, it.pEnergy = values, dense.Matrix{}
	return it.combine(dense.Transpose(dense.Product(ritz, basis)), it.x)
}

// refill keeps the given combinations of x and replaces its other columns, which
// depend on those, by noise. The noise is even in the metric of the masses:
// otherwise a few heavy nodes would be all that tells the columns apart.
func (it *iteration) refill(sound dense.Matrix) error {
	mix := dense.New(it.x.Cols, it.x.Cols)
	mix.Slice(0, sound.Rows).Copy(sound)
	if err := it.combine(dense.Transpose(mix), it.x); err != nil {
		return err
	}
	fresh := it.x.Columns(sound.Rows, it.x.Cols)
	randomize(it.env, fresh)
	for i, mass := range it.mass {
		floats.Scale(1/math.Sqrt(mass), fresh.Row(i))
	}
	return it.confine(it.x)
}

// rayleighRitz solves the problem in a subspace with the given Gram matrices. It
// returns an orthonormal basis and the b lowest pairs in that basis, all as rows.
func (it *iteration) rayleighRitz(gram, energy dense.Matrix, b int) (basis dense.Matrix, values []float64, ritz dense.Matrix, err error) {
	basis = orthonormalize(gram)
	if basis.Rows < b {
		return basis, nil, ritz, errBreakdown
	}
	values, vectors, err := lowestEigen(dense.Product(dense.Product(basis, energy), dense.Transpose(basis)), b, it.options)
	if err != nil {
		return basis, nil, ritz, err
	}
	return basis, values[:b], dense.Transpose(vectors.Columns(0, b)), nil
}

// combine replaces x, and p if mix is wide enough, by the blocks times mix.
func (it *iteration) combine(mix dense.Matrix, blocks ...dense.Matrix) error {
	b := it.x.Cols
	return it.env.For(it.x.Rows, 8*dense.Panel, func(lo, end, worker int) {
		for ; lo < end; lo += dense.Panel {
			hi := min(end, lo+dense.Panel)
			out := it.panel(worker, hi-lo)
			clear(out.Data)
			for i, s := range blocks {
				dense.MulAdd(out.Columns(0, mix.Cols), s.Slice(lo, hi), mix.Slice(i*b, (i+1)*b))
			}
			it.x.Slice(lo, hi).Copy(out.Columns(0, b))
			if mix.Cols > b {
				it.p.Slice(lo, hi).Copy(out.Columns(b, 2*b))
			}
		}
	})
}

// residuals computes r = A·x − λ·mass·x afresh and w from it, and says whether
// the wanted pairs pass.
func (it *iteration) residuals(wanted int) (bool, error) {
	if err := it.apply(it.r, it.x); err != nil {
		return false, err
	}
	err := it.env.For(it.x.Rows, 16*dense.Panel, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			mass := 1.0
			if it.mass != nil {
				mass = it.mass[i]
			}
			r, x := it.r.Row(i)[:len(it.values)], it.x.Row(i)[:len(it.values)]
			for c, value := range it.values {
				r[c] -= mass * value * x[c]
			}
		}
	})
	if err == nil {
		err = it.precondition(it.w, it.r)
	}
	if err == nil {
		err = it.confine(it.w)
	}
	if err != nil {
		return false, err
	}
	// Only the diagonal is used, but 4×4 tiles along it are what the kernel does fast.
	sizes, err := dense.Sum(it.env, it.x.Rows, it.x.Cols, 4, func(sum dense.Matrix, lo, hi, _ int) {
		for c := 0; c < it.x.Cols; c += 4 {
			dense.TMulAdd(sum.Slice(c, c+4), it.r.Slice(lo, hi).Columns(c, c+4), it.w.Slice(lo, hi).Columns(c, c+4))
		}
	})
	pass := true
	for j := range it.settled {
		size, allowed := math.Abs(sizes.Row(j)[j%4]), it.allowance(it.values, j)
		it.settled[j] = size <= 1e-3*allowed
		pass = pass && (j >= wanted || size <= allowed)
	}
	return pass, err
}

// subspace returns the Gram matrices, under the masses and under A, of the
// given blocks: x, then p if there is one, then w.
func (it *iteration) subspace(blocks []dense.Matrix) (gram, energy dense.Matrix, err error) {
	b := it.x.Cols
	measured, err := it.products(it.w, blocks...)
	if err != nil {
		return gram, energy, err
	}
	size := measured.Rows
	gram, energy = dense.New(size, size), dense.New(size, size)
	for i := range size {
		switch {
		case i < b:
			gram.Row(i)[i], energy.Row(i)[i] = 1, it.values[i]
		case i < size-b && it.pLive[i-b]:
			gram.Row(i)[i] = 1
			copy(energy.Row(i)[b:], it.pEnergy.Row(i-b))
		}
		for c := range b {
			if it.settled[c] || i >= size-b && it.settled[i-(size-b)] {
				continue
			}
			j, g, e := size-b+c, measured.Row(i)[c], measured.Row(i)[b+c]
			gram.Row(i)[j], gram.Row(j)[i] = g, g
			energy.Row(i)[j], energy.Row(j)[i] = e, e
		}
	}
	return gram, energy, nil
}

// separate subtracts from w its part along x, if that part is so large that the
// rest would be lost in the Gram matrix, and reports whether it did. That
// happens when what remains to correct is on nodes of very little mass.
func (it *iteration) separate(gram dense.Matrix) (bool, error) {
	b, first := it.x.Cols, gram.Rows-it.x.Cols
	along, swamped := dense.New(b, b), false
	for c := range b {
		row := gram.Row(first + c)
		swamped = swamped || floats.Dot(row[:b], row[:b]) > (1-100*dependent)*row[first+c]
		for j, v := range row[:b] {
			along.Row(j)[c] = -v
		}
	}
	if !swamped {
		return false, nil
	}
	err := it.env.For(it.x.Rows, dense.Panel, func(lo, hi, _ int) { dense.MulAdd(it.w.Slice(lo, hi), it.x.Slice(lo, hi), along) })
	return true, cmp.Or(err, it.confine(it.w))
}

// advance moves to the best block in the span of x, p and w.
func (it *iteration) advance() error {
	b := it.x.Cols
	blocks := []dense.Matrix{it.x, it.p, it.w}
	if it.pEnergy.Data == nil {
		blocks = []dense.Matrix{it.x, it.w}
	}
	gram, energy, err := it.subspace(blocks)
	if err != nil {
		return err
	}
	changed, err := it.separate(gram)
	if changed && err == nil {
		gram, energy, err = it.subspace(blocks)
	}
	if err != nil {
		return err
	}
	size := gram.Rows
	basis, values, ritz, err := it.rayleighRitz(gram, energy, b)
	if err != nil {
		return err
	}
	// The step is the part of the new block outside the old one, made
	// orthonormal to the new block (Hetmaniuk and Lehoucq 2006).
	next := dense.New(2*b, ritz.Cols)
	next.Slice(0, b).Copy(ritz)
	next.Slice(b, 2*b).Columns(b, ritz.Cols).Copy(ritz.Columns(b, ritz.Cols))
	dense.ExtendBasis(next, b)
	mix := dense.Product(next, basis)
	step := mix.Slice(b, 2*b)
	it.values, it.pEnergy, it.pLive = values, dense.Product(dense.Product(step, energy), dense.Transpose(step)), make([]bool, b)
	for j := range b {
		for _, v := range step.Row(j) {
			it.pLive[j] = it.pLive[j] || v != 0
		}
	}
	if err := it.combine(dense.Transpose(mix), blocks...); err != nil {
		return err
	}
	growth := 1.0
	for j := range mix.Rows {
		growth = max(growth, floats.Norm(mix.Row(j)[:size-b], 1))
	}
	if it.leak *= growth; it.leak < 1e5 {
		return nil
	}
	it.leak = 1
	return cmp.Or(it.confine(it.x), it.confine(it.p))
}
