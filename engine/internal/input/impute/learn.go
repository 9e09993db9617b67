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
	// mostComponents bounds the work on a row.
	mostComponents = 64
	// rounds is enough for the estimates to settle, with half of the values missing.
	rounds = 15
	// price is the log likelihood that a parameter must add. A component that
	// chance made would gather the estimates, and so make a cluster in one cloud.
	price = 2
	// leastVariance is the share of a coordinate's variance that is added to that within
	// components, so that columns that repeat one another leave a covariance with an inverse.
	leastVariance = 1e-3
)

// Rows returns how many rows of so many coordinates are worth giving to [Learn].
func Rows(dim int) int { return min(max(1<<19/dim, 512), mostComponents*mostComponents) }

// Learn fits mixtures of more and more components, until two in a row are not worth
// their price, and returns the best. It overwrites the rows, in which NaN is a gap.
// lo and hi are the range of each coordinate, and sizes are those of the blocks.
func Learn(env *work.Env, rows dense.Matrix, lo, hi []float64, sizes []int) (*Mixture, error) {
	var best *Mixture
	e := &estimation{Mixture: &Mixture{lo: lo, hi: hi}, rows: rows, filled: dense.New(rows.Rows, rows.Cols), of: make([]int, rows.Rows)}
	e.standardize()
	most, misses := math.Inf(-1), 0
	for _, k := range []int{1, 3, 6, 12, 24, mostComponents} {
		if misses == 2 || k > 1 && 4*k > rows.Rows {
			break
		}
		e.start(k, sizes)
		likelihood, err := e.run(env)
		if err != nil {
			return nil, err
		}
		misses++
		if worth := likelihood - price*float64(k)*(e.values/float64(rows.Rows)+1); worth > most || best == nil {
			best, most, misses = e.Mixture, worth, 0
		}
	}
	return best, nil
}

// start begins a mixture of k components, with each gap filled by its coordinate's mean.
func (e *estimation) start(k int, sizes []int) {
	e.Mixture = &Mixture{lo: e.lo, hi: e.hi, base: make([]float64, k), pull: make([]float64, k*e.rows.Cols)}
	first := 0
	for _, size := range sizes {
		e.blocks, first = append(e.blocks, block{first, size, make([]float64, size*size)}), first+size
	}
	e.means, e.logDets = dense.New(k, e.rows.Cols), make([]float64, len(sizes))
	for i := range e.rows.Rows {
		for a, x := range e.rows.Row(i) {
			if math.IsNaN(x) {
				x = e.mean[a]
			}
			e.filled.Row(i)[a] = x
		}
	}
}

// run is stochastic EM: it takes the moments of the filled rows, draws each row's component and
// gaps again, and repeats. It returns the log likelihood of the values that are present, but for a constant.
func (e *estimation) run(env *work.Env) (float64, error) {
	if err := e.seed(env); err != nil {
		return 0, err
	}
	fillers, likelihoods := make([]*Filler, env.Threads), make([]float64, e.rows.Rows)
	for round := range rounds {
		if err := e.maximize(env); err != nil {
			return 0, err
		}
		err := env.For(e.rows.Rows, 64, func(lo, hi, worker int) {
			if fillers[worker] == nil {
				fillers[worker] = e.NewFiller()
			}
			f := fillers[worker]
			f.source.Seed(uint64(round), uint64(lo))
			for i := lo; i < hi; i++ {
				if round == rounds-1 {
					likelihoods[i] = f.likelihood(e.rows.Row(i))
				} else {
					copy(e.filled.Row(i), e.rows.Row(i))
					e.of[i] = f.draw(e.filled.Row(i), 1)
				}
			}
		})
		if err != nil {
			return 0, err
		}
	}
	return floats.Sum(likelihoods) - float64(e.rows.Rows)*floats.Sum(e.logDets)/2, nil
}

// likelihood returns the log density of a row's values, but for the determinant of the covariance and a constant.
func (f *Filler) likelihood(row []float64) float64 {
	copy(f.row, row)
	f.score(f.row)
	sum, g := floats.LogSumExp(f.scores), 0
	for _, b := range f.blocks {
		own := f.row[b.first:][:b.size]
		for a, x := range own {
			sum -= x * floats.Dot(b.precision[a*b.size:][:b.size], own) / 2
		}
		for start := g; g < len(f.gaps) && f.gaps[g] < b.first+b.size; g++ {
			sum -= math.Log(f.factor[g*MostInBlock+g-start])
		}
	}
	return sum
}

// estimation is a mixture that is being learnt.
type estimation struct {
	*Mixture
	// filled is the rows with their gaps filled, and of has the component of each.
	rows, filled, means dense.Matrix
	of                  []int
	mean, variance      []float64 // of each coordinate
	logDets             []float64 // of the covariance of each block
	values              float64   // how many are present
}

// standardize moves the rows into the model's range, and measures each coordinate.
func (e *estimation) standardize() {
	e.mean, e.variance = make([]float64, e.rows.Cols), make([]float64, e.rows.Cols)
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
		e.mean[a], e.values = mean, e.values+n
	}
}

// seed starts the components at rows picked as in k-means++, by the values that
// each row has. Distances are in the units in which the rows will be clustered.
func (e *estimation) seed(env *work.Env) error {
	rng := rand.New(rand.NewPCG(0, 0))
	nearest := slices.Repeat([]float64{math.MaxFloat32}, e.rows.Rows)
	widths := floats.SubTo(make([]float64, len(e.lo)), e.hi, e.lo)
	floats.Scale(1/max(floats.Max(widths), 1e-300), widths)
	for c := range e.means.Rows {
		centre := e.means.Row(c)
		copy(centre, e.filled.Row(dense.Draw(rng, nearest)))
		err := env.For(e.rows.Rows, 256, func(lo, hi, _ int) {
			for i := lo; i < hi; i++ {
				squares := 1e-12
				for a, x := range e.rows.Row(i) {
					if d := (x - centre[a]) * widths[a]; !math.IsNaN(d) {
						squares += d * d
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
	counts, seen := make([]float64, len(e.base)), make([]bool, len(e.means.Data))
	for i, c := range e.of {
		counts[c]++
		mean := e.means.Row(c)
		floats.Scale(1-1/counts[c], mean)
		floats.AddScaled(mean, 1/counts[c], e.filled.Row(i))
		for a, x := range e.rows.Row(i) {
			seen[c*len(mean)+a] = seen[c*len(mean)+a] || !math.IsNaN(x)
		}
	}
	for i, c := range e.of {
		floats.Sub(e.filled.Row(i), e.means.Row(c))
	}
	// Where a component has nothing but estimates, its mean would drift.
	for at := range seen {
		if !seen[at] {
			e.means.Data[at] = e.mean[at%len(e.mean)]
		}
	}
	if err := env.All(len(e.blocks), func(b int) error { return e.invert(b) }); err != nil {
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
func (e *estimation) invert(at int) error {
	b := e.blocks[at]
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
	e.logDets[at] = factors.LogDet()
	for a := range b.size {
		p := mat.Row(b.precision[a*b.size:][:b.size], a, &inverse)
		for c := range e.base {
			e.pullOn(b.first + a)[c] = floats.Dot(p, e.means.Row(c)[b.first:][:b.size])
		}
	}
	return nil
}
