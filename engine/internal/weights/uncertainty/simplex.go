package uncertainty

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// violationTol is the negative weight that is not worth a constraint: a
	// thousandth of what refinement resolves. [widen] removes what is left.
	violationTol = 1e-6
)

// simplex is the frame that the representatives span.
type simplex struct {
	env *work.Env
	psi rows
	k   int

	corners []int     // the representatives
	m0      []float64 // M⁰, which gives each representative wholly to its cluster
	owner   []int32   // each node's strongest cluster under M⁰: the sets S_α
	start   []float64 // a feasible X
	exact   bool      // M⁰ is feasible, and so the minimum (Section II C 1)
}

func newSimplex(env *work.Env, psi rows) (*simplex, error) {
	n, k := psi.n, psi.k
	if k < 1 || k > n || k > psi.stride {
		return nil, fmt.Errorf("cannot make %d clusters from %d eigenvectors of %d nodes", k, psi.stride, n)
	}
	// The weights and two arrays by node; then k tableaus, of up to 8k rows.
	if err := env.Fits("uncertainty minimization", 8*int64(n*(k+2)+16*k*k*k)); err != nil {
		return nil, err
	}
	s := &simplex{env: env, psi: psi, k: k}
	var err error
	if s.corners, err = representatives(env, psi); err != nil {
		return nil, err
	}
	frame := mat.NewDense(k, k, nil)
	for a, i := range s.corners {
		frame.SetCol(a, psi.row(i))
	}
	s.m0 = make([]float64, k*k)
	if err := mat.NewDense(k, k, s.m0).Inverse(frame); err != nil {
		return nil, dependentError(k)
	}
	lowest, err := s.assign()
	if err != nil {
		return nil, err
	}
	deepest := floats.Min(lowest)
	s.exact = deepest >= -violationTol
	s.start = make([]float64, k*k)
	for a := range k {
		s.start[a*k+a] = 1
		// Were one cluster raised by 1 more than another, it would take that
		// one's representative. Raise the other enough to keep a clear lead.
		lowest[a] = min(lowest[a], deepest+1-0.1)
	}
	widen(s.start, lowest)
	return s, nil
}

// dependentError is for k eigenvectors that round-off has left with fewer than k directions.
// It does not quote k, which may be that of a trial and not the one that was asked for.
func dependentError(k int) error {
	return problem.Unmetf(k-1, "the clusters cannot be told apart at working precision, as some links or weights dwarf the rest; "+
		"bring them closer in size, for example by using log(1 + x) in place of x, or ask for fewer clusters")
}

// assign sets owner, and returns each cluster's lowest weight under M⁰.
func (s *simplex) assign() ([]float64, error) {
	s.owner = make([]int32, s.psi.n)
	mt, grain := operand(s.m0, s.k), s.psi.grain()
	parts := make([][]float64, work.Chunks(s.psi.n, grain))
	err := s.env.For(s.psi.n, grain, func(lo, hi, _ int) {
		low := make([]float64, s.k)
		s.psi.visit(lo, hi, mt, func(i int, w []float64) {
			best, top := 0, w[0]
			for a, v := range w {
				if v < low[a] {
					low[a] = v
				}
				if v > top {
					best, top = a, v
				}
			}
			s.owner[i] = int32(best)
		})
		parts[lo/grain] = low
	})
	lowest := make([]float64, s.k)
	for _, part := range parts {
		for a, v := range part {
			lowest[a] = min(lowest[a], v)
		}
	}
	return lowest, err
}

// widen makes x feasible, given each cluster's lowest weight: it subtracts that
// from the cluster's weight at every node, and renormalizes. Unlike clipping,
// this keeps the weights within the span of the eigenvectors.
func widen(x, lowest []float64) {
	k := len(lowest)
	for a, low := range lowest {
		floats.AddConst(-low, x[a*k:(a+1)*k])
	}
	floats.Scale(1/(1-floats.Sum(lowest)), x)
}

// transform returns M = X·M⁰.
func (s *simplex) transform(x []float64) []float64 { return product(x, s.m0, s.k) }

// representatives picks k nodes that span a large simplex, by the greedy
// algorithm of Appendix C: a far pair, and then each time the node farthest from
// the flat through those already picked.
func representatives(env *work.Env, psi rows) ([]int, error) {
	if psi.k == 1 {
		return []int{0}, nil
	}
	height := make([]float64, psi.n) // squared distance from the flat
	corners, err := farPair(env, psi, height)
	if err != nil {
		return nil, err
	}
	origin := psi.row(corners[0])
	var axes [][]float64
	for {
		axis := slices.Clone(psi.row(corners[len(corners)-1]))
		floats.Sub(axis, origin)
		// The paper's projector is one only for orthogonal directions. A second
		// sweep of Gram–Schmidt removes the round-off of the first.
		for range 2 {
			for _, q := range axes {
				floats.AddScaled(axis, -floats.Dot(axis, q), q)
			}
		}
		// Orthonormal columns have variance 1 in every direction, so some node
		// is at least 1 from any flat.
		length := floats.Norm(axis, 2)
		if !(length > 1e-6) || math.IsInf(length, 0) {
			return nil, dependentError(psi.k)
		}
		if len(corners) == psi.k {
			return corners, nil
		}
		floats.Scale(1/length, axis)
		axes = append(axes, axis)
		offset := floats.Dot(axis, origin)
		next, _, err := psi.argmax(env, func(i int) float64 {
			if height[i] < 0.25 { // so never the farthest, and not worth reading
				return height[i]
			}
			along := floats.Dot(axis, psi.row(i)) - offset
			height[i] -= along * along
			return height[i]
		})
		if err != nil {
			return nil, err
		}
		corners = append(corners, next)
	}
}

// farPair returns two nodes far apart, and leaves in height every node's squared
// distance from the first. It walks from the centre to the farthest node, and on
// from there while the distance grows, in place of the paper's search of all pairs.
func farPair(env *work.Env, psi rows, height []float64) ([]int, error) {
	// The walk nearly always ends at its second step.
	const maxSteps = 4
	// Understating the distances a little makes one that later cancels down to
	// round-off come out negative, so that it is never picked.
	const understate = 1 - 1e-13
	from := make([]float64, psi.k)
	last, reach := -1, 0.0
	for step := 0; ; step++ {
		next, distance, err := psi.argmax(env, func(i int) float64 {
			sum := 0.0
			for j, v := range psi.row(i) {
				sum += (v - from[j]) * (v - from[j])
			}
			height[i] = sum * understate
			return sum
		})
		if err != nil || step > 1 && distance <= reach || step == maxSteps {
			return []int{last, next}, err
		}
		last, reach, from = next, distance, psi.row(next)
	}
}
