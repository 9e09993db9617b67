package lsd

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// plane is the outcome of steps 1 to 6 of Algorithm 1: a factor of K, scaled
// and projected onto a plane that is as far from the origin as the simplex.
type plane struct {
	kernel    *affinity.Matrix // with raised added to every entry
	raised    float64
	z, x      dense.Matrix // the factor before and after
	normal    []float64    // of unit length
	converged bool
}

// leastFit is the share of the constant vector that the top eigenvectors must
// span. It is 1 for a decomposable K and 0 for a centred one, whose factor lies
// around the origin, so that no plane fits it and the normal is noise.
const leastFit = 0.1

// newPlane factors K. If the factor lies near no plane, or lacks the one
// dimension that sets a plane off from the origin, or raise is set, it adds a
// constant to K. That moves all feature vectors alike, which leaves the
// equivalent soft k-means problem (Proposition 1) as it was.
func newPlane(env *work.Env, kernel *affinity.Matrix, k int, raise bool) (*plane, error) {
	const blocks = 7 // of n×k, at the peak of any solver
	if err := env.Fits("the decomposition", kernel.Bytes()+8*blocks*int64(kernel.Size())*int64(k)); err != nil {
		return nil, err
	}
	top, err := kernel.Top(env, k, false)
	if err != nil {
		return nil, err
	}
	pl, items := &plane{kernel: kernel}, floats.Sum(kernel.Weight)
	ones, err := constantPart(env, top, kernel.Weight)
	if err != nil {
		return nil, err
	}
	if positive := top.Positive(); positive > 0 && (raise || positive < k || floats.Dot(ones, ones) < leastFit*items) {
		// In the ideal kernel of k equal clusters, the constant has the same
		// eigenvalue as the k−1 contrasts between them.
		contrasts := top.Values[:min(positive, k-1)]
		pl.raised = floats.Sum(contrasts) / float64(len(contrasts)) / items
		pl.kernel = kernel.Raised(pl.raised)
		if top, err = pl.kernel.Top(env, k, false); err != nil {
			return nil, err
		}
		if ones, err = constantPart(env, top, kernel.Weight); err != nil {
			return nil, err
		}
	}
	if top.Positive() < k || floats.Norm(ones, 2) == 0 {
		return nil, &affinity.RankError{Wanted: k, Possible: max(1, min(k-1, top.Positive()))}
	}
	pl.converged = top.Converged
	if pl.z, err = top.Factor(env, k); err != nil {
		return nil, err
	}
	// m = (ZᵀZ)⁻¹Zᵀ1 solves Zm ≈ 1, and c = ‖m‖²/k (Eq. 10).
	pl.normal = ones
	for a, value := range top.Values {
		pl.normal[a] /= math.Sqrt(value)
	}
	length, height := floats.Norm(pl.normal, 2), 1/math.Sqrt(float64(k))
	floats.Scale(1/length, pl.normal)
	pl.x = dense.New(kernel.Size(), k)
	return pl, dense.Each(env, pl.x.Rows, func(i int) {
		x := floats.ScaleTo(pl.x.Row(i), length*height, pl.z.Row(i))
		floats.AddScaled(x, height-floats.Dot(x, pl.normal), pl.normal)
	})
}

// constantPart returns the coordinates of the vector of ones along the eigenvectors.
func constantPart(env *work.Env, top *affinity.Spectrum, weight []float64) ([]float64, error) {
	part, err := dense.Gram(env, dense.Wrap(weight, len(weight), 1), top.Vectors)
	return part.Data, err
}

// align returns the orthogonal matrix that maximizes tr(Rᵀt) among those that
// turn the plane's normal into the simplex's, u. It replaces t by its part
// within the two planes plus a multiple of normal·uᵀ, and so does the work of
// the paper's Givens rotations (Subroutine 1) and of its map ψ in one step.
func (pl *plane) align(t dense.Matrix) (dense.Matrix, error) {
	k := t.Rows
	along := make([]float64, k)
	for a := range k {
		floats.AddConst(-floats.Sum(t.Row(a))/float64(k), t.Row(a))
		floats.AddScaled(along, pl.normal[a], t.Row(a))
	}
	floats.AddConst(-floats.Norm(t.Data, 2)-math.SmallestNonzeroFloat32, along)
	for a := range k {
		floats.AddScaled(t.Row(a), -pl.normal[a], along)
	}
	return dense.Polar(t)
}

// start returns the rotation that best takes k far-apart rows, beginning with
// first, to the corners of the simplex.
func (pl *plane) start(env *work.Env, first int) (dense.Matrix, error) {
	corners, err := dense.Pivots(env, pl.x, first)
	if err != nil {
		return corners, err
	}
	return pl.align(corners)
}

// farthest returns the row that is farthest from the centre, and so a corner.
func (pl *plane) farthest() int {
	node, longest := 0, 0.0
	for i := range pl.x.Rows {
		if length := floats.Dot(pl.x.Row(i), pl.x.Row(i)); length > longest {
			node, longest = i, length
		}
	}
	return node
}

// faint is the share of the longest row of Z below which a row, or its distance
// from a boundary, is within the error of the eigenvectors.
const faint = 1e-4

// unseen counts the nodes on which all k eigenvectors vanish.
func (pl *plane) unseen() int {
	length := make([]float64, pl.z.Rows)
	for i := range length {
		length[i] = floats.Dot(pl.z.Row(i), pl.z.Row(i))
	}
	least := faint * faint * floats.Max(length)
	return floats.Count(func(v float64) bool { return v < least }, length)
}

// place returns the rotated rows, projected onto the simplex.
func (pl *plane) place(env *work.Env, rotation dense.Matrix) (dense.Matrix, error) {
	p, err := dense.Times(env, pl.x, rotation)
	if err != nil {
		return p, err
	}
	return p, dense.Each(env, p.Rows, func(i int) { project(p.Row(i), p.Row(i)) })
}

// finish makes an answer of p.
func (pl *plane) finish(env *work.Env, p dense.Matrix, converged bool) (*Decomposition, error) {
	forced, err := occupy(env, p)
	return &Decomposition{P: p, Z: pl.z, Raised: pl.raised, Forced: forced, Unseen: pl.unseen(), Converged: converged && pl.converged}, err
}
