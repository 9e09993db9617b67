// Package cloud is a table made small enough to try many partitions on: a few
// thousand of its rows, in at most [mostAxes] dimensions, with their own graph.
// What is done on it costs the same however large the table is.
package cloud

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/view"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Cloud is a sample of the nodes.
type Cloud struct {
	// Node lists the nodes that were taken, and Weight what each stands for, 1 on average.
	Node   []int32
	Weight []float64
	// X has their coordinates.
	X dense.Matrix
	// Graph links each to its nearest others, the nearer the more strongly.
	Graph *graph.Graph
	// Reach is each row's distance to a middling neighbour, and Spacing the usual distance to the nearest.
	Reach   []float64
	Spacing float64
	// Blur is the covariance that hides the grain of rounded and discrete
	// columns, and Blurred is X with such noise added.
	Blur, Blurred dense.Matrix

	// Near lists each row's nearest others.
	Near *neighbors.Lists
	// Variances has the variance along each principal direction, the widest first.
	Variances []float64

	*view.View
	principal dense.Matrix // the directions of X, as columns, the widest first
}

const (
	// mostRows still leaves 40 rows to each of a hundred clusters.
	mostRows = 4000
	// mostAxes is how many principal directions of a wider table are kept.
	mostAxes = 64
	// links is the most neighbours of a row. They weigh 1/(1+rank), which serves
	// groups of five rows and of five hundred from one graph.
	links = 30
)

// Bytes bounds the memory of a cloud of so many points, and of the work on it.
func Bytes(n, dim, threads int) int64 {
	rows, axes := min(n, mostRows), min(dim, mostAxes)
	held, working := rows*(24*axes+40*links)+32*dim*axes, 8*rows*(3*axes+2*min(rows, 100))
	return int64(held) + int64(threads)*int64(working)
}

// Source is what a cloud is drawn from.
type Source struct {
	Points *space.Points
	// Nodes gives the point of each node, or is nil if they are the same.
	Nodes []int32
	// Mass has each node's weight, and Spacing the spacing around it over the usual spacing.
	Mass, Spacing []float64
	// Grain has the step of each coordinate, or is nil.
	Grain []float64
}

// New draws a cloud.
func New(env *work.Env, from Source) (*Cloud, error) {
	c := new(Cloud)
	c.draw(from.Mass)
	// Each pocket of near-duplicates would claim a direction, and then stand out along it.
	const pocket, thinning = 0.5, 16
	var guides []int32
	for at, i := range c.Node {
		if from.Spacing[i] > pocket || at%thinning == 0 {
			guides = append(guides, i)
		}
	}
	var err error
	if c.View, err = view.New(env, from.Points, from.Nodes, c.Node, guides, mostAxes); err != nil {
		return nil, err
	}
	c.X = dense.New(len(c.Node), c.Dim())
	err = env.For(len(c.Node), dense.Panel, func(lo, hi, _ int) { c.Place(c.X.Slice(lo, hi), c.Node[lo:hi]) })
	if err != nil {
		return nil, err
	}
	c.blur(env, from.Grain)
	if err := c.orient(); err != nil {
		return nil, err
	}
	return c, c.link(env)
}

func (c *Cloud) orient() error {
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(c.X.Rows, c.X.Cols, c.X.Data), c.Weight)
	var solver mat.EigenSym
	if !solver.Factorize(&covariance, true) {
		return errors.New("the principal directions of the rows could not be found")
	}
	c.Variances = solver.Values(nil)
	slices.Reverse(c.Variances)
	c.principal = dense.New(c.X.Cols, c.X.Cols)
	solver.VectorsTo(mat.NewDense(c.X.Cols, c.X.Cols, c.principal.Data))
	for a := range c.X.Cols {
		slices.Reverse(c.principal.Row(a))
	}
	return nil
}

// Dimensions is the number of equally wide directions that the cloud amounts to.
func (c *Cloud) Dimensions() float64 {
	return math.Pow(floats.Sum(c.Variances)/floats.Norm(c.Variances, 2), 2)
}

