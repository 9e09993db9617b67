// Package neighbors finds near points.
package neighbors

import (
	"math"
	"sync/atomic"

	"github.com/sqlcluster/sqlcluster/engine/internal/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const stage = "finding neighbours"

// Lists holds the K nearest others of each of N points, row by row, in order of
// rising distance, ties by index.
type Lists struct {
	N, K  int
	Index []int32
	Dist  []float32
	// Recall estimates the share of the true neighbours that are listed. It is 1
	// after an exact search. The distances are exact either way.
	Recall float64
}

// Row returns the neighbours of point i and their distances from it.
func (l *Lists) Row(i int) ([]int32, []float32) {
	return l.Index[i*l.K:][:l.K], l.Dist[i*l.K:][:l.K]
}

// set fills a point's row from its K+1 nearest, which usually include itself.
func (l *Lists) set(row int32, keys []space.Key, blocks *space.Blocks) {
	index, dist := l.Row(int(row))
	n := 0
	for _, key := range keys {
		if key.ID() == row || n == l.K {
			continue
		}
		// Different costs can round to one distance.
		at, d := n, blocks.Distance(key.Cost())
		for ; at > 0 && dist[at-1] == d && index[at-1] > key.ID(); at-- {
			index[at] = index[at-1]
		}
		index[at], dist[n] = key.ID(), d
		n++
	}
}

// Find returns the min(k, N−1) nearest others of every point.
func Find(env *work.Env, pts *space.Points, k int) (*Lists, error) {
	l := &Lists{N: pts.N, K: max(0, min(k, pts.N-1)), Recall: 1}
	if l.K == 0 {
		return l, env.Err()
	}
	if err := env.Fits(stage, searchBytes(pts)+8*int64(l.N)*int64(l.K)); err != nil {
		return nil, err
	}
	env.Report(stage, 0)
	l.Index, l.Dist = make([]int32, l.N*l.K), make([]float32, l.N*l.K)
	t, err := newTree(env, pts)
	if err != nil {
		return nil, err
	}
	return l, l.fillExactly(env, pts, t)
}

func (l *Lists) fillExactly(env *work.Env, pts *space.Points, t *tree) error {
	count := t.blocks.Len()
	var done atomic.Int64
	return env.For(count, 1+count/256, func(lo, hi, worker int) {
		p := &packet{env: env, tree: t, pts: pts, budget: math.MaxInt}
		for block := lo; block < hi && env.Err() == nil; block++ {
			p.search(block, l.K+1)
			for lane, row := range t.blocks.IDs(block)[:t.count(block)] {
				l.set(row, p.lists.List(lane), t.blocks)
			}
		}
		if share := float64(done.Add(int64(hi-lo))) / float64(count); worker == 0 {
			env.Report(stage, share)
		}
	})
}

// Order returns the rows in an order that puts near points near each other.
func Order(env *work.Env, pts *space.Points) ([]int32, error) {
	rows := identity(pts.N)
	_, err := splitAtMedians(env, pts, rows)
	return rows, err
}
