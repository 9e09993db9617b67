package features

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// mostBins is how many classes a column is cut into, to be crossed with another.
	mostBins = 6
	// mostLevels is how many of a column's categories are told apart there.
	mostLevels = 32
	// mostPartners bounds the columns with which each is crossed.
	mostPartners = 64
)

// classes is a column of a sample, cut into a few classes. The last is for a missing value.
type classes struct {
	of    []uint8
	count int
}

// classify cuts a column of numbers at its quantiles, or keeps its commonest categories.
func (l *Learned) classify(j int, rows []int32) classes {
	column, c := &l.table.Columns[j], classes{of: make([]uint8, len(rows))}
	var class func(row int32) int
	if column.Kind() == Categories {
		levels := l.Columns[j].Levels(column)
		rank := commonestFirst(column, levels, rows)
		c.count = min(len(l.Columns[j].Categories), mostLevels) + 1
		class = func(row int32) int { return min(rank[levels[column.Codes[row]]], mostLevels-1) }
	} else {
		p, bins := &l.portraits[j], max(2, min(mostBins, int(math.Sqrt(float64(len(rows))/5))))
		cuts := slices.Compact(slices.Clone(p.values))
		if len(cuts) > codeLevels {
			cuts = cuts[:bins-1]
			for b := range cuts {
				cuts[b] = quantile(p.values, float64(b+1)/float64(bins))
			}
		}
		c.count = len(cuts) + 2
		class = func(row int32) int {
			at, _ := slices.BinarySearch(cuts, l.number(j, row)*l.spreads[j][0].pre)
			return at
		}
	}
	for r, row := range rows {
		if c.of[r] = uint8(c.count - 1); !column.lacks(int(row)) {
			c.of[r] = uint8(class(row))
		}
	}
	return c
}

// commonestFirst ranks the levels of a column by the rows that have them.
func commonestFirst(column *Column, levels []int32, rows []int32) []int {
	counts, order := make([]int, len(levels)), make([]int, len(levels))
	for _, row := range rows {
		if code := column.Codes[row]; code >= 0 {
			counts[levels[code]]++
		}
	}
	for level := range order {
		order[level] = level
	}
	slices.SortStableFunc(order, func(a, b int) int { return counts[b] - counts[a] })
	for rank, level := range order {
		counts[level] = rank
	}
	return counts
}

// information returns the mutual information of two columns in nats, less what
// chance gives: the mean of its G statistic and two deviations.
func information(a, b classes) float64 {
	var table [mostLevels + 1][mostLevels + 1]int32
	for r, x := range a.of {
		table[x][b.of[r]]++
	}
	var down, across [mostLevels]float64
	g, n := 0.0, 0.0
	for x := range a.count - 1 {
		for y, rows := range table[x][:b.count-1] {
			v := float64(rows)
			g, n, down[x], across[y] = g+xLogX(v), n+v, down[x]+v, across[y]+v
		}
	}
	freedom := 1.0
	for _, margin := range [][]float64{down[:], across[:]} {
		used := -1.0
		for _, v := range margin {
			g, used = g-xLogX(v), used+min(v, 1)
		}
		freedom *= max(used, 0)
	}
	return max(0, 2*(g+xLogX(n))-freedom-2*math.Sqrt(2*freedom)) / 2 / float64(len(a.of))
}

func xLogX(x float64) float64 { return x * math.Log(max(x, 1)) }

// associations returns, for each of the given columns, the sum of what it tells of the others.
func (l *Learned) associations(env *work.Env, columns []int, rows []int32) ([]float64, error) {
	cut, sums := make([]classes, len(columns)), make([]float64, len(columns))
	if err := env.For(len(columns), 1, func(at, _, _ int) { cut[at] = l.classify(columns[at], rows) }); err != nil {
		return nil, err
	}
	return sums, env.For(len(columns), 1, func(at, _, _ int) {
		for other := 0; other < len(columns); other += work.Chunks(len(columns), mostPartners) {
			if other != at {
				sums[at] += information(cut[at], cut[other])
			}
		}
	})
}
