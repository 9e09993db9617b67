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

// The weakest cut of an unbroken cloud is a valley too. Part of its depth comes
// from geometry, as the cut is free to wander and the profile's are not. The rest
// is noise, which grows with the logarithm of the number of places to cut and
// shrinks with the edges per cut. The exponent lies between the ½ of Gaussian
// noise and the 1 of rare voids. These were fitted so that about one generated
// cloud in a hundred is split.
const (
	geometry = 0.3
	noise    = 10.5
	exponent = 0.75
	// No void among n random rows is much deeper than voidFloor + log n.
	voidFloor = 4
)

// weigh compares a peak with the flux at the boundary, for two clusters of so many nodes.
func (c Chance) weigh(top peak, boundary, nodes float64) Evidence {
	if top.flux == 0 {
		return Evidence{}
	}
	depth := math.Log(top.flux) - math.Log(boundary)
	accident := geometry + c.Scatter*noise*math.Pow(math.Log(2+nodes/top.edges)/top.edges, exponent)
	accident = c.Clumping * min(accident, voidFloor+math.Log(nodes))
	return Evidence{Depth: depth, Strength: depth / accident, Sigmas: (depth - geometry) * math.Sqrt(top.edges)}
}
