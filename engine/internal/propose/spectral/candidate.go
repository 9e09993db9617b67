package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
)

// Candidate is a partition and the evidence for it.
type Candidate struct {
	K int
	// Evidence is that of its weakest boundary.
	valley.Evidence
	// Figure is its strength over the least that is accepted.
	Figure float64

	pieces  int // the number of eigenvectors that it came from
	label   []int32
	typical float64 // the strength of the median cluster's weakest boundary
}

func (c *Candidate) accepted() bool { return c != nil && c.Figure >= 1 }

func (c *Candidate) plain() bool { return c.K == c.pieces }

// In observed networks edges are independent and clusters leak, so a plain
// candidate also passes on a gap, if it has valleys of observedSigmas or the
// eigenvectors are nearly constant on its clusters.
const observedGap, observedSigmas, observedFlatness = 1.15, 1.5, 0.85

// judge sums up the boundaries of a partition.
func (s *Search) judge(label []int32, boundaries []valley.Boundary, pieces int) *Candidate {
	c := &Candidate{K: len(boundaries), Evidence: valley.Certain(), pieces: pieces, label: label, typical: boundaries[len(boundaries)/2].Strength}
	for _, b := range boundaries {
		c.Evidence = c.Weaker(b.Evidence)
	}
	// The more clusters there are, the likelier that one has a crack through it.
	// That is no concern where the number was given.
	if c.Figure = c.Strength; c.K != s.K {
		c.Figure /= math.Pow(float64(c.K)/2, 1.0/8)
	}
	if c.plain() && s.net.Observed && s.Gap(c.K) >= observedGap && c.Depth > 0 {
		c.Figure = max(c.Figure, c.Sigmas/observedSigmas, s.flatness(c)/observedFlatness)
	}
	return c
}

// flatness returns the share of the variance of the first K eigenvectors that
// lies between the clusters and not within them.
func (s *Search) flatness(c *Candidate) float64 {
	sums, mass := dense.New(c.K, c.K), make([]float64, c.K)
	for i, a := range c.label {
		floats.AddScaled(sums.Row(int(a)), s.net.Pi[i], s.Pairs.Vectors[i*s.Pairs.M:][:c.K])
		mass[a] += s.net.Pi[i]
	}
	between := 0.0
	for a, m := range mass {
		row := sums.Row(a)[1:]
		between += floats.Dot(row, row) / m
	}
	return between / floats.Sum(mass) / float64(c.K-1)
}

// beats says whether c should replace another candidate for its k, which may be nil.
// Where both pass or both fail, a plain one goes first, as its boundaries are smoother.
func (c *Candidate) beats(other *Candidate) bool {
	switch {
	case other == nil:
		return true
	case c.accepted() != other.accepted():
		return c.accepted()
	case c.plain() != other.plain():
		return c.plain()
	}
	return c.Figure > other.Figure
}
