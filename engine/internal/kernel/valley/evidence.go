package valley

import "math"

// Evidence is what the profile on one side of a boundary shows.
type Evidence struct {
	// Depth is the logarithm of the profile's peak over its value at the boundary.
	Depth float64
	// Strength is Depth over the depth that chance can give. From 1 up the boundary is real.
	Strength float64
	// Sigmas is Depth in standard errors, if the edges were drawn independently.
	Sigmas float64
}

// Doubtful is the strength below which a boundary is no better than the usual cut of an unbroken cloud.
const Doubtful = 0.5

// Certain returns the evidence of a boundary that no edge crosses.
func Certain() Evidence { return Evidence{math.Inf(1), math.Inf(1), math.Inf(1)} }

// Weaker returns the lesser of each measure.
func (e Evidence) Weaker(other Evidence) Evidence {
	return Evidence{min(e.Depth, other.Depth), min(e.Strength, other.Strength), min(e.Sigmas, other.Sigmas)}
}

// Chance describes the valleys that an unbroken cloud shows by accident.
type Chance struct {
	// Scatter scales the noise. It is 1 for random draws, and less for evenly laid points.
	Scatter float64
	// Clumping is 1 where neighbours share most of their neighbours, so that
	// one void removes many edges, and less where edges vary independently.
	Clumping float64
}

// Wide says that the graph is one of many dimensions.
func (c Chance) Wide() bool { return c.Clumping < 0.5 }

// Flat says that the graph is one of few dimensions.
func (c Chance) Flat() bool { return c.Clumping >= 0.75 }

// The weakest cut of an unbroken cloud is a valley too. Part of its depth comes
// from geometry, as the cut is free to wander and the profile's are not. The rest
// is noise, which grows with the logarithm of the number of places to cut and
// shrinks with the edges per cut. The exponent lies between the ½ of Gaussian
// noise and the 1 of rare voids. These were fitted so that about one generated
// cloud in fifty is split.
const (
	geometry = 0.3
	noise    = 8.5
	exponent = 0.75
	// No void among n random rows is much deeper than voidFloor + log n.
	voidFloor = 4
)

// A foot counts once it has thick times as many nodes as a cut has edges, so
// that it is several cuts deep. Its noise is then broad times a cut's.
const thick, broad = 4, 0.6

// weigh compares a profile with the flux at the boundary, for two clusters of so many nodes.
func (c Chance) weigh(p profile, boundary, nodes float64) Evidence {
	if p.peak == 0 {
		return Evidence{}
	}
	depth := math.Log(p.peak) - math.Log(boundary)
	e := Evidence{Depth: depth, Strength: depth / c.depth(p.edges, nodes, c.Scatter), Sigmas: (depth - geometry) * math.Sqrt(p.edges)}
	// A broad valley need not be as deep as a crack: it is measured on more
	// edges, and on cuts that were not picked for being weak. It is the only
	// evidence that grows with the rows where clusters are thin, or on a line.
	for i, flux := range p.foot {
		if width := math.Ldexp(footNodes, i); width >= thick*p.edges {
			e.Strength = max(e.Strength, math.Log(p.peak/max(flux, boundary))/c.depth(width, nodes, broad))
		}
	}
	return e
}

// depth returns what chance gives at a cut of so many edges, with the noise scaled.
func (c Chance) depth(edges, nodes, scale float64) float64 {
	depth := geometry + scale*noise*math.Pow(math.Log(2+nodes/edges)/edges, exponent)
	return c.Clumping * min(depth, voidFloor+math.Log(nodes))
}

// Bar is the strength that each of k boundaries needs, if they were not picked for
// their depth. The more of them there are, the less likely that all are deep by chance.
func Bar(k int) float64 { return max(Doubtful, math.Cbrt(2/float64(k))) }
