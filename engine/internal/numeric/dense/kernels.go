package dense

import "github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"

// productGo adds a·b to c, where a's element (i, p) is a[i*down+p*across].
func productGo(c Matrix, a []float64, down, across int, b Matrix) {
	if c.Cols == 0 {
		return
	}
	for i := range c.Rows {
		out := c.Row(i)
		for p := range b.Rows {
			v := a[i*down+p*across]
			for j, w := range b.Row(p)[:len(out)] {
				out[j] += v * w
			}
		}
	}
}

// Sweep is one sparse step on a block x, with a second block r:
//
//	out[i] = Keep·x[i] + Step·Scale[i]·(Source·r[i] + Σⱼ Sᵢⱼ·x[j] − Diagonal[i]·x[i])
//
// which covers a product with a Laplacian, a residual and a Jacobi step.
type Sweep struct {
	Graph              *graph.Graph
	Diagonal           []float64
	Scale              []float64 // nil for ones
	Keep, Step, Source float64
}

// applyGo is the twin of the vector kernel behind [Sweep.Apply].
func (s *Sweep) applyGo(out, x, r Matrix, lo, hi int) {
	for i := lo; i < hi; i++ {
		o, own, source := out.Row(i), x.Row(i), r.Row(i)
		for c := range o {
			o[c] = s.Source*source[c] - s.Diagonal[i]*own[c]
		}
		to, w := s.Graph.Row(i)
		for e, j := range to {
			for c, v := range x.Row(int(j))[:len(o)] {
				o[c] += w[e] * v
			}
		}
		step := s.Step
		if s.Scale != nil {
			step *= s.Scale[i]
		}
		for c := range o {
			o[c] = s.Keep*own[c] + step*o[c]
		}
	}
}

// Scatter is a row-wise update of one block from another:
//
//	out[To[i]] = Keep·out[To[i]] + Step·Scale[i]·x[From[i]]
//
// A nil To or From is the identity, and a nil Scale is all ones. Where Keep
// is zero, out must still hold finite values.
type Scatter struct {
	To, From   []int32
	Scale      []float64
	Keep, Step float64
}

// applyGo is the twin of the vector kernel behind [Scatter.Apply].
func (s *Scatter) applyGo(out, x Matrix, lo, hi int) {
	for i := lo; i < hi; i++ {
		to, from, step := i, i, s.Step
		if s.To != nil {
			to = int(s.To[i])
		}
		if s.From != nil {
			from = int(s.From[i])
		}
		if s.Scale != nil {
			step *= s.Scale[i]
		}
		o := out.Row(to)
		for c, v := range x.Row(from)[:len(o)] {
			o[c] = s.Keep*o[c] + step*v
		}
	}
}
