//go:build !amd64 && !arm64

package dense

func product(c Matrix, a []float64, down, across int, b Matrix) { productGo(c, a, down, across, b) }

// Apply computes rows [lo, hi) of out, which must not share memory with x.
func (s *Sweep) Apply(out, x, r Matrix, lo, hi int) { s.applyGo(out, x, r, lo, hi) }

// Apply does the update for i in [lo, hi).
func (s *Scatter) Apply(out, x Matrix, lo, hi int) { s.applyGo(out, x, lo, hi) }
