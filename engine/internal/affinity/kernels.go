package affinity

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/tall"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Linear returns the inner products of the points without forming them.
func Linear(env *work.Env, pts *space.Points, weight []float64) (*Matrix, error) {
	if err := env.Fits("the linear kernel", 2*8*int64(len(pts.X))); err != nil {
		return nil, err
	}
	f := dense.New(pts.N, pts.Dim)
	return &Matrix{Weight: weight, Factor: f}, tall.Each(env, pts.N, func(i int) {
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
	return &Matrix{Weight: weight, Factor: psi}, tall.Normalize(env, psi)
}

// radiusSample is the number of points whose pairs give [PointRadius]. Their
// half a million distances fix a quantile to well within its 1% bins.
const radiusSample = 1000

// PointRadius returns the distance within which the given share of all pairs of
// unequal items lie.
func PointRadius(env *work.Env, pts *space.Points, weight []float64, share float64) (float64, error) {
	h, step := newHistogram(), work.Chunks(pts.N, radiusSample)
	for i := 0; i < pts.N && env.Err() == nil; i += step {
		for j := 0; j < i; j += step {
			h.add(pts.Distance(i, j), weight[i]*weight[j])
		}
	}
	return h.below(share * floats.Sum(h)), env.Err()
}

// ListRadius is [PointRadius] for listed distances. Pairs that are not listed
// are far apart, and the radius is at most the median of those that are.
func ListRadius(env *work.Env, distances *graph.Graph, weight []float64, share float64) (float64, error) {
	h := newHistogram()
	for i := 0; i < distances.N && env.Err() == nil; i++ {
		to, d := distances.Row(i)
		for e, j := range to {
			h.add(d[e], weight[i]*weight[j])
		}
	}
	items := floats.Sum(weight)
	return h.below(min(share*(items*items-floats.Dot(weight, weight)), floats.Sum(h)/2)), env.Err()
}

// histogram counts positive numbers in bins 1% wide. Floats sort as their bits
// do, so the exponent and seven more bits are the bin.
type histogram []float64

const droppedBits = 52 - 7

func newHistogram() histogram { return make(histogram, 1<<(63-droppedBits)) }

func (h histogram) add(value, count float64) {
	if value > 0 {
		h[math.Float64bits(value)>>droppedBits] += count
	}
}

// below returns the value under which the given count lies, or 1 if h is empty.
func (h histogram) below(count float64) float64 {
	for bin, c := range h {
		if count -= c; count < 0 {
			return math.Float64frombits(uint64(bin) << droppedBits)
		}
	}
	return 1
}
