package features

import (
	"cmp"
	"iter"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// laidOut yields the columns in the order of their coordinates.
func (t *Transform) laidOut() iter.Seq[int] {
	return func(yield func(int) bool) {
		for j := range t.Columns {
			if t.Layout != nil {
				j = t.Layout[j]
			}
			if !yield(j) {
				return
			}
		}
	}
}

// layOut orders the columns by their contents, so that the order in which they
// were given has no effect on any sum, sample or point.
//
// Their shapes decide first, as a change of unit or a few new rows seldom reorder
// those. Columns of one shape are told apart by a hash of their values, and then of
// the rows in which they have them. What is still tied stays as it was given: copies
// of a column, or columns such as the two of a square grid, whose exchange only reorders the rows.
func (l *Learned) layOut(env *work.Env) error {
	const mostRounds = 4
	layout, hashes := make([]int, len(l.Columns)), make([]uint64, len(l.Columns))
	for j := range layout {
		layout[j] = j
	}
	compare := func(a, b int) int {
		return cmp.Or(slices.Compare(l.shape(a), l.shape(b)), cmp.Compare(hashes[a], hashes[b]))
	}
	for round, before := 0, 0; ; round++ {
		slices.SortStableFunc(layout, compare)
		distinct := len(slices.CompactFunc(slices.Clone(layout), func(a, b int) bool { return compare(a, b) == 0 }))
		if distinct == len(layout) || round == mostRounds || round > 1 && distinct == before {
			break
		}
		if err := l.refine(env, hashes, round > 0); err != nil {
			return err
		}
		before = distinct
	}
	if !slices.IsSorted(layout) {
		l.Layout = layout
	}
	return nil
}

// shape describes column j without its unit. For numbers it tells where the median lies in the range.
func (l *Learned) shape(j int) []float64 {
	c, middle := &l.Columns[j], -1.0
	if c.Kind == Numbers && l.width(j) > 0 {
		s := l.spreads[j][0]
		middle = (s.median - s.lo) / (s.hi - s.lo)
	}
	return []float64{float64(c.Kind), float64(c.Width + len(c.Categories)), middle, l.importance[j]}
}

// refine adds to each column's hash that of its values, and if inRows is set of the rows
// that have them, as in colour refinement of a graph. The hashes are sums, which no order affects.
func (l *Learned) refine(env *work.Env, hashes []uint64, inRows bool) error {
	levels, rows := l.levels(), make([]uint64, len(l.rows))
	if inRows {
		err := env.For(len(rows), grain(len(hashes)), func(lo, hi, _ int) {
			for j, column := range hashes {
				for r := lo; r < hi; r++ {
					rows[r] += mix(column*odd + l.content(j, l.rows[r], levels[j]))
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return env.For(len(hashes), 1, func(j, _, _ int) {
		sum := hashes[j]
		for r, row := range l.rows {
			sum += mix((rows[r]+1)*odd + l.content(j, row, levels[j]))
		}
		hashes[j] = sum
	})
}
