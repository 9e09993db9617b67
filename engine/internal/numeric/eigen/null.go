package eigen

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// nullSpace is the span of the connected components' indicators. Its vectors
// are written down, and kept out of the search for the others.
type nullSpace struct {
	count int
	label []int32
	mass  []float64 // of each component; they add up to 1
}

func findNullSpace(g *graph.Graph, mass []float64) nullSpace {
	label, count := g.Components()
	z := nullSpace{count: count, label: label, mass: make([]float64, count)}
	for i, a := range label {
		z.mass[a] += mass[i]
	}
	return z
}

// write fills x with orthonormal null vectors: the constant, and then each
// component, heaviest first, set against all the lighter ones.
func (z nullSpace) write(x dense.Matrix) {
	order := make([]int, z.count)
	for a := range order {
		order[a] = a
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(z.mass[b], z.mass[a]) })
	rank, lighter := make([]int, z.count), make([]float64, z.count)
	for r := z.count - 1; r >= 0; r-- {
		rank[order[r]] = min(r, x.Cols-1)
		if r > 0 {
			lighter[r-1] = lighter[r] + z.mass[order[r]]
		}
	}
	rows := dense.New(x.Cols, x.Cols)
	for r := range x.Cols {
		rows.Row(r)[0] = 1
		if r+1 < x.Cols {
			own, rest := z.mass[order[r]], lighter[r]
			rows.Row(r)[r+1] = math.Sqrt(rest / own / (own + rest))
			for below := r + 1; below < x.Cols; below++ {
				rows.Row(below)[r+1] = -math.Sqrt(own / rest / (own + rest))
			}
		}
	}
	for i, a := range z.label {
		copy(x.Row(i), rows.Row(rank[a]))
	}
}

// remove subtracts each component's mean from x.
func (z nullSpace) remove(env *work.Env, x dense.Matrix, mass []float64) error {
	add := func(sum dense.Matrix, lo, hi, _ int) {
		(&dense.Scatter{To: z.label, Scale: mass, Keep: 1, Step: 1}).Apply(sum, x, lo, hi)
	}
	means, err := dense.Sum(env, x.Rows, z.count, x.Cols, add)
	if err != nil {
		return err
	}
	for a, total := range z.mass {
		for c := range x.Cols {
			means.Row(a)[c] /= total
		}
	}
	subtract := dense.Scatter{From: z.label, Keep: 1, Step: -1}
	return env.For(x.Rows, rowsAtOnce, func(lo, hi, _ int) { subtract.Apply(x, means, lo, hi) })
}
