package adaptive

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
)

// Voids tells the edges that cross empty space. A list of neighbours goes on past a group that
// is smaller than itself, and in many dimensions the kernel hardly tells those edges from the rest.
type Voids struct {
	// Reach is the distance within which each node finds enough rows to make a cluster.
	Reach []float64
	// Dimension is that of the rows among their nearest few.
	Dimension float64
	stretch   float64
}

// Crossed says whether an edge is too long for the spacing at both of its ends. So a pocket
// of near-duplicates, which is no farther from other rows than they are from each other, has no void around it.
func (v *Voids) Crossed(i, j int32, length float64) bool {
	return length > v.stretch*v.Reach[i] && length > v.stretch*v.Reach[j]
}

// measureVoids estimates the dimension as Levina and Bickel (2004) do. It is at most that of the points.
func measureVoids(in Input, s *scales) *Voids {
	const nearest = 4 // which even the smallest cluster holds
	v := &Voids{Reach: s.group, Dimension: math.MaxFloat64}
	if in.Points != nil {
		v.Dimension = float64(in.Points.Dim)
	}
	logs, count := 0.0, 0.0
	for i := 0; i < in.Lists.N; i += 1 + in.Lists.N/4096 {
		if _, d := row(in.Lists, i); len(d) >= nearest && d[0] > 0 {
			for _, near := range d[:nearest-1] {
				logs, count = logs+math.Log(float64(d[nearest-1]/near)), count+1
			}
		}
	}
	if logs > 0 {
		v.Dimension = min(v.Dimension, count/logs)
	}
	v.stretch = math.Pow(tuning.Void, 1/v.Dimension)
	return v
}

// islands joins the nodes that list each other without crossing a void, strays apart.
// It also returns the other listed pairs that may matter to the components.
func (v *Voids) islands(in Input, stray []bool) (sets graph.Sets, crossing []graph.Edge) {
	sets = graph.NewSets(in.Lists.N)
	kept := func(i int32) bool { return stray == nil || !stray[i] }
	for i := range int32(in.Lists.N) {
		to, d := row(in.Lists, int(i))
		for e, j := range to {
			switch {
			case !kept(i) || !kept(j):
			case v.Crossed(i, j, float64(d[e])):
				crossing = append(crossing, graph.Edge{A: i, B: j})
			default:
				sets.Join(i, j)
			}
		}
	}
	return sets, crossing
}
