package affinity

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Linear returns the inner products of the points without forming them.
func Linear(env *work.Env, pts *space.Points, weight []float64) (*Matrix, error) {
	if err := env.Fits("the linear kernel", 2*8*int64(len(pts.X))); err != nil {
		return nil, err
	}
	f := dense.New(pts.N, pts.Dim)
	return &Matrix{Weight: weight, Factor: f}, dense.Each(env, pts.N, func(i int) {
		for c, v := range pts.Row(i) {
			f.Row(i)[c] = float64(v)
		}
	})
}

// Cosine returns the cosines between the rows of psi, which it takes over. If
// its k columns are the slow eigenvectors of a graph with k components, that
// is the ideal kernel of Arora et al., Section 1.1: 1 within a component and 0
// between two, whatever their shapes and sizes.
func Cosine(env *work.Env, psi dense.Matrix, weight []float64) (*Matrix, error) {
	return &Matrix{Weight: weight, Factor: psi}, dense.Normalize(env, psi)
}

// radiusSample is the number of points whose pairs give [PointRadius]. Their
// half a million distances fix a quantile to well within its 1% bins.
const radiusSample = 1000

// PointRadius returns the distance within which the given share of all pairs of
// unequal items lie, or the median distance to a nearest neighbour if that is more.
func PointRadius(env *work.Env, pts *space.Points, weight []float64, share float64) (float64, error) {
	pairs, nearest, step := newHistogram(), newHistogram(), work.Chunks(pts.N, radiusSample)
	for i := 0; i < pts.N && env.Err() == nil; i += step {
		least := math.Inf(1)
		for j := 0; j < pts.N; j += step {
			if d := pts.Distance(i, j); d > 0 {
				pairs.add(d, weight[i]*weight[j])
				least = min(least, d)
			}
		}
		nearest.add(least, 1)
	}
	return max(pairs.below(share*floats.Sum(pairs)), nearest.median()), env.Err()
}

// ListRadius is [PointRadius] for listed distances. Pairs that are not listed
// are far apart, and no more than half of those that are count as near.
func ListRadius(env *work.Env, distances *graph.Graph, weight []float64, share float64) (float64, error) {
	pairs, nearest := newHistogram(), newHistogram()
	for i := 0; i < distances.N && env.Err() == nil; i++ {
		to, d := distances.Row(i)
		for e, j := range to {
			pairs.add(d[e], weight[i]*weight[j])
		}
		if len(d) > 0 {
			nearest.add(floats.Min(d), 1)
		}
	}
	items := floats.Sum(weight)
	near := min(share*(items*items-floats.Dot(weight, weight)), floats.Sum(pairs)/2)
	return max(pairs.below(near), nearest.median()), env.Err()
}

// histogram counts positive numbers in bins 1% wide. Floats sort as their bits
// do, so the exponent and seven more bits are the bin.
type histogram []float64

const droppedBits = 52 - 7

func newHistogram() histogram { return make(histogram, 1<<(63-droppedBits)) }

func (h histogram) add(value, count float64) {
	if value > 0 && !math.IsInf(value, 1) {
		h[math.Float64bits(value)>>droppedBits] += count
	}
}

func (h histogram) median() float64 { return h.below(floats.Sum(h) / 2) }

// below returns the value under which the given count lies, or 1 if h is empty.
func (h histogram) below(count float64) float64 {
	for bin, c := range h {
		if count -= c; count < 0 {
			return math.Float64frombits(uint64(bin) << droppedBits)
		}
	}
	return 1
}
