package affinity

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Spectrum holds falling eigenvalues and their vectors, as columns that are
// orthonormal over the items.
type Spectrum struct {
	Values    []float64
	Vectors   dense.Matrix
	Converged bool
}

// roundOff is the share of the largest eigenvalue below which one counts as
// zero. It is above the square of the relative error of a float32 coordinate,
// and above what the eigensolver resolves.
const roundOff = 1e-11

// Positive counts the eigenvalues that are above round-off.
func (s *Spectrum) Positive() int {
	count := 0
	for _, v := range s.Values {
		if v > roundOff*math.Abs(s.Values[0]) {
			count++
		}
	}
	return count
}

// RankError says that K tells too few clusters apart.
type RankError struct{ Wanted, Possible int }

func (e *RankError) Error() string {
	return fmt.Sprintf("the similarities have too few positive eigenvalues for k=%d; they tell at most %d apart", e.Wanted, e.Possible)
}

// Factor returns Z = V·√Λ for the first count pairs, so that K ≈ ZZᵀ.
func (s *Spectrum) Factor(env *work.Env, count int) (dense.Matrix, error) {
	root := dense.New(count, count)
	for a := range count {
		root.Row(a)[a] = math.Sqrt(s.Values[a])
	}
	return dense.Times(env, s.Vectors.Columns(0, count), root)
}

// Operator sets dst to the product of a matrix and src.
type Operator func(dst, src dense.Matrix) error

// Largest returns the top eigenpairs of an operator that is symmetric in the
// inner product given by weight.
func Largest(env *work.Env, weight []float64, apply Operator, count int, tol float64) (*Spectrum, error) {
	n := len(weight)
	root := make([]float64, n)
	for i, w := range weight {
		root[i] = math.Sqrt(w)
	}
	var x dense.Matrix
	pairs, err := eigen.Largest(env, n, func(dst, src []float64, cols int) error {
		if x.Cols != cols {
			x = dense.New(n, cols)
		}
		in, out := dense.Wrap(src, n, cols), dense.Wrap(dst, n, cols)
		if err := dense.Each(env, n, func(i int) { floats.ScaleTo(x.Row(i), 1/root[i], in.Row(i)) }); err != nil {
			return err
		}
		if err := apply(out, x); err != nil {
			return err
		}
		return dense.Each(env, n, func(i int) { floats.Scale(root[i], out.Row(i)) })
	}, count, eigen.Options{Tol: tol, LAPACK: true})
	if err != nil {
		return nil, err
	}
	s := &Spectrum{Values: pairs.Values, Vectors: dense.Wrap(pairs.Vectors, n, count), Converged: pairs.Converged}
	return s, dense.Each(env, n, func(i int) { floats.Scale(1/root[i], s.Vectors.Row(i)) })
}

// Centered returns HᵀAH, where H takes away the weighted mean. It overwrites its input.
func Centered(env *work.Env, weight []float64, apply Operator) Operator {
	return func(dst, src dense.Matrix) error {
		if err := dense.Center(env, src, weight); err != nil {
			return err
		}
		if err := apply(dst, src); err != nil {
			return err
		}
		return dense.Center(env, dst, weight)
	}
}

// Tol is the residual, relative to the largest eigenvalue, of the pairs that
// clusters are read from. A wide kernel's later eigenvalues are a thousand
// times smaller than its first, and they still get four digits.
const Tol = 1e-7

// smallRank is the rank up to which a factor's own Gram matrix is solved.
const smallRank = 256

// Top returns the count largest eigenpairs of K, or of the centred HᵀKH. The
// vector of an eigenvalue that is not positive may be zero.
func (m *Matrix) Top(env *work.Env, count int, centered bool) (*Spectrum, error) {
	if m.Pairs == nil && m.Factor.Cols <= smallRank {
		return m.topOfFactor(env, count, centered)
	}
	apply := Operator(func(dst, src dense.Matrix) error { return m.Apply(env, dst, src) })
	if centered {
		apply = Centered(env, m.Weight, apply)
	}
	return Largest(env, m.Weight, apply, count, Tol)
}

// topOfFactor uses that if FᵀF·u = λu, then Fu/√λ is a unit eigenvector of FFᵀ.
func (m *Matrix) topOfFactor(env *work.Env, count int, centered bool) (*Spectrum, error) {
	f, rank := m.Factor, m.Factor.Cols
	if centered {
		f = dense.New(m.Size(), rank)
		f.Copy(m.Factor)
		if err := dense.Center(env, f, m.Weight); err != nil {
			return nil, err
		}
	}
	gram, err := dense.Cross(env, f, f, m.Weight)
	if err != nil {
		return nil, err
	}
	values, vectors, err := Solve(env, gram)
	if err != nil {
		return nil, err
	}
	s := &Spectrum{Values: make([]float64, count), Converged: true}
	copy(s.Values, values)
	mix := dense.New(rank, count)
	for a := range s.Positive() {
		for c := range rank {
			mix.Row(c)[a] = vectors.Row(c)[a] / math.Sqrt(values[a])
		}
	}
	s.Vectors, err = dense.Times(env, f, mix)
	return s, err
}

// Solve returns all eigenvalues of a small symmetric matrix, falling, and their
// vectors as columns.
func Solve(env *work.Env, a dense.Matrix) ([]float64, dense.Matrix, error) {
	n := a.Rows
	pairs, err := eigen.Largest(env, n, func(dst, src []float64, cols int) error {
		return dense.Mul(env, dense.Wrap(dst, n, cols), a, dense.Wrap(src, n, cols))
	}, n, eigen.Options{LAPACK: true})
	if err != nil {
		return nil, a, err
	}
	return pairs.Values, dense.Wrap(pairs.Vectors, n, n), nil
}

const (
	// ExactClip is the number of nodes up to which [Matrix.Clip] finds every
	// negative eigenvalue. That takes cubic time and cannot be interrupted.
	ExactClip = 500
	// PartialClip is the number that it looks for in a larger matrix.
	PartialClip = 32
	// clipTol is their accuracy, and the least size that counts, as a share of
	// the largest eigenvalue.
	clipTol = 1e-3
)

// Clip returns K with its negative eigenvalues set to zero, the nearest
// positive semidefinite matrix (Arora et al., Section 4.1), and their number.
func (m *Matrix) Clip(env *work.Env) (*Matrix, int, error) {
	top, err := m.Top(env, 1, false)
	if err != nil {
		return nil, 0, err
	}
	count, least := m.Size(), 1e3*roundOff
	if count > ExactClip {
		count, least = PartialClip, clipTol
	}
	// The lowest pairs of K are the top ones of shift − K, and the shift sets
	// the scale on which residuals are judged.
	shift := math.Abs(top.Values[0])
	low, err := Largest(env, m.Weight, func(dst, src dense.Matrix) error {
		if err := m.Apply(env, dst, src); err != nil {
			return err
		}
		floats.Scale(-1, dst.Data)
		floats.AddScaled(dst.Data, shift, src.Data)
		return nil
	}, count, clipTol)
	if err != nil {
		return nil, 0, err
	}
	floats.AddConst(-shift, low.Values)
	negative := floats.Count(func(v float64) bool { return v > least*shift }, low.Values)
	if negative == 0 {
		return m, 0, nil
	}
	f, err := low.Factor(env, negative)
	return m.Plus(f), negative, err
}
