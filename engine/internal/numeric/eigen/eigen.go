// Package eigen finds a few extreme eigenpairs of large sparse symmetric problems.
//
// gonum has no sparse eigensolver. This one is LOBPCG (Knyazev 2001), a block
// method, so it finds repeated eigenvalues. For a graph Laplacian it starts from
// the answer on a coarser graph and is preconditioned by a multigrid cycle over
// the same hierarchy, which keeps the number of steps nearly independent of the
// graph's size. Small problems go to gonum's dense solver.
package eigen

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Options controls the accuracy of a solver.
type Options struct {
	// Tol bounds each pair's residual, relative to its eigenvalue; the
	// eigenvalues are then right to about Tol². The default is 1e-6.
	Tol float64
	// LAPACK has small problems solved in full. Where eigenvalues are equal any basis
	// is right, but the answers of the papers' methods depend on getting the same one.
	LAPACK bool
}

func (o Options) tol() float64 { return cmp.Or(o.Tol, 1e-6) }

// Pairs holds M eigenvalues and their vectors.
type Pairs struct {
	N, M    int
	Values  []float64
	Vectors []float64 // N×M, row-major
	// Converged says that every residual was checked and met the tolerance.
	Converged bool
}

// denseLimit is the size up to which a dense solver is the quicker.
const denseLimit = 100

// blockWidth adds guard vectors to m wanted ones, since a pair converges at a
// rate set by its distance to the first eigenvalue outside the block, and
// rounds up for the vector kernels.
func blockWidth(m int) int { return (m + 2 + m/8 + 3) &^ 3 }

// solvedDensely says whether n unknowns are too few for a block of this width.
func solvedDensely(n, width int) bool { return n <= max(denseLimit, 4*width) }

// Bytes estimates the memory that m pairs of an n-node problem need.
func Bytes(n, m int) int64 {
	const blocks = 6 // four for LOBPCG, one for the cycle, one for coarser levels
	return 8 * blocks * int64(n) * int64(blockWidth(m))
}

func checkCount(env *work.Env, n, m int) error {
	if m < 1 || m > n {
		return fmt.Errorf("internal error: %d eigenpairs asked of %d nodes", m, n)
	}
	return env.Fits("the eigenvectors", Bytes(n, m))
}

// randomize fills x with seeded noise.
func randomize(env *work.Env, x dense.Matrix) {
	rng := rand.New(rand.NewPCG(env.Seed, uint64(x.Rows)))
	for i := range x.Rows {
		row := x.Row(i)
		for c := range row {
			row[c] = rng.Float64() - 0.5
		}
	}
}

// fixSigns makes the entry of largest magnitude in each vector positive.
func (p *Pairs) fixSigns() {
	peak := make([]float64, p.M)
	x := dense.Wrap(p.Vectors, p.N, p.M)
	for i := range p.N {
		for c, v := range x.Row(i) {
			if math.Abs(v) > math.Abs(peak[c]) {
				peak[c] = v
			}
		}
	}
	for c, v := range peak {
		peak[c] = math.Copysign(1, v)
	}
	for i := range p.N {
		row := x.Row(i)
		for c, sign := range peak {
			row[c] *= sign
		}
	}
}

// Within asks for a needed tolerance, and for more digits where they cost next to nothing.
func Within(nodes int, needed float64) Options {
	if nodes <= 1000 {
		needed /= 100
	}
	return Options{Tol: needed}
}
