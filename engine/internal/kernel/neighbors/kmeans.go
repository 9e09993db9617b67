package neighbors

import (
	"math"
	"math/rand/v2"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// partition cuts groups of rows by repeated k-means until none is much above
// size. The pieces of a group stay next to each other, in the list and in the
// group's own slice.
func partition(env *work.Env, pts *space.Points, groups [][]int32, size int) ([][]int32, error) {
	for {
		pieces := make([][][]int32, len(groups))
		err := env.For(len(groups), 1, func(i, _, _ int) {
			if pieces[i] = groups[i : i+1]; len(groups[i]) > size*3/2 {
				pieces[i] = divide(env, pts, groups[i], size)
			}
		})
		var next [][]int32
		for _, p := range pieces {
			next = append(next, p...)
		}
		if err != nil || len(next) == len(groups) {
			return groups, err
		}
		groups = next
	}
}

// divide cuts rows, in place, into at least two groups.
func divide(env *work.Env, pts *space.Points, rows []int32, size int) [][]int32 {
	// The same fan-out at each level still to come, and at most a block of centres.
	wanted := float64(len(rows)) / float64(size)
	levels := math.Ceil(math.Log(wanted) / math.Log(lanes))
	count := min(max(int(math.Round(math.Pow(wanted, 1/levels))), 2), lanes)

	// The cells only steer a search, so a rough k-means of a sample will do.
	const perCentre, iterations = 32, 4
	rng := rand.New(rand.NewPCG(env.Seed, uint64(rows[0])))
	sample := make([]int32, perCentre*count)
	for i := range sample {
		sample[i] = rows[rng.IntN(len(rows))]
	}
	centres := pts.Subset(sample[:count])
	for range iterations {
		for c, members := range groupByCentre(env, pts, sample, centres) {
			if len(members) > 0 {
				average(pts, members, centres.Row(c))
			}
		}
	}

	var groups [][]int32
	rest := rows
	for _, members := range groupByCentre(env, pts, rows, centres) {
		n := copy(rest, members)
		if n > len(rows)*3/4 {
			// Ties and wild values defeat k-means; a median always halves.
			splitRows(pts, rest[:n], make([]uint64, n), widestAxis(pts, rest[:n], make([]float64, 2*pts.Dim)), n/2)
			groups, rest, n = append(groups, rest[:n/2]), rest[n/2:], n-n/2
		}
		if n > 0 {
			groups, rest = append(groups, rest[:n]), rest[n:]
		}
	}
	return groups
}

// groupByCentre sorts rows by the nearest of at most a block of centres.
func groupByCentre(env *work.Env, pts *space.Points, rows []int32, centres *space.Points) [][]int32 {
	block := space.NewBlocks(centres, 1)
	block.Pack(0, centres, graph.Nodes(centres.N))
	nearest := make([]int32, len(rows))
	var costs space.Costs
	for i := 0; i < len(rows) && env.Err() == nil; i += 2 {
		j := min(i+1, len(rows)-1)
		block.Measure(0, pts.Row(int(rows[i])), pts.Row(int(rows[j])), 0, 0, &costs)
		nearest[i], nearest[j] = cheapest(costs[0][:centres.N]), cheapest(costs[1][:centres.N])
	}
	return groupBy(rows, nearest, centres.N)
}

func cheapest(costs []float32) int32 {
	best := space.MakeKey(space.Inf, 0)
	for lane, cost := range costs {
		best = min(best, space.MakeKey(cost, int32(lane)))
	}
	return best.ID()
}

// average writes the mean of one or more rows.
func average(pts *space.Points, rows []int32, mean []float32) {
	// Summing differences from one row keeps the digits of a group far from the origin.
	origin := pts.Row(int(rows[0]))
	clear(mean)
	for _, row := range rows[1:] {
		space.AddDifference(mean, pts.Row(int(row)), origin)
	}
	for d := range mean {
		mean[d] = origin[d] + mean[d]/float32(len(rows))
	}
}

// averages returns the mean of each group.
func averages(env *work.Env, pts *space.Points, groups [][]int32) (*space.Points, error) {
	means := &space.Points{N: len(groups), Dim: pts.Dim, X: make([]float32, len(groups)*pts.Dim), Manhattan: pts.Manhattan}
	return means, env.For(len(groups), grain(maxCell*pts.Dim), func(lo, hi, _ int) {
		for g := lo; g < hi; g++ {
			average(pts, groups[g], means.Row(g))
		}
	})
}
