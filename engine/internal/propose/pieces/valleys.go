package pieces

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

const (
	// rivals is how many of a piece's neighbours it is measured against. The valleys
	// towards those with which it exchanges less are deeper.
	rivals = 4
	// In many dimensions a piece of up to shallow nodes, two lists of neighbours,
	// is all border and can show no valley. It stands unless one neighbour takes
	// the share touching of its flux, as the rest of a cloud would.
	shallow, touching = 32, 0.12
)

// side identifies the view from a piece across one boundary, for as long as neither changes much.
type side struct {
	first        int32
	nodes, other int
	flux         float64
}

// judge measures valleys, and remembers their strengths.
type judge struct {
	*pieces
	wide   bool
	gauges []*valley.Gauge
	known  map[side]float64
}

// level erases every boundary that is not a valley. The bar rises in steps, so
// that a doubtful boundary is judged between whole clusters and not between their pieces.
func (p *pieces) level(wide bool) error {
	const steps = 4
	j := &judge{pieces: p, wide: wide, known: map[side]float64{}}
	for range min(p.env.Threads, p.count) {
		j.gauges = append(j.gauges, p.terrain.NewGauge())
	}
	for step := 1; step <= steps+1; step++ {
		p.env.Report(stage, float64(step)/(steps+2))
		for erased := true; erased; {
			boundaries, err := j.weak(min(1, float64(step)/steps), step > steps)
			if err == nil {
				erased, err = p.erase(boundaries)
			}
			if err == nil && erased {
				err = p.tally()
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// weak returns a boundary of each piece that has one with less than the given
// strength. Unless both is set it looks only from the smaller side, which costs far less.
func (j *judge) weak(bar float64, both bool) ([]graph.Edge, error) {
	type finding struct {
		side
		strength float64
	}
	weakest, found := make([]graph.Edge, j.count), make([][]finding, j.count)
	err := j.env.For(j.count, 1, func(a, _, worker int) {
		members, entered := j.members.Of(a), false
		weakest[a] = graph.Edge{A: int32(a), W: math.Inf(1)}
		for _, rival := range j.rivalsOf(a) {
			others := len(j.members.Of(int(rival.B)))
			if !both && others < len(members) || j.wide && len(members) <= shallow && rival.W < touching*j.total[a] || j.env.Err() != nil {
				continue
			}
			view := side{members[0], len(members), bits.Len(uint(others)), rival.W}
			strength, known := j.known[view]
			if !known {
				if !entered {
					j.gauges[worker].Enter(members, j.label)
					entered = true
				}
				strength = j.gauges[worker].Towards(rival.B, rival.W, float64(len(members)+others)).Strength
				found[a] = append(found[a], finding{view, strength})
			}
			if strength < bar {
				weakest[a].B, weakest[a].W = rival.B, strength
				return
			}
		}
	})
	for _, f := range slices.Concat(found...) {
		j.known[f.side] = f.strength
	}
	return slices.DeleteFunc(weakest, func(e graph.Edge) bool { return e.W >= bar }), err
}

// rivalsOf returns the boundaries of a piece that carry the most, the most first.
func (p *pieces) rivalsOf(a int) (near []graph.Edge) {
	to, w := p.between.Row(a)
	for e, b := range to {
		if w[e] > 0 {
			near = append(near, graph.Edge{B: b, W: w[e]})
		}
	}
	slices.SortStableFunc(near, func(x, y graph.Edge) int { return cmp.Compare(y.W, x.W) })
	return near[:min(len(near), rivals)]
}
