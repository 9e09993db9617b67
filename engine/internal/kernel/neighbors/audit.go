package neighbors

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// auditSize points estimate the recall to about 0.01.
	auditSize = 128
	// wantedRecall is two such errors above 0.9.
	wantedRecall = 0.92
	// minProbes costs no more than ranking the centres does. With it, points on
	// a curve or a surface miss almost no neighbours.
	minProbes = 4
	// maxScanned bounds the points that each point scans, and so keeps the time linear on data
	// with no structure for a search to use.
	maxScanned = 36000
)

// audit returns the fewest cells that a query must scan to find enough of its k
// nearest others, and the recall that this gives, as measured on a sample
// against brute force. A point as near as the true k-th counts as found.
func (c *cells) audit(env *work.Env, pts *space.Points, k int, wanted float64) (probes int, recall float64, err error) {
	rng := rand.New(rand.NewPCG(env.Seed, uint64(pts.N)))
	sample := make([]int32, auditSize)
	for i := range sample {
		sample[i] = int32(rng.IntN(pts.N))
	}
	limit := make([]float32, auditSize)
	err = c.searchRows(env, pts, sample, k+1, c.count(), func(i int, keys []space.Key) { limit[i] = keys[k].Cost() })
	if err != nil {
		return 0, 0, err
	}
	most := min(maxScanned/cellSize(pts), c.count())
	ranking := make([][]space.Key, auditSize)
	err = c.router.searchRows(env, pts, sample, most, routerProbes(most), func(i int, keys []space.Key) {
		ranking[i] = append(ranking[i], keys...)
	})
	trials := make([]batch, auditSize)
	for i, row := range sample {
		trials[i].queries = [][]float32{pts.Row(int(row))}
		trials[i].stop = env.Err
		trials[i].rough.Reset(1, candidates(c, k+1))
	}
	for err == nil && probes < most && (probes < minProbes || recall < wanted) {
		var found atomic.Int64
		err = env.For(auditSize, 16, func(lo, hi, _ int) {
			for i := lo; i < hi; i++ {
				trials[i].scan(c, int(ranking[i][probes].ID()), 0, false)
				trials[i].measure(pts, k+1)
				near, _ := slices.BinarySearch(trials[i].lists.List(0), space.MakeKey(limit[i], space.None))
				found.Add(int64(max(near-1, 0))) // one is the point itself
			}
		})
		probes, recall = probes+1, float64(found.Load())/float64(auditSize*k)
	}
	return probes, recall, err
}
