package uncertainty

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// phi returns Φ by Eq. 10, or +Inf if a cluster has no mass.
func phi(m []float64, k int) float64 {
	sum := 0.0
	for ; len(m) > 0; m = m[k:] {
		if m[0] <= 0 {
			return math.Inf(1)
		}
		sum -= math.Log(floats.Dot(m[:k], m[:k]) / m[0])
	}
	return sum
}

// descent returns −∇Φ at m (Eq. 23).
func descent(m []float64, k int) []float64 {
	g := make([]float64, k*k)
	for a := range k {
		row := m[a*k : (a+1)*k]
		floats.ScaleTo(g[a*k:(a+1)*k], 2/floats.Dot(row, row), row)
		g[a*k] -= 1 / row[0]
	}
	return g
}

// mixture is a weighted mean of the start and of the linear programs' answers,
// and so is feasible.
//
// With clear clusters the newest answer simply takes all the weight. But where
// an answer empties a cluster, Φ is infinite there and least part of the way.
// Stepping only toward each new answer would then zigzag for hundreds of
// programs; moving weight among all the answers so far costs none.
type mixture struct {
	k      int
	xs, ms [][]float64 // each part as X and as M
	share  []float64
	m      []float64 // the mean as M
}

func newMixture(k int, x, m []float64) *mixture {
	return &mixture{k: k, xs: [][]float64{x}, ms: [][]float64{m}, share: []float64{1}, m: slices.Clone(m)}
}

// point returns the mean as X.
func (m *mixture) point() []float64 {
	x := make([]float64, m.k*m.k)
	for p, share := range m.share {
		floats.AddScaled(x, share, m.xs[p])
	}
	return x
}

// include adds a part and lowers Φ: first along the line to the new part, then
// by moving weight from the worst part to the best. It returns its multiplications.
func (m *mixture) include(x, asM []float64) (spent int64) {
	// Each trade gains less than the last; ten for each part is well past notice.
	const tradesPerPart, leastGain = 10, 1e-7
	m.xs, m.ms, m.share = append(m.xs, x), append(m.ms, asM), append(m.share, 0)
	direction := floats.SubTo(make([]float64, len(x)), asM, m.m)
	t, _ := m.advance(direction)
	floats.Scale(1-t, m.share)
	m.share[len(m.share)-1] = t
	slope := make([]float64, len(m.share))
	for range tradesPerPart * len(m.share) {
		g, worst := descent(m.m, m.k), -1
		for p := range slope {
			slope[p] = floats.Dot(g, m.ms[p])
			if m.share[p] > 0 && (worst < 0 || slope[p] < slope[worst]) {
				worst = p
			}
		}
		spent += int64((len(slope) + 6) * len(g))
		best := floats.MaxIdx(slope)
		floats.Scale(m.share[worst], floats.SubTo(direction, m.ms[best], m.ms[worst]))
		t, gain := m.advance(direction)
		amount := t * m.share[worst]
		m.share[worst] -= amount
		m.share[best] += amount
		if gain < leastGain && t < 1 {
			break
		}
	}
	return spent
}

// advance moves the mean by t·direction, for the t in [0, 1] with the least Φ,
// and returns t and the fall in Φ. Φ is neither convex nor concave along a line,
// so this samples a grid, and then finer grids around the best sample.
func (m *mixture) advance(direction []float64) (t, gain float64) {
	const points, finest = 8, moveTol / 16
	k := m.k
	square := make([][3]float64, k) // each |M_α|² as a polynomial in t
	for a := range square {
		row, d := m.m[a*k:(a+1)*k], direction[a*k:(a+1)*k]
		square[a] = [3]float64{floats.Dot(row, row), 2 * floats.Dot(row, d), floats.Dot(d, d)}
	}
	height := func(t float64) float64 {
		sum := 0.0
		for a, s := range square {
			// A mass this far below where it began is round-off, not a cluster.
			mass := m.m[a*k] + t*direction[a*k]
			if mass <= 1e-6*m.m[a*k] {
				return math.Inf(1)
			}
			sum -= math.Log((s[0] + t*(s[1]+t*s[2])) / mass)
		}
		return sum
	}
	here := height(0)
	for lo, hi := 0.0, 1.0; hi-lo > finest; {
		gap := (hi - lo) / points
		for i := range points + 1 {
			at := lo + gap*float64(i)
			if fall := here - height(at); fall > gain {
				t, gain = at, fall
			}
		}
		lo, hi = max(0, t-gap), min(1, t+gap)
	}
	floats.AddScaled(m.m, t, direction)
	return t, gain
}
