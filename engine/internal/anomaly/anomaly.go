// Package anomaly says how unusual a row is among its neighbours, by the local
// outlier factor (Breunig, Kriegel, Ng and Sander 2000): the density around its
// neighbours over the density around itself. That is about 1 anywhere inside a
// group, whatever the group's density.
//
// The paper's density is infinite where a row is repeated. Here a pile of equal
// rows fills at most half of a neighbourhood, and a row's own copies vouch for
// it. Where no row repeats, the scores are the paper's.
package anomaly

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// usual is the default number of neighbours: twice the 10 from which the paper
// finds the scores of a uniform cloud steady.
const usual = 20

// Scorer holds the density around each of some distinct points.
type Scorer struct {
	// K is the number of rows in a neighbourhood.
	K int
	// Scores has the score of each point. It is NaN for one that is in no pair of a list of distances.
	Scores []float64

	count []float64
	// radius is the paper's k-distance, and sparsity the inverse of its local reachability density.
	radius, sparsity []float64
}

// Search finds the k nearest others of each point. A list may end early, with an index of −1.
type Search func(k int) (*neighbors.Lists, error)

// New scores points that each stand for count rows. k is 0 for the default.
func New(env *work.Env, count []float64, k int, search Search) (*Scorer, error) {
	n, rows := len(count), int(floats.Sum(count))
	// A neighbourhood of most of the table would be the same for every row.
	k = max(1, min(cmp.Or(k, min(usual, (rows-1)/2)), rows-1))
	if err := env.Fits("the anomaly scores", int64(n)*int64(24+8*k)); err != nil || n == 0 {
		return &Scorer{}, err
	}
	lists, err := search(k)
	if err != nil {
		return nil, err
	}
	s := &Scorer{K: k, count: count, Scores: make([]float64, n), radius: make([]float64, n), sparsity: make([]float64, n)}
	// Each pass needs the one before at all of a point's neighbours.
	for _, pass := range []func(v int, around *neighborhood){
		func(v int, around *neighborhood) { s.radius[v] = around.radius },
		func(v int, around *neighborhood) { s.sparsity[v] = s.sparsityOf(around) },
		func(v int, around *neighborhood) { s.Scores[v] = s.score(around, s.sparsity[v]) },
	} {
		err := env.For(n, 1+(1<<16)/k, func(lo, hi, _ int) {
			var around neighborhood
			for v := lo; v < hi; v++ {
				around.near = around.near[:0]
				index, dist := lists.Row(v)
				for e := 0; e < len(index) && index[e] >= 0; e++ {
					around.near = append(around.near, neighbors.Neighbor{Index: index[e], Dist: dist[e]})
				}
				s.fill(&around, count[v]-1)
				pass(v, &around)
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

// OfItems returns the score of each item, given its point. That of an item without one, −1, is NaN.
func (s *Scorer) OfItems(point []int32) []float64 {
	scores := make([]float64, len(point))
	for item, v := range point {
		if scores[item] = math.NaN(); v >= 0 {
			scores[item] = s.Scores[v]
		}
	}
	return scores
}

// Score scores a new point, given the K points nearest to it. One that is among
// the points has the score that it had there.
func (s *Scorer) Score(near []neighbors.Neighbor) float64 {
	if near[0].Dist == 0 {
		return s.Scores[near[0].Index]
	}
	around := neighborhood{near: near}
	s.fill(&around, 0)
	return s.score(&around, s.sparsityOf(&around))
}

// neighborhood is the K rows nearest to one.
type neighborhood struct {
	near []neighbors.Neighbor
	// rows has how many of them each of near supplies, and copies how many others equal the row itself.
	rows   []float64
	copies float64
	radius float64
}

// fill cuts around.near to the points that supply K rows.
func (s *Scorer) fill(around *neighborhood, copies float64) {
	// tiny stands for the distance between points that differ beyond a float32's digits.
	const tiny = 1e-20
	pile := math.Ceil(float64(s.K) / 2)
	wanted, others := max(1, float64(s.K)-min(copies, pile)), 0.0
	around.rows, around.copies, around.radius = around.rows[:0], copies, tiny
	for _, n := range around.near {
		if wanted <= 0 {
			break
		}
		rows := min(s.count[n.Index], pile, wanted)
		around.rows, around.radius = append(around.rows, rows), max(float64(n.Dist), tiny)
		wanted, others = wanted-rows, others+s.count[n.Index]
	}
	around.near = around.near[:len(around.rows)]
	if wanted > 0 && 0 < others && others < copies {
		// The table is one pile and a few rows, whose distance from it is no measure of its width.
		around.radius *= others / copies
	}
}

// sparsityOf returns the mean distance of reach to the neighbours (the paper's definitions 5 and 6).
func (s *Scorer) sparsityOf(around *neighborhood) float64 {
	rows := min(around.copies, float64(s.K))
	if rows == float64(s.K) {
		return around.radius
	}
	sum := rows * around.radius
	for e, n := range around.near {
		sum, rows = sum+around.rows[e]*max(float64(n.Dist), s.radius[n.Index]), rows+around.rows[e]
	}
	return sum / rows
}

// score is the paper's definition 7, in which a row's copies come first and are as dense as itself.
func (s *Scorer) score(around *neighborhood, sparsity float64) float64 {
	if len(around.near) == 0 && around.copies == 0 && len(s.count) > 1 {
		return math.NaN()
	}
	if len(around.near) == 0 {
		return 1
	}
	ratio := 0.0
	for e, n := range around.near {
		ratio += around.rows[e] * sparsity / s.sparsity[n.Index]
	}
	own := min(around.copies/float64(s.K), 1)
	return own + (1-own)*ratio/floats.Sum(around.rows)
}
