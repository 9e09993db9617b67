// Package sample makes data small enough to try many partitions on, and measures them.
// Of a table it takes a few thousand rows, in a few dozen dimensions, with their own
// graph, so that the work costs the same however large the table is. A network is taken whole.
package sample

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/view"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Sample is some of the nodes, here called its rows.
type Sample struct {
	// Node lists the nodes that were taken. Weight is the mass that each stands
	// for, 1 on average, and Items the number of items.
	Node          []int32
	Weight, Items []float64
	// Graph links the rows that are alike.
	Graph *graph.Graph

	// View gives coordinates to any node. It is nil for a network, and the rest is then empty.
	*view.View
	// X has the coordinates of the rows, and Spacing is the usual distance to the nearest.
	X       dense.Matrix
	Spacing float64
	// Blur is the covariance that hides the grain of rounded and discrete
	// columns, and Blurred is X with such noise added.
	Blur, Blurred dense.Matrix
}

const (
	// links is the most neighbours of a row. They weigh 1/(1+rank), which serves
	// groups of five rows and of five hundred from one graph.
	links = 30
	// stratumRows is enough of a small stratum to make a cluster in the sample.
	stratumRows = 20
)

// Bytes bounds the memory of a sample of so many points, and of the work on it.
func Bytes(n, dim, threads int) int64 {
	rows, axes := min(n, tuning.SampleRows), min(dim, tuning.SampleAxes)
	held, working := rows*(24*axes+40*links)+32*dim*axes, 8*rows*(3*axes+2*min(rows, 100))
	return int64(held) + int64(threads)*int64(working)
}

// Source is what a sample is drawn from.
type Source struct {
	// Points is nil for a network.
	Points *space.Points
	// Nodes gives the point of each node, or is nil if they are the same.
	Nodes []int32
	// Count has each node's items, Mass their weight, and Spacing the spacing around it over the usual spacing.
	Count, Mass, Spacing []float64
	// Grain has the step of each coordinate, or is nil.
	Grain []float64
}

// Whole returns every node of a graph.
func Whole(g *graph.Graph, from Source) *Sample {
	weight := floats.ScaleTo(make([]float64, g.N), float64(g.N)/floats.Sum(from.Mass), from.Mass)
	return &Sample{Node: graph.Nodes(g.N), Weight: weight, Items: from.Count, Graph: g}
}

// Draw samples points. Each of the strata gets some rows, however small it is.
func Draw(env *work.Env, from Source, strata graph.Groups) (*Sample, error) {
	if err := env.Fits("the proposals", Bytes(len(from.Mass), from.Points.Dim, env.Threads)); err != nil {
		return nil, err
	}
	s := pick(from, strata)
	// Each pocket of near-duplicates would claim a direction, and then stand out along it.
	const pocket, thinning = 0.5, 16
	var guides []int32
	for at, i := range s.Node {
		if from.Spacing[i] > pocket || at%thinning == 0 {
			guides = append(guides, i)
		}
	}
	var err error
	if s.View, err = view.New(env, from.Points, from.Nodes, s.Node, guides, tuning.SampleAxes); err != nil {
		return nil, err
	}
	s.X = dense.New(len(s.Node), s.Dim())
	err = env.For(len(s.Node), dense.Panel, func(lo, hi, _ int) { s.Place(s.X.Slice(lo, hi), s.Node[lo:hi]) })
	if err != nil {
		return nil, err
	}
	s.blur(env, from.Grain)
	return s, s.link(env)
}

// pick takes nodes at even steps. Near nodes have near numbers, so every region gets its
// share. A node's chance is half by its mass, so that heavy ones are seldom missed, and
// half even, so that a few heavy ones do not leave the rest without a row.
func pick(from Source, strata graph.Groups) *Sample {
	s, n := new(Sample), float64(len(from.Mass))
	total := floats.Sum(from.Mass)
	for a := range len(strata.Start) - 1 {
		members, sum := strata.Of(a), 0.5
		for _, i := range members {
			chance := 1.0
			if n > tuning.SampleRows {
				chance = min(1, max(tuning.SampleRows*(from.Mass[i]/total+1/n)/2, stratumRows/float64(len(members))))
			}
			if sum += chance; sum >= 1 {
				sum--
				s.Node, s.Weight, s.Items = append(s.Node, i), append(s.Weight, from.Mass[i]/chance), append(s.Items, from.Count[i]/chance)
			}
		}
	}
	floats.Scale(float64(len(s.Node))/floats.Sum(s.Weight), s.Weight)
	return s
}

// blur uses a deviation of half a step, the least that leaves two neighbouring values with one mode.
func (s *Sample) blur(env *work.Env, grain []float64) {
	d := s.X.Cols
	s.Blur, s.Blurred = dense.New(d, d), s.X
	if grain == nil {
		return
	}
	axes := dense.New(len(grain), d)
	for a, step := range grain {
		if s.Axes.Data == nil {
			axes.Row(a)[a] = step / 2 / s.Unit
		} else {
			floats.ScaleTo(axes.Row(a), step/2/s.Unit, s.Axes.Row(a))
		}
	}
	dense.TMulAdd(s.Blur, axes, axes)
	s.Blurred = dense.Wrap(slices.Clone(s.X.Data), s.X.Rows, d)
	rng, noise := rand.New(rand.NewPCG(env.Seed, 1)), dense.New(dense.Panel, len(grain))
	for lo := 0; lo < s.X.Rows && env.Err() == nil; lo += dense.Panel {
		for i := range noise.Data {
			noise.Data[i] = rng.NormFloat64()
		}
		hi := min(lo+dense.Panel, s.X.Rows)
		dense.MulAdd(s.Blurred.Slice(lo, hi), noise.Slice(0, hi-lo), axes)
	}
}

func (s *Sample) link(env *work.Env) error {
	n := s.X.Rows
	points := &space.Points{N: n, Dim: s.X.Cols, X: make([]float32, len(s.X.Data))}
	for i, x := range s.X.Data {
		points.X[i] = float32(x)
	}
	lists, err := neighbors.Find(env.Quiet(), points, max(2, min(links, n/4)))
	if err != nil {
		return err
	}
	var edges []graph.Edge
	nearest := make([]float64, n)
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
				edges = append(edges, graph.Edge{A: i, B: j, W: strength * math.Sqrt(s.Weight[i]*s.Weight[j])})
			}
		}
		nearest[i] = float64(distance[0])
	}
	s.Graph, s.Spacing = graph.FromEdges(n, edges), order.Median(nearest)
	return nil
}

// Measurements lists the coordinates that are columns of the table, and have next to no grain.
func (s *Sample) Measurements() (columns []int) {
	const grainy = 0.1 // of the variance
	values := dense.Transpose(s.X)
	for a := 0; a < s.X.Cols && s.Axes.Data == nil; a++ {
		if s.Blur.Row(a)[a] < grainy*stat.Variance(values.Row(a), nil) {
			columns = append(columns, a)
		}
	}
	return columns
}
