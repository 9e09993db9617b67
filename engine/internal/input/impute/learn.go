package impute

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// mostComponents bounds the work on a row. Fewer rows than its square get their square root.
	mostComponents = 64
	// rounds is enough for the estimates to settle, with half of the values missing.
	rounds = 20
	// leastVariance is the share of a coordinate's variance that is added to that within
	// components, so that columns that repeat one another leave a covariance with an inverse.
	leastVariance = 1e-3
)

// Rows returns how many rows of so many coordinates are worth giving to [Learn].
func Rows(dim int) int { return min(max(1<<19/dim, 512), mostComponents*mostComponents) }

// Learn fits a mixture by stochastic EM: it draws each row's component and gaps, takes the
// moments of the rows so completed, and repeats. It overwrites the rows, in which NaN is a gap.
// lo and hi are the range of each coordinate, and sizes are those of the blocks.
func Learn(env *work.Env, rows dense.Matrix, lo, hi []float64, sizes []int) (*Mixture, error) {
	k := min(mostComponents, int(math.Ceil(math.Sqrt(float64(rows.Rows)))))
	m := &Mixture{lo: lo, hi: hi, base: make([]float64, k), pull: make([]float64, k*rows.Cols)}
	first := 0
	for _, size := range sizes {
		m.blocks, first = append(m.blocks, block{first, size, make([]float64, size*size)}), first+size
	}
	e := &estimation{Mixture: m, rows: rows, filled: dense.New(rows.Rows, rows.Cols), means: dense.New(k, rows.Cols), of: make([]int, rows.Rows)}
	e.standardize()
	if err := e.seed(env); err != nil {
		return nil, err
	}
	fillers := make([]*Filler, env.Threads)
	for round := 0; ; round++ {
		if err := e.maximize(env); err != nil || round == rounds {
			return m, err
		}
		err := env.For(rows.Rows, 64, func(lo, hi, worker int) {
			if fillers[worker] == nil {
				fillers[worker] = m.NewFiller()
			}
			f := fillers[worker]
			f.source.Seed(uint64(round), uint64(lo))
			for i := lo; i < hi; i++ {
				copy(e.filled.Row(i), rows.Row(i))
				e.of[i] = f.draw(e.filled.Row(i), 1)
			}
		})
		if err != nil {
			return nil, err
		}
	}
}

// estimation is a mixture that is being learnt.
type estimation struct {
	*Mixture
	// filled is the rows with their gaps filled, and of has the component of each.
	rows, filled, means dense.Matrix
	of                  []int
	variance            []float64 // of each coordinate
}

// standardize moves the rows into the model's range, and fills their gaps with means.
func (e *estimation) standardize() {
	e.variance = make([]float64, e.rows.Cols)
	for a := range e.variance {
		var n, sum, squares float64
		for i := range e.rows.Rows {
			x := e.unit(a, e.rows.Row(i)[a])
			if e.rows.Row(i)[a] = x; !math.IsNaN(x) {
				n, sum, squares = n+1, sum+x, squares+x*x
			}
		}
		mean := sum / max(n, 1)
		e.variance[a] = max(squares/max(n, 1)-mean*mean, 1e-6)
		for i := range e.rows.Rows {
			if e.filled.Row(i)[a] = e.rows.Row(i)[a]; math.IsNaN(e.rows.Row(i)[a]) {
				e.filled.Row(i)[a] = mean
			}
		}
	}
}

// seed starts the components at rows picked as in k-means++, by the values that each row has.
func (e *estimation) seed(env *work.Env) error {
	rng := rand.New(rand.NewPCG(0, 0))
	nearest := slices.Repeat([]float64{math.MaxFloat32}, e.rows.Rows)
	for c := range e.means.Rows {
		centre := e.means.Row(c)
		copy(centre, e.filled.Row(dense.Draw(rng, nearest)))
		err := env.For(e.rows.Rows, 256, func(lo, hi, _ int) {
			for i := lo; i < hi; i++ {
				squares := 1e-12
				for a, x := range e.rows.Row(i) {
					if !math.IsNaN(x) {
						squares += (x - centre[a]) * (x - centre[a]) / e.variance[a]
					}
				}
				if squares < nearest[i] {
					nearest[i], e.of[i] = squares, c
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// maximize sets the mixture from the filled rows, and leaves their residuals in their place.
func (e *estimation) maximize(env *work.Env) error {
	counts := make([]float64, len(e.base))
	for i, c := range e.of {
		counts[c]++
		mean := e.means.Row(c)
		floats.Scale(1-1/counts[c], mean)
		floats.AddScaled(mean, 1/counts[c], e.filled.Row(i))
	}
	for i, c := range e.of {
		floats.Sub(e.filled.Row(i), e.means.Row(c))
	}
	if err := env.All(len(e.blocks), func(b int) error { return e.invert(e.blocks[b]) }); err != nil {
		return err
	}
	for c, count := range counts {
		e.base[c] = math.Log(count + 0.01)
		for a, x := range e.means.Row(c) {
			e.base[c] -= x * e.pullOn(a)[c] / 2
		}
	}
	return nil
}

// invert finds a block's precision and pulls. Correlations are shrunk, the more the fewer the rows.
func (e *estimation) invert(b block) error {
	residuals, sums := e.filled.Columns(b.first, b.first+b.size), dense.New(b.size, b.size)
	dense.TMulAdd(sums, residuals, residuals)
	freedom := float64(max(len(e.of)-len(e.base), 1))
	for a := range b.size {
		own := sums.Row(a)[a] / freedom
		floats.Scale(1/(freedom+float64(b.size)), sums.Row(a))
		sums.Row(a)[a] = own + leastVariance*e.variance[b.first+a]
	}
	var factors mat.Cholesky
	var inverse mat.SymDense
	if !factors.Factorize(mat.NewSymDense(b.size, sums.Data)) || factors.InverseTo(&inverse) != nil {
		return errors.New("missing=estimate: the covariance of the columns could not be inverted")
	}
	for a := range b.size {
		p := mat.Row(b.precision[a*b.size:][:b.size], a, &inverse)
		for c := range e.base {
			e.pullOn(b.first + a)[c] = floats.Dot(p, e.means.Row(c)[b.first:][:b.size])
		}
	}
	return nil
}
