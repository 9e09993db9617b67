package survey

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/valley"
)

// Candidate is a partition and the evidence for it.
type Candidate struct {
	K int
	// Evidence is that of its weakest boundary.
	valley.Evidence
	Accepted bool

	pieces  int // the number of eigenvectors that it came from
	label   []int32
	support float64 // how many of its clusters are real, and how clearly
}

func (c *Candidate) plain() bool { return c.K == c.pieces }

const (
	// doubtful is the strength below which a boundary is no better than the
	// usual cut of an unbroken cloud.
	doubtful = 0.5
	// In observed networks edges are independent and clusters leak, so a plain
	// candidate also passes on a gap of observedGap with valleys of observedSigmas.
	observedGap, observedSigmas = 1.3, 1
)

// judge sums up the boundaries of a partition.
func (s *Survey) judge(boundaries []valley.Boundary, pieces int) *Candidate {
	c := &Candidate{K: len(boundaries), Evidence: valley.Certain(), pieces: pieces}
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
	bar := 1.0
	if c.plain() {
		// These boundaries were not picked for their depth, and the more of them
		// there are, the less likely that all are deep by chance.
		bar = max(doubtful, math.Cbrt(2/float64(c.K)))
		c.support += 0.3 * math.Sqrt(float64(c.K)) // about the noise of the sum
	}
	c.Accepted = c.Strength >= bar || s.net.Observed && c.plain() && s.Gap(c.K) >= observedGap && c.Sigmas >= observedSigmas
	return c
}

// prefers says whether c should replace old. A plain candidate has the smoother
// boundaries, and stands unless one of them is false.
func (s *Survey) prefers(c, old *Candidate) bool {
	sound := func(c *Candidate) bool { return c.plain() && (c.Accepted || c.Strength >= doubtful) }
	switch {
	case old == nil:
		return true
	case sound(c) || sound(old):
		c.Accepted = c.Accepted || old.Accepted // the evidence for this many clusters remains
		old.Accepted = c.Accepted
		return sound(c)
	case c.Accepted != old.Accepted:
		return c.Accepted
	}
	return c.support > old.support
}
