package propose

import (
	"math/rand/v2"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/community"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/compact"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/regularized"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// request asks a proposer for one partition.
type request struct {
	rng *rand.Rand
	// rows is the random half of the sample that the partition should rest on.
	rows []int32
	// k is the number of clusters. A proposer may take resolution in its place, unless that is 0.
	k          int
	resolution float64
}

// proposer labels every row of its sample, or returns nil if it has nothing to offer.
// It runs on the calling goroutine, beside others.
type proposer func(r request) ([]int32, error)

// proposers each prepare for a sample, and for a k that is 0 unless it is given. One that does not suit them is nil.
var proposers = []func(env *work.Env, s *sample.Sample, k int) (proposer, error){communities, centres, eigenvectors, directions}

// communities are balanced, and may be many and small.
func communities(env *work.Env, s *sample.Sample, _ int) (proposer, error) {
	return func(r request) ([]int32, error) {
		g := community.Thinned(r.rng, s.Graph)
		if r.resolution > 0 {
			return community.At(env, r.rng, g, r.resolution)
		}
		// Starting finer keeps small groups apart, but drifts on the way.
		return community.Into(env, r.rng, g, s.Items, r.k, r.k+r.rng.IntN(r.k+8))
	}, nil
}

// centres see past small tight pockets, as those hold little of the variance.
func centres(env *work.Env, s *sample.Sample, _ int) (proposer, error) {
	if s.View == nil {
		return nil, nil
	}
	return func(r request) ([]int32, error) { return kMeans(env, s.X, s.Weight, r), nil }, nil
}

// eigenvectors follow a cluster's shape, and in a sparse network see past hubs and trees.
func eigenvectors(env *work.Env, s *sample.Sample, k int) (proposer, error) {
	// In the plane they would repeat the slow eigenvectors.
	if s.Graph.N > largeNetwork && k == 0 || s.View != nil && s.X.Cols <= 2 {
		return nil, nil
	}
	share := 1.0
	if s.View != nil {
		share = 0.01 // its degrees are even already
	}
	// More vectors cost their square, and only a given k is worth that.
	const most = 32
	m := min(s.Graph.N, max(k, min(finest(s), most)))
	vectors, err := regularized.Embed(env, s.Graph, m, share)
	return func(r request) ([]int32, error) {
		return kMeans(env, compact.Directions(vectors, min(r.k, m)), s.Weight, r), nil
	}, err
}

// directions among the first principal components show broad topics.
func directions(env *work.Env, s *sample.Sample, _ int) (proposer, error) {
	if s.X.Cols < 6 { // which is a network, or too narrow for any k
		return nil, nil
	}
	x := dense.Centred(s.X)
	axes, _ := dense.Principal(x)
	x = dense.Product(x, axes)
	return func(r request) ([]int32, error) {
		if r.k >= x.Cols/2 {
			return nil, nil
		}
		return kMeans(env, compact.Directions(x, r.k+1), s.Weight, r), nil
	}, nil
}

// kMeans finds centres among the requested rows, and labels all.
func kMeans(env *work.Env, x dense.Matrix, weight []float64, r request) []int32 {
	_, centres, _ := compact.Fit(env, r.rng, dense.Pick(x, r.rows), graph.Gather(weight, r.rows), r.k)
	label := make([]int32, x.Rows)
	compact.Assign(x, weight, centres, label)
	return label
}
