// Package impute fills the gaps in rows of coordinates from the values that they have.
//
// The rows are modelled as a mixture of Gaussians with one covariance. A gap gets a
// draw from that model, given the rest of its row. Means would put the rows that lack a
// column on a plane of their own, and those in doubt between the groups: draws leave
// them spread as the complete rows are. A row's own values seed its draw, so equal rows
// stay equal, and a stored model repeats what the fit did.
package impute

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/wire"
)

// Mixture is the model. It works on coordinates whose ranges are moved to ±½.
type Mixture struct {
	// lo and hi are the range of each coordinate. A value beyond it counts as its end.
	lo, hi []float64
	// blocks divide the coordinates. Within a component, those of different blocks are independent.
	blocks []block
	// With P the inverse of the covariance, and μ a component's mean, base has each
	// component's log share − μᵀPμ/2. pull has Pμ, in a row of components for each coordinate.
	base, pull []float64
}

// block is a run of coordinates, and its part of P.
type block struct {
	first, size int
	precision   []float64
}

// MostInBlock bounds the coordinates of a block, as the work on a row is cubic in its gaps there.
const MostInBlock = 48

// decisive is the power of the odds by which a row's component is drawn. At 1 as many
// rows would go to a wrong one as the doubt allows. With no draw, all in doubt would go to the same.
const decisive = 3

func (m *Mixture) pullOn(a int) []float64 { return m.pull[a*len(m.base):][:len(m.base)] }

// unit moves a value of coordinate a into the model's range.
func (m *Mixture) unit(a int, x float64) float64 {
	if m.lo[a] == m.hi[a] {
		return 0 * x
	}
	return min(max((x-m.lo[a])/(m.hi[a]-m.lo[a]), 0), 1) - 0.5
}

// Filler is the scratch space of one thread.
type Filler struct {
	*Mixture
	source rand.PCG
	rng    *rand.Rand

	row, scores []float64
	// gaps lists the coordinates that a row lacks. For each, factor has a row of L, where
	// LLᵀ is P on the gaps of its block, and offsets has L⁻¹P(x − μ) for each component.
	gaps            []int
	factor, offsets []float64
}

// NewFiller returns a filler of rows.
func (m *Mixture) NewFiller() *Filler {
	f := &Filler{Mixture: m, row: make([]float64, len(m.lo)), scores: make([]float64, len(m.base))}
	f.rng = rand.New(&f.source)
	return f
}

// Scratch returns the most bytes that a [Filler] of so many coordinates takes.
func Scratch(dim int) int64 { return 8 * int64(dim) * (mostComponents + MostInBlock + 2) }

// Fill replaces each NaN in a row by a value within its coordinate's range. Each draw gives other values.
func (f *Filler) Fill(row []float64, draw uint64) {
	for a, x := range row {
		f.row[a] = f.unit(a, x)
	}
	f.source.Seed(Hash(f.row), draw)
	f.draw(f.row, decisive)
	for _, a := range f.gaps {
		row[a] = f.lo[a] + (min(max(f.row[a], -0.5), 0.5)+0.5)*(f.hi[a]-f.lo[a])
	}
}

// Hash mixes the leading digits of a row's values, and the places of its gaps.
func Hash(row []float64) (h uint64) {
	for _, x := range row {
		bits := uint64(1)
		if !math.IsNaN(x) {
			bits = uint64(math.Float32bits(float32(x) + 0))
		}
		h = (h ^ bits + 1) * 0x9e3779b97f4a7c15
		h ^= h >> 29
	}
	return h
}

