package neighbors

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Chains joins every two of one or more points that are within the radius. It is
// exact where [Find] is, and the recall is then NaN. Elsewhere it may miss a link,
// but never makes a false one, and estimates the share of pairs within the
// radius that ended in one set.
func Chains(env *work.Env, pts *space.Points, radius float64) (sets graph.Sets, recall float64, err error) {
	if err := env.Fits(stage, searchBytes(pts)+16*int64(pts.N)); err != nil {
		return nil, 0, err
	}
	env.Report(stage, 0)
	sets, recall = graph.NewSets(pts.N), math.NaN()
	for rows, some := graph.Nodes(pts.N), pts; len(rows) > 0; some = pts.Subset(rows) {
		t, err := exactTree(env, some, usualK, wantedRecall)
		if err != nil {
			return nil, 0, err
		}
		if t != nil {
			if err := linkExactly(env, t, some, radius, func(a, b int32) { sets.Join(rows[a], rows[b]) }); err != nil {
				return nil, 0, err
			}
			break
		}
		lists, err := Find(env, some, usualK)
		if err != nil {
			return nil, 0, err
		}
		if some == pts {
			recall = lists.Recall
		}
		rows = thin(sets, lists.link(sets, rows, some, radius), pts.Dim)
		if err := env.Fits(stage, 4*int64(len(rows))*int64(pts.Dim)); err != nil {
			return nil, 0, err
		}
	}
	if math.IsNaN(recall) {
		return sets, recall, nil
	}
	recall, err = auditChains(env, pts, radius, sets, recall)
	return sets, recall, err
}

// link joins the listed pairs that are within the radius, given the row of each point.
// It returns the rows whose lists end within it, and that may therefore have more links.
func (l *Lists) link(sets graph.Sets, rows []int32, pts *space.Points, radius float64) (crowded []int32) {
	for i, row := range rows {
		index, dist := l.Row(i)
		inner, outer := margins(pts.Row(i), radius)
		for e := 0; e < l.K && float64(dist[e]) <= outer; e++ {
			if j := index[e]; float64(dist[e]) <= inner || pts.Precisely(i, pts, int(j)) <= radius {
				sets.Join(row, rows[j])
			}
		}
		if float64(dist[l.K-1]) <= outer {
			crowded = append(crowded, row)
		}
	}
	return crowded
}

// thin returns the crowded rows to search again, among themselves: all if that can
// be exact, and otherwise a share of each set, so that their lists reach farther.
func thin(sets graph.Sets, crowded []int32, dim int) []int32 {
	const thinning = 4
	if !slices.ContainsFunc(crowded, func(row int32) bool { return sets.Find(row) != sets.Find(crowded[0]) }) {
		return nil
	}
	if small(&space.Points{N: len(crowded), Dim: dim}) {
		return crowded
	}
	seen := make([]uint8, len(sets))
	kept := slices.DeleteFunc(slices.Clone(crowded), func(row int32) bool {
		set := sets.Find(row)
		seen[set]++
		return seen[set]%thinning != 1
	})
	if 4*len(kept) > 3*len(crowded) { // few to a set: their lists would be much the same
		return nil
	}
	return kept
}

// margins returns two distances from a point, as float32 arithmetic measures them.
// Up to inner another point is surely within the radius, and beyond outer it is not.
func margins(point []float32, radius float64) (inner, outer float64) {
	size := 0.0
	for _, x := range point {
		size += math.Abs(float64(x))
	}
	// Each of the two was rounded, and so was each term of their cost.
	slack := 0x1p-22*(size+radius*float64(len(point)+4)) + 0x1p-56*float64(len(point))
	return radius - slack, radius + slack
}

// costMargins is [margins] as costs.
func costMargins(pts *space.Points, row int, radius float64) (inner, outer float32) {
	near, far := margins(pts.Row(row), radius)
	if near <= 0 {
		return -1, costAbove(pts, far)
	}
	return costAbove(pts, near*(1-1e-5)), costAbove(pts, far)
}

// Pairs lists each pair within the radius in which one point is among the k nearest of the other.
// It also returns the points that may have more within it, and the recall of [Find].
func Pairs(env *work.Env, pts *space.Points, k int, radius float64) (pairs [][2]int32, crowded []int32, recall float64, err error) {
	l, err := Find(env, pts, k)
	if err == nil {
		err = env.Fits(stage, 24*int64(len(l.Index)))
	}
	if err != nil {
		return nil, nil, 0, err
	}
	for i := int32(0); int(i) < l.N && (i%reportEvery != 0 || env.Err() == nil); i++ {
		index, dist := l.Row(int(i))
		_, outer := margins(pts.Row(int(i)), radius)
		for e := 0; e < l.K && float64(dist[e]) <= outer; e++ {
			if theirs, _ := l.Row(int(index[e])); i < index[e] || !slices.Contains(theirs, i) {
				pairs = append(pairs, [2]int32{i, index[e]})
			}
		}
		if l.K < l.N-1 && float64(dist[l.K-1]) <= outer {
			crowded = append(crowded, i)
		}
	}
	return pairs, crowded, l.Recall, env.Err()
}

// auditChains finds by brute force what is within the radius of a sample of the
// points, and returns the mean share of that in the point's own set. If the
// sample has no such pair, it returns the fallback.
func auditChains(env *work.Env, pts *space.Points, radius float64, sets graph.Sets, fallback float64) (float64, error) {
	// Few points may have a neighbour within the radius, so the sample is larger than an audit of lists needs.
	const count, piece = 4 * auditSize / lanes, 2048
	rng := rand.New(rand.NewPCG(env.Seed, uint64(pts.N)))
	sample, set := space.NewBlocks(pts, count), make([]int32, pts.N)
	for block := range count {
		var rows [lanes]int32
		for lane := range rows {
			rows[lane] = int32(rng.IntN(pts.N))
		}
		sample.Pack(block, pts, rows[:])
	}
	for row := range set {
		set[row] = sets.Find(int32(row))
	}
	type tally struct{ near, joined int }
	tallies, limit := make([][count * lanes]tally, env.Threads), costAbove(pts, radius*(1-1e-4))
	err := env.For(pts.N, piece, func(lo, hi, worker int) {
		var costs space.Costs
		note := func(block, row int, near uint32) {
			for ; near != 0; near &= near - 1 {
				at := block*lanes + bits.TrailingZeros32(near)
				if t, other := &tallies[worker][at], sample.ID[at]; int(other) != row {
					if t.near++; set[other] == set[row] {
						t.joined++
					}
				}
			}
		}
		for block := 0; block < count && env.Err() == nil; block++ {
			for i := lo; i < hi; i += 2 {
				j := min(i+1, hi-1)
				first, second := sample.Measure(block, pts.Row(i), pts.Row(j), limit, limit, &costs)
				if note(block, i, first); j > i {
					note(block, j, second)
				}
			}
		}
	})
	shares, linked := 0.0, 0.0
	for at := range sample.ID {
		var all tally
		for worker := range tallies {
			all.near, all.joined = all.near+tallies[worker][at].near, all.joined+tallies[worker][at].joined
		}
		if all.near > 0 {
			shares, linked = shares+float64(all.joined)/float64(all.near), linked+1
		}
	}
	if linked == 0 {
		return fallback, err
	}
	return shares / linked, err
}
