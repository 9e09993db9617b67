package radius

import (
	"math"
	"math/bits"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// clouds measures the mean distance between groups of points, each known by its lowest node.
// Under an angular metric that is the mean square.
type clouds struct {
	p       *problem.Problem
	angular bool
	groups  []cloud
	centre  []float64 // Dim to a group
	// budget is the most pairs that are measured between two groups.
	budget int
}

type cloud struct {
	nodes []int32
	// spread is the mean squared distance of the rows from their centre.
	rows, spread float64
}

func newClouds(p *problem.Problem) *clouds {
	// A small table can afford every pair. In many dimensions distances vary little, and a few tell their mean.
	const fewestPairs, eachGroup, allGroups = 32, 1 << 10, 1 << 28
	return &clouds{p: p, angular: p.Angular(), budget: max(fewestPairs, max(eachGroup, allGroups/p.N)/max(p.Points.Dim, 1))}
}

// fill makes a group of each node, when the first is measured.
func (c *clouds) fill() {
	points, nodes := c.p.Points, graph.Nodes(c.p.N)
	c.groups, c.centre = make([]cloud, c.p.N), make([]float64, len(points.X))
	space.Widen(c.centre, points.X)
	for at, rest := range points.Rest {
		c.centre[at] += float64(rest)
	}
	for v := range c.groups {
		c.groups[v] = cloud{nodes: nodes[v : v+1 : v+1], rows: c.p.Count[v]}
	}
}

func (c *clouds) centreOf(a int32) []float64 {
	return c.centre[int(a)*c.p.Points.Dim:][:c.p.Points.Dim]
}

// centres returns those of some groups, as points.
func (c *clouds) centres(groups []int32) *space.Points {
	points := &space.Points{N: len(groups), Dim: c.p.Points.Dim, Manhattan: c.p.Points.Manhattan}
	for _, a := range groups {
		for _, x := range c.centreOf(a) {
			points.X = append(points.X, float32(x))
		}
	}
	return points
}

// between returns the distance between two centres, and the square of the Euclidean one.
func (c *clouds) between(a, b int32) (distance, square float64) {
	theirs := c.centreOf(b)
	for d, x := range c.centreOf(a) {
		distance, square = distance+math.Abs(x-theirs[d]), square+(x-theirs[d])*(x-theirs[d])
	}
	if c.p.Points.Manhattan {
		return distance, square
	}
	return math.Sqrt(square), square
}

// mean returns the mean distance between two groups or, if that is surely over the bound, some other figure that is.
//
// The mean square follows from the centres and the spreads. So where the pairs are too many, a
// sample of them need only give the ratio of the mean to the root mean square, which varies little.
func (c *clouds) mean(a, b int32, bound float64) (mean float64, measured bool) {
	if c.groups == nil {
		c.fill()
	}
	points, first, second := c.p.Points, &c.groups[a], &c.groups[b]
	distance, square := c.between(a, b)
	square += first.spread + second.spread
	pairs := len(first.nodes) * len(second.nodes)
	switch {
	case c.angular:
		return square, true
	case pairs == 1 || distance > bound:
		return distance, pairs == 1
	case pairs <= c.budget:
		for _, i := range first.nodes {
			for _, j := range second.nodes {
				mean += c.p.Count[i] * c.p.Count[j] * points.Precisely(int(i), points, int(j))
			}
		}
		return mean / (first.rows * second.rows), true
	}
	euclidean, rows, squares := *points, 0.0, 0.0
	euclidean.Manhattan = false
	for at := range uint64(c.budget) {
		// Steps by the powers of the plastic number cover the square of pairs evenly.
		x, _ := bits.Mul64(at*0xc13fa9a902a6328f, uint64(len(first.nodes)))
		y, _ := bits.Mul64(at*0x91e10da5c79e7b1d, uint64(len(second.nodes)))
		i, j := int(first.nodes[x]), int(second.nodes[y])
		d, weight := points.Precisely(i, points, j), c.p.Count[i]*c.p.Count[j]
		if mean += weight * d; points.Manhattan {
			d = euclidean.Precisely(i, points, j)
		}
		rows, squares = rows+weight, squares+weight*d*d
	}
	if squares == 0 {
		return distance, true
	}
	return max(distance, mean/rows*math.Sqrt(square/(squares/rows))), true
}

func (c *clouds) merge(a, b int32) {
	first, second := &c.groups[a], &c.groups[b]
	_, square := c.between(a, b)
	share, own := second.rows/(first.rows+second.rows), c.centreOf(a)
	for d, x := range c.centreOf(b) {
		own[d] += share * (x - own[d])
	}
	spread := (1-share)*first.spread + share*second.spread + share*(1-share)*square
	*first, *second = cloud{concat(first.nodes, second.nodes), first.rows + second.rows, spread}, cloud{}
}
