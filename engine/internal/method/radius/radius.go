// Package radius is radius=: rows within a distance of each other share a
// cluster, and rows that no chain of such steps joins do not. With
// min_neighbors= that is DBSCAN, and linkage=average takes the place of the chains.
package radius

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/method/sizes"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// soundRecall is the share of links below which an approximate search is worth a warning.
const soundRecall = 0.95

// Fit clusters one or more nodes.
func Fit(p *problem.Problem) (*problem.Solution, error) {
	link := chains
	if p.Opts.Linkage == "average" {
		link = average
	} else if p.Opts.MinNeighbors > 1 {
		link = dense
	}
	found, err := link(p)
	if err != nil {
		return nil, err
	}
	label, count, recall := found.label, found.count, found.recall
	s := &problem.Solution{Objective: math.NaN(), Converged: true, Components: count}
	if found.reach != nil {
		s.Reach, s.Rank = found.reach, 1
	}
	if p.Opts.MinSize == 0 && p.Opts.MinShare == 0 {
		s.Facts = []problem.Fact{{Name: "min_size", Value: int64(1)}}
	}
	if !math.IsNaN(recall) {
		s.Facts = append(s.Facts, problem.Fact{Name: "neighbor_recall", Value: recall})
	}
	if recall < soundRecall {
		s.Warnings.Addf("the rows vary in so many directions that the search joined only about %.0f%% of the pairs within the radius", 100*recall)
	}
	least, number := p.Bounds.Least, make([]int32, count)
	for c, size := range graph.Group(label, count).Sum(p.Count) {
		if number[c] = -1; size >= least {
			number[c] = int32(s.K)
			s.K++
		}
	}
	for v, c := range label {
		if c >= 0 {
			label[v] = number[c]
		}
	}
	uncut := s.K
	if s.K, err = divide(p, label, s.K); err != nil {
		return nil, err
	}
	switch {
	case s.K > uncut:
		s.Warnings.Add("some groups are over max_size and were cut into compact parts, so items within the radius may be in different clusters")
	case count == 0:
		s.Warnings.Addf("no item has min_neighbors=%d items within the radius, so every item is an outlier", p.Opts.MinNeighbors)
	case s.K == 0:
		s.Warnings.Addf("no chain of steps within the radius joins the %.0f items of min_size, so every item is an outlier", least)
	case count == 1 && slices.Contains(label, -1):
		s.Warnings.Add(problem.OneCluster("steps within the radius join all the items that are not outliers"))
	case count == 1:
		s.Warnings.Add(problem.OneCluster("steps within the radius join all the items"))
	case float64(count) == floats.Sum(p.Count):
		s.Warnings.Add("no two items are within the radius, so each is a cluster")
	}
	if err := p.Env.Fits("the weights", int64(p.N)*membership.RowBytes(s.K)); err != nil {
		return nil, err
	}
	s.Adopt(membership.FromLabels(s.K, label), p.N)
	return s, nil
}

// divide cuts those of k groups that are over max_size, and returns their new number.
func divide(p *problem.Problem, label []int32, k int) (int, error) {
	if math.IsInf(p.Bounds.Most, 1) {
		return k, nil
	}
	var alike *graph.Graph
	if g := p.Edges; g != nil {
		if err := p.Env.Fits("the graph", 2*p.Bytes()); err != nil {
			return 0, err
		}
		alike = &graph.Graph{N: g.N, Start: g.Start, To: g.To, W: make([]float64, len(g.W))}
		for e, distance := range g.W {
			alike.W[e] = math.Exp(-distance / p.Radius)
		}
	}
	return sizes.Divide(p, alike, label, k)
}

// groups is a partition of the nodes, in which an outlier has the label −1.
type groups struct {
	label []int32
	count int
	// recall is NaN if no pair can have been missed.
	recall float64
	// reach is that of [problem.Solution].
	reach []float32
}

// chains is single linkage.
func chains(p *problem.Problem) (g groups, err error) {
	var sets graph.Sets
	if p.Points != nil {
		sets, g.recall, err = neighbors.Chains(p.Env, p.Points, p.Radius)
		g.label, g.count = sets.Labels()
		return g, err
	}
	sets, g.recall = graph.NewSets(p.N), math.NaN()
	for v := 0; v < p.N && (v%problem.Grain != 0 || p.Env.Err() == nil); v++ {
		to, distance := p.Edges.Row(v)
		for e, j := range to {
			if distance[e] <= p.Radius {
				sets.Join(int32(v), j)
			}
		}
	}
	g.label, g.count = sets.Labels()
	return g, p.Env.Err()
}
