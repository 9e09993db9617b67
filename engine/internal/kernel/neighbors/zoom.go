package neighbors

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// linkExactly is [linker.link] at any scale. A tree cannot tell apart what float32
// does not, and would try every pair in a burst of events among years of them. So a
// radius below that grain is first widened to it, and each group that this leaves is
// searched about a centre of its own, where float32 has the digits.
func linkExactly(env *work.Env, t *tree, pts *space.Points, radius float64, join func(a, b int32)) error {
	blur := t.blur()
	if pts.Rest == nil || blur <= radius {
		return newLinker(env, t, pts, radius).link(join)
	}
	sets := graph.NewSets(pts.N)
	if err := newLinker(env, t, pts, 2*blur).link(func(a, b int32) { sets.Join(a, b) }); err != nil {
		return err
	}
	label, count := sets.Labels()
	groups := graph.Group(label, count)
	for g := 0; g < count && env.Err() == nil; g++ {
		rows := groups.Of(g)
		if len(rows) <= lanes {
			linkEveryPair(pts, rows, radius, join)
			continue
		}
		near := pts.Centred(rows)
		closer, err := newTree(env, near)
		if err != nil {
			return err
		}
		within := func(a, b int32) { join(rows[a], rows[b]) }
		if closer.blur() <= blur/2 {
			err = linkExactly(env.Quiet(), closer, near, radius, within)
		} else {
			err = newLinker(env.Quiet(), closer, near, radius).link(within)
		}
		if err != nil {
			return err
		}
	}
	return env.Err()
}

// blur returns the most by which float32 can mistake a short distance in the tree.
func (t *tree) blur() float64 {
	lo, hi := t.box(0)
	corner := make([]float32, len(lo))
	for d := range corner {
		corner[d] = max(-lo[d], hi[d])
	}
	_, outer := margins(corner, 0)
	return outer
}

func linkEveryPair(pts *space.Points, rows []int32, radius float64, join func(a, b int32)) {
	for i, a := range rows {
		for _, b := range rows[:i] {
			if pts.Precisely(int(a), pts, int(b)) <= radius {
				join(a, b)
			}
		}
	}
}
