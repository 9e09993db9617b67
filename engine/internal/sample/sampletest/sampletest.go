// Package sampletest turns generated data into what the stages of the default method take, for their tests.
package sampletest

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Source returns a sample's rows as they are, each of mass 1.
func Source(s enginetest.Sample) sample.Source {
	n, dim := len(s.Truth), len(s.Columns)
	points := &space.Points{N: n, Dim: dim, X: make([]float32, n*dim)}
	for i := range n {
		for a, x := range s.Features(i) {
			points.Row(i)[a] = float32(x)
		}
	}
	ones := slices.Repeat([]float64{1}, n)
	return sample.Source{Points: points, Count: ones, Mass: ones, Spacing: ones}
}

// Of returns the sample of some generated rows.
func Of(s enginetest.Sample) *sample.Sample {
	return Must(sample.Draw(work.Background(), Source(s), graph.Group(make([]int32, len(s.Truth)), 1)))
}

// Truth returns a sample's groups as labels.
func Truth(s enginetest.Sample) (label []int32) {
	for _, group := range s.Truth {
		label = append(label, int32(group))
	}
	return label
}

// Communities returns a network whose node i is in group i mod groups, and those groups.
func Communities(seed uint64, n, groups, links int, mixing float64) (*graph.Graph, enginetest.Sample) {
	list, s := enginetest.DrawCommunities(seed, n, groups, links, mixing)
	var edges []graph.Edge
	seen := map[[2]int32]bool{}
	for e, a := range list.From {
		if pair := [2]int32{min(a, list.To[e]), max(a, list.To[e])}; pair[0] != pair[1] && !seen[pair] {
			seen[pair], edges = true, append(edges, graph.Edge{A: pair[0], B: pair[1], W: 1})
		}
	}
	return graph.FromEdges(n, edges), s
}

// Must returns the value, and panics on an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