// draw picks a component for a row in the model's range, with odds that are its posterior's
// to some power, and fills the gaps from that.
func (f *Filler) draw(row []float64, power float64) (component int) {
	f.score(row)
	best := floats.Max(f.scores)
	total := 0.0
	for c, score := range f.scores {
		if score = power * (score - best); score > -20 {
			total += math.Exp(score)
		}
		f.scores[c] = total
	}
	component, _ = slices.BinarySearch(f.scores, total*(1-f.rng.Float64()))
	k := len(f.scores)
	component = min(component, k-1)

	// The gaps are L⁻ᵀ(noise − offsets).
	for g, a := range f.gaps {
		row[a] = f.rng.NormFloat64() - f.offsets[g*k+component]
	}
	end := len(f.gaps)
	for _, b := range slices.Backward(f.blocks) {
		start := end
		for start > 0 && f.gaps[start-1] >= b.first {
			start--
		}
		for g := end - 1; g >= start; g-- {
			l := f.factor[g*MostInBlock:]
			row[f.gaps[g]] /= l[g-start]
			for h, a := range f.gaps[start:g] {
				row[a] -= l[h] * row[f.gaps[g]]
			}
		}
		end = start
	}
	return component
}

// score finds each component's log posterior, but for a constant, and sets the row's gaps to 0.
func (f *Filler) score(row []float64) {
	k := len(f.scores)
	copy(f.scores, f.base)
	f.gaps = f.gaps[:0]
	for a, x := range row {
		if math.IsNaN(x) {
			f.gaps, row[a] = append(f.gaps, a), 0
		} else {
			floats.AddScaled(f.scores, x, f.pullOn(a))
		}
	}
	f.factor, f.offsets = slices.Grow(f.factor[:0], len(f.gaps)*MostInBlock), slices.Grow(f.offsets[:0], len(f.gaps)*k)
	f.factor, f.offsets = f.factor[:len(f.gaps)*MostInBlock], f.offsets[:len(f.gaps)*k]
	g := 0
	for _, b := range f.blocks {
		for start := g; g < len(f.gaps) && f.gaps[g] < b.first+b.size; g++ {
			p := b.precision[(f.gaps[g]-b.first)*b.size:][:b.size]
			l, offsets := f.factor[g*MostInBlock:], f.offsets[g*k:][:k]
			own := floats.Dot(p, row[b.first:][:b.size])
			for c, pull := range f.pullOn(f.gaps[g]) {
				offsets[c] = own - pull
			}
			for h, a := range f.gaps[start:g] {
				above := f.factor[(start+h)*MostInBlock:]
				l[h] = (p[a-b.first] - floats.Dot(l[:h], above[:h])) / above[h]
				floats.AddScaled(offsets, -l[h], f.offsets[(start+h)*k:][:k])
			}
			h := g - start
			l[h] = math.Sqrt(max(p[f.gaps[g]-b.first]-floats.Dot(l[:h], l[:h]), 1e-12))
			floats.Scale(1/l[h], offsets)
			for c, x := range offsets {
				f.scores[c] += x * x / 2
			}
		}
	}
}

// Write stores the mixture.
func (m *Mixture) Write(w *wire.Writer) {
	for _, values := range [][]float64{m.lo, m.hi, m.base, m.pull} {
		w.Floats(values)
	}
	for _, b := range m.blocks {
		w.Int(b.size)
		w.Floats(b.precision)
	}
}

// Read loads a mixture on so many coordinates, which is safe to use unless r.Err is set.
func Read(r *wire.Reader, dim int) *Mixture {
	const complaint = "its estimates of missing values do not fit its columns"
	m := &Mixture{lo: r.Floats(), hi: r.Floats(), base: r.Floats(), pull: r.Floats()}
	k := len(m.base)
	r.Require(len(m.lo) == dim && len(m.hi) == dim && 0 < k && k <= mostComponents && len(m.pull) == k*dim, complaint)
	for first := 0; first < dim && r.Err == nil; {
		b := block{first, r.Int(min(MostInBlock, dim-first)), r.Floats()}
		r.Require(b.size > 0 && len(b.precision) == b.size*b.size, complaint)
		m.blocks, first = append(m.blocks, b), first+b.size
	}
	return m
}
