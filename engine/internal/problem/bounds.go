package problem

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Bounds are min_size and max_size as amounts.
type Bounds struct {
	// Least is the fewest items of a cluster, or 0.
	Least float64
	// Most is the most items of a cluster or, if OfMass is set, the most mass. It is infinite without max_size.
	Most   float64
	OfMass bool
}

// BoundsOf reads the options of a problem, and turns shares into amounts.
func BoundsOf(p *Problem) Bounds {
	const roundOff = 1 + 1e-12
	items := floats.Sum(p.Count)
	b := Bounds{Least: p.Opts.LeastSize(items), Most: math.Inf(1)}
	switch {
	case p.Opts.MaxSize > 0:
		b.Most = float64(p.Opts.MaxSize)
	case p.Opts.MaxShare > 0 && p.Weighted:
		b.Most, b.OfMass = p.Opts.MaxShare*floats.Sum(p.Mass)*roundOff, true
	case p.Opts.MaxShare > 0:
		b.Most = math.Floor(p.Opts.MaxShare * items * roundOff)
	}
	return b
}

// Loads returns what each node adds towards Most.
func (b Bounds) Loads(p *Problem) []float64 {
	if b.OfMass {
		return p.Mass
	}
	return p.Count
}

// None says that any cluster meets them.
func (b Bounds) None() bool { return b.Least <= 1 && math.IsInf(b.Most, 1) }
