package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/valley"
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
	// distinct says that it is accepted, and clearly stronger than every boundary erased to reach it.
	distinct bool
	support  float64 // how many of its clusters are real, and how clearly
}

func (c *Candidate) accepted() bool { return c.Figure >= 1 }

func (c *Candidate) plain() bool { return c.K == c.pieces }

const (
	// clearly is a ratio of strengths that is more than their noise.
	clearly = 1.5
	// In observed networks edges are independent and clusters leak, so a plain
	// candidate also passes on a gap, if it has valleys of observedSigmas or the
	// eigenvectors are nearly constant on its clusters.
	observedGap, observedSigmas, observedFlatness = 1.15, 1.5, 0.85
)

// judge sums up the boundaries of a partition.
func (s *Search) judge(label []int32, boundaries []valley.Boundary, pieces int) *Candidate {
	c := &Candidate{K: len(boundaries), Evidence: valley.Certain(), pieces: pieces, label: label, typical: boundaries[len(boundaries)/2].Strength}
	weakest := make(map[int32]float64, c.K) // each cluster's boundaries, seen from either side
	for _, b := range boundaries {
		c.Evidence, weakest[b.From] = c.Weaker(b.Evidence), b.Strength
	}
	for _, b := range boundaries {
		weakest[b.To] = min(weakest[b.To], b.Strength)
	}
	for _, b := range boundaries {
		// Differences among the clearly false, or the clearly real, mean nothing.
		c.support += math.Log(0.5 + min(3, max(0.7, weakest[b.From])))
	}
	// The more clusters there are, the likelier that one has a crack through it.
	// That is no concern where the number was given.
	if c.Figure = c.Strength; c.K != s.K {
		c.Figure /= math.Pow(float64(c.K)/2, 1.0/8)
	}
	if c.plain() {
		c.support += 0.3 * math.Sqrt(float64(c.K)) // about the noise of the sum
		c.Figure = max(c.Figure, s.gapFigure(c))
	}
	return c
}

// gapFigure is how far the spectrum makes up for a plain candidate's shallow valleys.
func (s *Search) gapFigure(c *Candidate) (figure float64) {
	gap := s.Gap(c.K)
	if s.net.Observed && gap >= observedGap && c.Depth > 0 {
		figure = max(c.Sigmas/observedSigmas, s.flatness(c)/observedFlatness)
	}
	// These boundaries were not picked for their depth, and the more of them
	// there are, the less likely that all are deep by chance.
	if gap > s.Gap(c.K-1) && gap > s.Gap(c.K+1) {
		figure = max(figure, c.Strength/max(valley.Doubtful, math.Cbrt(2/float64(c.K))))
	}
	return figure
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

// prefers says whether c should replace old. A plain candidate has the smoother
// boundaries, and stands unless one of them is false, or is unproven while the
// other candidate is distinct.
func (s *Search) prefers(c, old *Candidate) bool {
	if old == nil {
		return true
	}
	challenged := c.distinct || old.distinct
	sound := func(c *Candidate) bool {
		return c.plain() && (c.accepted() || c.Strength >= valley.Doubtful && !challenged)
	}
	switch {
	case sound(c) || sound(old):
		winner, loser := old, c
		if sound(c) {
			winner, loser = c, old
		}
		if loser.accepted() && !winner.accepted() { // the evidence for this many clusters remains
			winner.Evidence, winner.Figure = loser.Evidence, loser.Figure
		}
		return winner == c
	case c.accepted() != old.accepted():
		return c.accepted()
	}
	return c.support > old.support
}
