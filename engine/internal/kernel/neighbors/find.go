package neighbors

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/large"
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
func (l *Lists) set(row int32, keys []space.Key, pts *space.Points) {
	index, dist := l.Row(int(row))
	n := 0
	for _, key := range keys {
		if key.ID() == row || n == l.K {
			continue
		}
		// Different costs can round to one distance.
		at, d := n, pts.FromCost(key.Cost())
		for ; at > 0 && dist[at-1] == d && index[at-1] > key.ID(); at-- {
			index[at] = index[at-1]
		}
		index[at], dist[n] = key.ID(), d
		n++
	}
}

// Find returns the min(k, N−1) nearest others of every point.
func Find(env *work.Env, pts *space.Points, k int) (*Lists, error) {
	return FindShare(env, pts, k, wantedRecall)
}

// FindShare is [Find], content with the given recall where the search is approximate.
func FindShare(env *work.Env, pts *space.Points, k int, recall float64) (*Lists, error) {
	k = max(0, min(k, pts.N-1))
	if err := env.Fits(stage, searchBytes(pts)+8*int64(pts.N)*int64(k)); err != nil {
		return nil, err
	}
	env.Report(stage, 0)
	var done atomic.Int64
	return find(env, pts, k, recall, func() {
		env.Report(stage, min(1, float64(done.Add(reportEvery))/float64(pts.N)))
	})
}

// reportEvery is the number of rows between reports of progress.
const reportEvery = 4096

func find(env *work.Env, pts *space.Points, k int, recall float64, progress func()) (*Lists, error) {
	l := &Lists{N: pts.N, K: k, Index: large.Make[int32](pts.N * k), Dist: large.Make[float32](pts.N * k), Recall: 1}
	if k == 0 {
		return l, env.Err()
	}
	t, err := exactTree(env, pts, k, recall)
	switch {
	case err != nil:
		return nil, err
	case t != nil:
		return l, l.fillFromTree(env, pts, t, progress)
	}
	return l, l.fillFromCells(env, pts, recall, progress)
}

func (l *Lists) fillFromTree(env *work.Env, pts *space.Points, t *tree, progress func()) error {
	count := t.blocks.Len()
	return env.For(count, 1+count/256, func(lo, hi, _ int) {
		p := &packet{env: env, tree: t, pts: pts, budget: math.MaxInt}
		for block := lo; block < hi && env.Err() == nil; block++ {
			p.search(block, l.K+1)
			for lane, row := range t.blocks.IDs(block)[:t.count(block)] {
				l.set(row, p.lists.List(lane), pts)
			}
			if (block+1)%(reportEvery/lanes) == 0 {
				progress()
			}
		}
	})
}

func (l *Lists) fillFromCells(env *work.Env, pts *space.Points, recall float64, progress func()) error {
	c, err := newCells(env, pts)
	if err != nil {
		return err
	}
	var probes int
	if probes, l.Recall, err = c.audit(env, pts, l.K, recall); err != nil {
		return err
	}
	err = c.searchRows(env, pts, c.order, l.K+1, probes, func(i int, keys []space.Key) {
		if l.set(c.order[i], keys, pts); (i+1)%reportEvery == 0 {
			progress()
		}
	})
	if err != nil {
		return err
	}
	return l.searchStrays(env, pts, c.strays)
}

// searchStrays searches the strays among themselves.
func (l *Lists) searchStrays(env *work.Env, pts *space.Points, strays []int32) error {
	among, err := find(env, pts.Subset(strays), min(l.K, len(strays)-1), wantedRecall, func() {})
	if err != nil {
		return err
	}
	return env.For(len(strays), grain(l.K*l.K), func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			index, dist := among.Row(i)
			for e, j := range index {
				l.improve(strays[i], strays[j], dist[e])
			}
		}
	})
}

// improve enters j in a row's list if it is nearer than the last and not there yet.
func (l *Lists) improve(row, j int32, d float32) {
	index, dist := l.Row(int(row))
	at := l.K
	for at > 0 && (dist[at-1] > d || dist[at-1] == d && index[at-1] > j) {
		at--
	}
	if at < l.K && !slices.Contains(index, j) {
		copy(index[at+1:], index[at:])
		copy(dist[at+1:], dist[at:])
		index[at], dist[at] = j, d
	}
}

// Order returns the rows in an order that puts near points near each other.
func Order(env *work.Env, pts *space.Points) ([]int32, error) {
	err := env.Fits("ordering points", 16*int64(pts.N))
	if err != nil {
		return nil, err
	}
	rows := graph.Nodes(pts.N)
	if pts.Dim <= fewDims {
		_, err = splitAtMedians(env, pts, rows)
	} else { // each level costs in proportion to the length of a point
		_, err = partition(env, pts, [][]int32{rows}, min(max(4*lanes, pts.Dim), pts.N/lanes+4*lanes))
	}
	return rows, err
}
