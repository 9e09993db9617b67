package model

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
)

// touching is a distance below any that two distinct points can have.
const touching = 1e-30

// extendFrom is [Model.extend] by the known coordinates of a point alone. A
// mean that fills a gap may lie where no row does, and says nothing of the row.
// No index serves every set of coordinates, so it reads all the points.
func (m *Model) extendFrom(known []int, weights *membership.Sum, point []float32) {
	near := make([]neighbors.Neighbor, 0, consulted+1)
	for v := range m.Points.N {
		row, sum := m.Points.Row(v), 0.0
		for _, a := range known {
			if d := float64(row[a] - point[a]); m.Points.Manhattan {
				sum += math.Abs(d)
			} else {
				sum += d * d
			}
		}
		if !m.Points.Manhattan {
			sum = math.Sqrt(sum)
		}
		// Many rows may match exactly here; off the kernel's pole they share the say.
		n := neighbors.Neighbor{Index: int32(v), Dist: max(float32(sum), touching)}
		at := len(near)
		for at > 0 && n.Dist < near[at-1].Dist {
			at--
		}
		if at < consulted {
			near = slices.Insert(near, at, n)[:min(len(near)+1, consulted)]
		}
	}

	// A model of those neighbours, seen through the known coordinates.
	rows := make([]int32, len(near))
	seen := &Model{hard: m.hard, Points: &space.Points{N: len(near), Dim: len(known), Manhattan: m.Points.Manhattan}}
	for i, n := range near {
		for _, a := range known {
			seen.Points.X = append(seen.Points.X, m.Points.Row(int(n.Index))[a])
		}
		rows[i], near[i].Index = n.Index, int32(i)
	}
	seen.Tree = &Tree{Weights: m.Weights.Pick(rows)}
	seen.extend(weights, near)
}
