// Package published builds the transition matrices of White and Shalloway 2009
// (Eqs. 24, 26 and 27), preconditioned as in that paper's Appendix A.
package published

import (
	"errors"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

const (
	// MaxRange is the widest ratio of eigenvalues that leaves the least of them
	// right to 1%: α/ε in Eq. A2.
	MaxRange = 0.01 / 0x1p-52
	// leastLog bounds the logarithm of a typical similarity, so that products
	// of the faintest that are kept stay far from underflow.
	leastLog = -200
)

// halfRange is the logarithm of the ratio of the strongest similarity that is
// kept to the typical one, and of that to the faintest (Eq. A6).
var halfRange = math.Log(MaxRange) / 2

// ErrNarrow reports a Gaussian so narrow that it links nothing.
var ErrNarrow = errors.New("the kernel is too narrow")

// Kernel is similarity as a function of distance.
type Kernel struct {
	// Diffusion chooses exp(−d²/2σ²)/d² (Eq. 24a) over exp(−d²/2σ²) (Eq. 26a).
	Diffusion bool
	// Sigma is σ. Zero asks for the papers' σ² = ⟨d₀²⟩.
	Sigma float64

	reach   float64 // d_hi: pairs farther apart are not linked
	ceiling float64 // Γ_hi: no similarity is greater
}

func (k *Kernel) logSimilarity(d float64) float64 {
	v := -(d / k.Sigma) * (d / k.Sigma) / 2
	if k.Diffusion {
		v -= 2 * math.Log(d)
	}
	return v
}

func (k *Kernel) similarity(d float64) float64 {
	s := math.Exp(-(d / k.Sigma) * (d / k.Sigma) / 2)
	if k.Diffusion {
		s /= d * d
	}
	return min(s, k.ceiling)
}

// calibrate sets σ (Eq. 25) and the bounds of Section A 1 from each node's
// distance to its nearest other. It leaves out the nodes that have no other, or
// one at no measurable distance, and reorders the rest.
func (k *Kernel) calibrate(nearest []float64) error {
	nearest = slices.DeleteFunc(nearest, func(d float64) bool { return d == 0 || math.IsInf(d, 1) })
	if len(nearest) == 0 {
		nearest = []float64{1} // any length serves
	}
	typical := median(nearest)
	if k.Sigma == 0 {
		for _, d := range nearest {
			k.Sigma += d * d / float64(len(nearest))
		}
		k.Sigma = math.Sqrt(k.Sigma)
	}
	middle := k.logSimilarity(typical)
	if !(middle > leastLog) {
		return ErrNarrow
	}
	k.ceiling = math.Exp(middle + halfRange)
	// The Gaussian factor alone has fallen far enough at high; bisect from there.
	low, high := typical, math.Hypot(typical, min(k.Sigma, math.MaxFloat32)*math.Sqrt(2*halfRange))
	for range 64 {
		if d := math.Sqrt(low * high); k.logSimilarity(d) > middle-halfRange {
			low = d
		} else {
			high = d
		}
	}
	k.reach = high
	return nil
}

// median sorts the values.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// OnDistances returns the similarities of the pairs whose distances are listed.
func (k *Kernel) OnDistances(g *graph.Graph) (*graph.Graph, error) {
	nearest := slices.Repeat([]float64{math.Inf(1)}, g.N)
	for i := range nearest {
		if _, d := g.Row(i); len(d) > 0 {
			nearest[i] = slices.Min(d)
		}
	}
	if err := k.calibrate(nearest); err != nil {
		return nil, err
	}
	return Map(g, func(_ int, _ int32, d float64) float64 {
		if d > k.reach {
			return 0
		}
		return k.similarity(d)
	}), nil
}

// Precondition sparsifies and truncates similarities that were given outright:
// to within a factor of √MaxRange of the median node's strongest (Eq. A6).
func Precondition(g *graph.Graph) *graph.Graph {
	var strongest []float64
	for i := range g.N {
		if _, s := g.Row(i); len(s) > 0 {
			strongest = append(strongest, slices.Max(s))
		}
	}
	if strongest == nil {
		return g
	}
	middle, half := median(strongest), math.Exp(halfRange)
	return Map(g, func(_ int, _ int32, s float64) float64 {
		if s < middle/half {
			return 0
		}
		return min(s, middle*half)
	})
}

// Excess returns the factor by which the range of the eigenvalues may pass
// [MaxRange], given the slowest that is not zero. The fastest is at most twice
// the fastest rate of leaving a node (Eq. A7).
func Excess(g *graph.Graph, pi []float64, slowest float64) float64 {
	fastest := 0.0
	for i, d := range g.Degrees() {
		fastest = max(fastest, 2*d/pi[i])
	}
	return fastest / slowest / MaxRange
}

// Map returns a graph whose edges have the values that f gives them, without
// those that it makes zero. f must treat both ends of an edge alike.
func Map(g *graph.Graph, f func(i int, j int32, w float64) float64) *graph.Graph {
	m := &graph.Graph{N: g.N, Start: make([]int, g.N+1), To: make([]int32, 0, len(g.To)), W: make([]float64, 0, len(g.To))}
	for i := range g.N {
		to, w := g.Row(i)
		for e, j := range to {
			if v := f(i, j, w[e]); v != 0 {
				m.To, m.W = append(m.To, j), append(m.W, v)
			}
		}
		m.Start[i+1] = len(m.To)
	}
	return m
}
