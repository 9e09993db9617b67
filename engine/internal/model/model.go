// Package model scores new rows against a finished clustering, and encodes what
// it needs for that.
package model

import (
	"math"
	"slices"
	"sync"

	"github.com/sqlcluster/sqlcluster/engine/internal/anomaly"
	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/encode"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Model is the distinct rows of a fit with their weights, and the transform
// that puts new rows among them. Predictions may run at the same time.
type Model struct {
	// Encoder is nil unless the table had text, counts or series.
	Encoder   *encode.Encoder
	Transform *features.Transform
	Points    *space.Points
	// Tree has a node for each point.
	*Tree
	// Neighbors is that option, or 0.
	Neighbors int
	// Radius is the distance within which a row joins its nearest, if the transform is literal.
	Radius float64
	hard   bool // every weight is 0 or 1
	// reach and rank are those of [problem.Solution].
	reach []float32
	rank  int

	*search
}

// search is what is built from a model's points when it is first needed. The models of all levels share it.
type search struct {
	indexing, scoring sync.Mutex
	index             *neighbors.Index
	scorer            *anomaly.Scorer
	// cores lists the points that link others under a radius, and coreIndex finds them. They are nil if all do.
	cores     []int32
	coreIndex *neighbors.Index
}

// New makes the model of a fit on a table, which takes over the tree. Unless the
// method is fuzzy, whole weights make a model that predicts only whole weights.
func New(in *input.Prepared, tree *Tree, s *problem.Solution) *Model {
	points := in.Points
	if points == nil {
		points = in.Transform.NewPoints(in.N)
	}
	return &Model{Encoder: in.Encoder, Transform: in.Transform, Points: points, Tree: tree, search: new(search), reach: s.Reach, rank: s.Rank,
		Neighbors: in.Opts.Neighbors, Radius: in.Radius, hard: s.Certainty == nil && countFractions(tree.Weights.Values) == 0}
}

// With returns a model of the same points that has other weights, in either form, and no other levels.
func (m *Model) With(weights membership.Matrix) *Model {
	with := *m
	with.Tree, with.hard = &Tree{Weights: weights, Node: m.Node, n: m.n}, m.hard && countFractions(weights.Values) == 0
	return &with
}

// many says whether there are so many clusters that small weights are dropped.
func (t *Tree) many() bool { return t.Weights.K > membership.MostDense }

// Predict returns the weights of each row of a table, in the form that suits the model's
// K or else in the sparse one. A row that it cannot place has none.
func (m *Model) Predict(env *work.Env, table *features.Table, sparse bool) (weights membership.Matrix, err error) {
	weigh, size, err := m.weigher(env, table)
	if err != nil {
		return weights, err
	}
	k := m.Weights.K
	var parts []membership.Matrix
	if sparse = sparse || m.many(); sparse {
		parts = make([]membership.Matrix, max(1, work.Chunks(table.Rows, size)))
		parts[0] = membership.NewSparse(k, 0)
	} else {
		weights = membership.Matrix{K: k, Values: make([]float64, table.Rows*k)}
	}
	err = env.For(table.Rows, size, func(lo, hi, _ int) {
		q := queries.Get().(*query)
		defer queries.Put(q)
		var part membership.Matrix
		if sparse {
			part = membership.NewSparse(k, hi-lo)
			defer func() { parts[lo/size] = part }()
		} else {
			part = membership.Matrix{K: k, Values: weights.Values[lo*k : lo*k : hi*k]}
		}
		for i := lo; i < hi; i++ {
			if q.sum.Reset(); k > 0 {
				weigh(q, i)
			}
			if sparse && !m.many() {
				q.sum.Normalize(membership.Least)
			}
			part.Append(q.sum.Clusters, q.sum.Weights)
		}
	})
	if sparse && err == nil {
		weights = membership.Concat(parts)
	}
	return weights, err
}

// weigher returns the function that weighs a row of a table, and how many rows make a piece of work.
func (m *Model) weigher(env *work.Env, table *features.Table) (weigh func(q *query, i int), piece int, err error) {
	if m.exact() {
		match, err := m.matcher(env, table)
		return func(q *query, i int) { match(&q.sum, i) }, 16, err
	}
	points, placed, encoded, err := m.locate(env, table)
	if err != nil {
		return nil, 0, err
	}
	index, err := m.indexed(env)
	return func(q *query, i int) {
		if placed[i] {
			m.weigh(env, index, q, encoded.Table, points, i)
		}
	}, pieceOf(points), err
}

// pieceOf returns how many new points make a piece of work. A search may cost a pass
// over the model in many dimensions, so the pieces shrink with them to stay interruptible.
func pieceOf(points *space.Points) int { return max(1024/points.Dim, 1) }

// query is the scratch space of a prediction.
type query struct {
	near []neighbors.Neighbor
	sum  membership.Sum
}

var queries = sync.Pool{New: func() any { return new(query) }}

// weigh adds the weights of row i to the query's empty sum, if it has any.
func (m *Model) weigh(env *work.Env, index *neighbors.Index, q *query, table *features.Table, points *space.Points, i int) {
	q.near = index.Nearest(points.Row(i), max(consulted, m.rank), q.near)
	if m.Transform.Literal {
		m.attach(q, points, i)
		return
	}
	nearest := q.near[0].Dist
	if m.reach != nil && nearest > 0 && q.near[m.rank-1].Dist > m.reach[q.near[0].Index] {
		return
	}
	q.near = q.near[:min(consulted, len(q.near))]
	if m.extend(&q.sum, q.near) {
		return
	}
	if known := m.Transform.Known(table, i); known != nil && nearest > 0 && env.Err() == nil {
		m.extendFrom(known, &q.sum, points.Row(i))
	}
}

// attach gives point i the weights of the nearest point that links others, if that is within the radius.
func (m *Model) attach(q *query, points *space.Points, i int) {
	nearest, least := m.nearestOf(q.near, points, i)
	if m.coreIndex != nil && least > 0 && least <= m.Radius && m.reach[nearest] == 0 {
		q.near = m.coreIndex.Nearest(points.Row(i), consulted, q.near)
		for at, n := range q.near {
			q.near[at].Index = m.cores[n.Index]
		}
		nearest, least = m.nearestOf(q.near, points, i)
	}
	if least <= m.Radius {
		q.sum.AddRow(&m.Weights, nearest, 1)
	}
}

// nearestOf measures some neighbours of point i precisely.
func (m *Model) nearestOf(near []neighbors.Neighbor, points *space.Points, i int) (nearest int, least float64) {
	nearest, least = -1, math.Inf(1)
	for _, n := range near {
		if d := m.Points.Precisely(int(n.Index), points, i); d < least {
			nearest, least = int(n.Index), d
		}
	}
	return nearest, least
}

func (m *Model) indexed(env *work.Env) (_ *neighbors.Index, err error) {
	m.indexing.Lock()
	defer m.indexing.Unlock()
	if m.index != nil {
		return m.index, nil
	}
	if m.Transform.Literal && m.reach != nil {
		m.cores = slices.DeleteFunc(graph.Nodes(m.Points.N), func(v int32) bool { return m.reach[v] == 0 })
		if m.coreIndex, err = neighbors.NewIndex(env, m.Points.Subset(m.cores)); err != nil {
			return nil, err
		}
	}
	index, err := neighbors.NewIndex(env, m.Points)
	if err == nil {
		m.index = index
	}
	return index, err
}

// consulted is the number of neighbours behind a prediction. The kernel gives
// the last of them about a hundredth of the say, so more would change nothing.
const consulted = 10

func (m *Model) isOutlier(n neighbors.Neighbor) bool {
	_, weights := m.Weights.Row(int(n.Index))
	return len(weights) == 0
}

// extend is the Nyström extension of the weights to a point with the given
// neighbours. It reports whether there is an answer.
//
// The kernel is exp(−d²/2h²)/d², as in Eq. 24 of White and Shalloway 2009, with
// h half the distance of the last neighbour. Its pole makes the extension pass
// through the weights of the fit.
func (m *Model) extend(sum *membership.Sum, near []neighbors.Neighbor) bool {
	if m.isOutlier(near[0]) {
		return false
	}
	if near[0].Dist == 0 {
		sum.AddRow(&m.Weights, int(near[0].Index), 1)
		return true
	}
	if m.isFar(near) {
		return false
	}
	total, last := 0.0, float64(near[len(near)-1].Dist)
	for _, n := range m.withoutOutliers(near) {
		d := float64(n.Dist) / last
		kernel := math.Exp(-2*d*d) / (d * d)
		total += kernel
		sum.AddRow(&m.Weights, int(n.Index), kernel)
	}
	for c, w := range sum.Weights {
		sum.Weights[c] = min(w/total, 1)
	}
	if m.many() {
		sum.Normalize(membership.Least)
	}
	if best := sum.Clusters[problem.BreakTie(sum.Weights)]; m.hard {
		sum.Reset()
		sum.Add(best, 1)
	}
	return true
}

// withoutOutliers filters near in place. Its first loop has no branch, so the
// cache misses of all the rows overlap; they are most of a prediction's cost.
func (m *Model) withoutOutliers(near []neighbors.Neighbor) []neighbors.Neighbor {
	if k := m.Weights.K; m.Weights.Start == nil {
		probe := 0.0
		for _, n := range near {
			w := m.Weights.Values[int(n.Index)*k:][:k]
			probe += w[0] + w[k-1]
		}
		if !math.IsNaN(probe) {
			return near
		}
	}
	return slices.DeleteFunc(near, m.isOutlier)
}

// isFar reports whether a point lies outside the data: its neighbours are all
// about equally far from it, and much closer to one another. The test has no
// length of its own, so it serves dense and sparse regions alike.
func (m *Model) isFar(near []neighbors.Neighbor) bool {
	// A neighbour's spacing is its distance to the third nearest of the others,
	// which one close pair cannot shrink. In an even planar cloud a hole of three
	// spacings' radius would have held some thirty rows, so chance leaves none.
	const rank, spacings = 3, 3
	first := float64(near[0].Dist)
	if m.Encoder != nil && m.Encoder.OnlyTokens() {
		// A few words may point away from every longer text, and still tell the topic. Directions that are 1 apart differ by 60°.
		return first*first > float64(len(m.Encoder.Columns))
	}
	if near[0].Dist <= touching || 2*first <= float64(near[len(near)-1].Dist) {
		return false
	}
	// The median spacing decides, so that one stray neighbour does not.
	loose := 0
	for _, a := range near {
		within := -1 // a itself
		for _, b := range near {
			if spacings*m.Points.Distance(int(a.Index), int(b.Index)) < first {
				within++
			}
		}
		if within < min(rank, len(near)-1) {
			if loose++; 2*loose >= len(near) {
				return false
			}
		}
	}
	return true
}
