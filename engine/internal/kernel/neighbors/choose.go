package neighbors

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// Up to fewDims a tree always prunes well, and above manyDims it seldom does.
	fewDims, manyDims = 4, 16
	// maxScans is the number of blocks a point may scan in an exact search: about
	// twice what the cells would, since exactness is worth something.
	maxScans = 200
)

// small reports whether even brute force is quick. That is so for too few points
// to fill several cells, or for 2³² differences in all.
func small(pts *space.Points) bool {
	return pts.N <= flatSize || float64(pts.N)*float64(pts.N)*float64(pts.Dim) <= 1<<32
}

// searchBytes estimates the memory of whichever search the points get.
func searchBytes(pts *space.Points) int64 {
	if pts.Dim <= manyDims || small(pts) {
		return treeBytes(pts)
	}
	// A byte a coordinate, with padding and a copy of the strays, and the bookkeeping.
	return int64(pts.N) * int64(pts.Dim*3/2+64)
}

// exactTree returns a tree if an exact search for k neighbours is affordable,
// and otherwise nil. Between few and many dimensions it tries some leaves.
func exactTree(env *work.Env, pts *space.Points, k int, recall float64) (*tree, error) {
	// Exactness is worth less to a caller that asks for less.
	if pts.Dim <= fewDims || small(pts) && (recall >= wantedRecall || pts.Dim <= manyDims || pts.N <= 4*flatSize) {
		return newTree(env, pts)
	}
	if pts.Dim > manyDims {
		return nil, nil
	}
	t, err := newTree(env, pts)
	if err != nil {
		return nil, err
	}
	const trials = 16
	p := &packet{env: env, tree: t, pts: pts, budget: trials * lanes * (maxScans + k)}
	for i := range trials {
		if p.search(spread(i, t.blocks.Len()), k+1); p.scans > p.budget {
			return nil, env.Err()
		}
	}
	return t, env.Err()
}
