package radius

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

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
	// lowest is the least ratio yet of a mean to its root mean square. It stands for a bound once no trials are left.
	lowest float64
	trials int
}

type cloud struct {
	nodes []int32
	// spread is the mean squared distance of the rows from their centre.
	rows, spread float64
}

func newClouds(p *problem.Problem) *clouds {
	// A small table can afford every pair. In many dimensions distances vary little, and a few tell their mean.
	const fewestPairs, eachGroup, allGroups, trials = 32, 1 << 10, 1 << 28, 2000
	return &clouds{
		p: p, angular: p.Angular(), lowest: math.Inf(1), trials: max(trials, allGroups/p.N),
		budget: max(fewestPairs, max(eachGroup, allGroups/p.N)/max(p.Points.Dim, 1)),
	}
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
	own, theirs := c.centreOf(a), c.centreOf(b)
	if square = squareBetween(own, theirs); c.p.Points.Manhattan {
		return floats.Distance(own, theirs, 1), square
	}
	return math.Sqrt(square), square
}

// squareBetween keeps four sums, so that none waits for the one before.
func squareBetween(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		d0, d1, d2, d3 := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
		s0, s1, s2, s3 = s0+d0*d0, s1+d1*d1, s2+d2*d2, s3+d3*d3
	}
	for d, x := range a {
		s0 += (x - b[d]) * (x - b[d])
	}
	return s0 + s1 + s2 + s3
}

// mean returns the mean distance between two groups or, if that is over the bound, perhaps some other figure that is.
// The distance between the centres is less than the mean, and the mean square follows from it and the spreads.
func (c *clouds) mean(a, b int32, bound float64) (mean float64, measured bool) {
	if c.groups == nil {
		c.fill()
	}
	first, second := &c.groups[a], &c.groups[b]
	distance, square := c.between(a, b)
	square += first.spread + second.spread
	pairs, root := len(first.nodes)*len(second.nodes), math.Sqrt(square)
	switch {
	case c.angular:
		return square, true
	case pairs == 1 || distance > bound || root == 0:
		return distance, pairs == 1
	case c.trials <= 0 && c.lowest*root > bound:
		return c.lowest * root, false
	case pairs <= c.budget:
		mean = c.exactly(first, second)
	default:
		mean = max(distance, root*c.ratio(first, second))
	}
	c.lowest, c.trials = min(c.lowest, mean/root), c.trials-1
	return mean, true
}

func (c *clouds) exactly(first, second *cloud) (mean float64) {
	for _, i := range first.nodes {
		for _, j := range second.nodes {
			mean += c.p.Count[i] * c.p.Count[j] * c.p.Points.Precisely(int(i), c.p.Points, int(j))
		}
	}
	return mean / (first.rows * second.rows)
}

// ratio is that of the mean distance to the root mean square, in a sample of the pairs. It varies far less than the mean.
func (c *clouds) ratio(first, second *cloud) float64 {
	points, mean := c.p.Points, 0.0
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
		return 1
	}
	return mean / math.Sqrt(rows*squares)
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