// Lead returns the cloud as seen along its widest few directions, or itself if it has no more.
//
// Given many directions, a search finds one in which even a single cloud has a
// dip. The widest are picked with no regard to dips, and hold most real ones.
func (c *Cloud) Lead(directions int) *Cloud {
	if directions >= c.X.Cols {
		return c
	}
	axes, lead := c.principal.Columns(0, directions), *c
	lead.X, lead.Blur = dense.Product(c.X, axes), dense.Product(dense.Transpose(axes), dense.Product(c.Blur, axes))
	if lead.Blurred = lead.X; &c.Blurred.Data[0] != &c.X.Data[0] {
		lead.Blurred = dense.Product(c.Blurred, axes)
	}
	return &lead
}

// draw takes nodes at even steps of mass. Near nodes have near numbers, so
// every region gets its share.
func (c *Cloud) draw(mass []float64) {
	total := floats.Sum(mass)
	for i, sum := 0, 0.5; i < len(mass); i++ {
		weight := mass[i] * float64(len(mass)) / total
		if len(mass) > mostRows {
			weight, sum = math.Modf(sum + mass[i]*float64(mostRows)/total)
		}
		if weight > 0 {
			c.Node, c.Weight = append(c.Node, int32(i)), append(c.Weight, weight)
		}
	}
	floats.Scale(float64(len(c.Node))/floats.Sum(c.Weight), c.Weight)
}

// blur uses a deviation of half a step, the least that leaves two neighbouring values with one mode.
func (c *Cloud) blur(env *work.Env, grain []float64) {
	d := c.X.Cols
	c.Blur, c.Blurred = dense.New(d, d), c.X
	if grain == nil {
		return
	}
	axes := dense.New(len(grain), d)
	for a, step := range grain {
		if c.Axes.Data == nil {
			axes.Row(a)[a] = step / 2 / c.Unit
		} else {
			floats.ScaleTo(axes.Row(a), step/2/c.Unit, c.Axes.Row(a))
		}
	}
	dense.TMulAdd(c.Blur, axes, axes)
	c.Blurred = dense.Wrap(slices.Clone(c.X.Data), c.X.Rows, d)
	rng, noise := rand.New(rand.NewPCG(env.Seed, 1)), dense.New(dense.Panel, len(grain))
	for lo := 0; lo < c.X.Rows && env.Err() == nil; lo += dense.Panel {
		for i := range noise.Data {
			noise.Data[i] = rng.NormFloat64()
		}
		hi := min(lo+dense.Panel, c.X.Rows)
		dense.MulAdd(c.Blurred.Slice(lo, hi), noise.Slice(0, hi-lo), axes)
	}
}

func (c *Cloud) link(env *work.Env) error {
	n := c.X.Rows
	points := &space.Points{N: n, Dim: c.X.Cols, X: make([]float32, len(c.X.Data))}
	for i, x := range c.X.Data {
		points.X[i] = float32(x)
	}
	lists, err := neighbors.Find(env.Quiet(), points, max(2, min(links, n/4)))
	if err != nil {
		return err
	}
	c.Near = lists
	var edges []graph.Edge
	nearest := make([]float64, n)
	c.Reach = make([]float64, n)
	for i := range int32(n) {
		to, distance := lists.Row(int(i))
		for rank, j := range to {
			strength := 1 / float64(2+rank)
			theirs, _ := lists.Row(int(j))
			back := slices.Index(theirs, i)
			if back >= 0 {
				strength += 1 / float64(2+back)
			}
			if back < 0 || i < j {
				edges = append(edges, graph.Edge{A: i, B: j, W: strength * math.Sqrt(c.Weight[i]*c.Weight[j])})
			}
		}
		nearest[i], c.Reach[i] = float64(distance[0]), float64(distance[len(distance)/2])
	}
	c.Graph, c.Spacing = graph.FromEdges(n, edges), features.Median(nearest)
	return nil
}

// Principal returns the rows about their mean, along the principal directions.
func (c *Cloud) Principal() dense.Matrix {
	x := dense.Product(c.X, c.principal)
	mean, _ := Centres(x, c.Weight, make([]int32, x.Rows), 1)
	for i := range x.Rows {
		floats.Sub(x.Row(i), mean.Data)
	}
	return x
}
