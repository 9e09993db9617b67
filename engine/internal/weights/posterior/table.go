// Package posterior says how likely each node is to belong to each cluster of a partition, by a
// model of whole clusters. A graph of neighbours has no edge across a narrow gap, so
// it cannot tell a row at the brink of its cluster from one at the heart. Such a model can.
package posterior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Partition is a hard clustering of all the nodes.
type Partition struct {
	K     int
	Label []int32
	// Basin has each node's basin. No cluster of a table has a claim on a row of another basin, unless both are convex.
	Basin []int32
	// Margin is 2p − 1, where p is the chance of a row's cluster by the mixture that drew the borders of a table.
	Margin []float64
}

// OfTable returns the mean of two posteriors. That of the mixture which drew the borders is sure of nearly every
// row, as it was fitted to them. The other has one covariance for all clusters, and is the better judge of doubt.
func OfTable(env *work.Env, s *sample.Sample, p Partition) (membership.Matrix, error) {
	label, basin := graph.Gather(p.Label, s.Node), graph.Gather(p.Basin, s.Node)
	m := pool(s, label, p.K)
	claims := m.claims(s.X, label, basin)
	return membership.Collect(env, p.K, len(p.Label), dense.Grain, func(lo, hi int, t *membership.Tally, keep func() *membership.Sum) {
		x, nodes := dense.New(hi-lo, s.X.Cols), make([]int32, hi-lo)
		for at := range nodes {
			nodes[at] = int32(lo + at)
		}
		s.Place(x, nodes)
		m.squares(x, func(at int, chances []float64) {
			own, sure := p.Label[lo+at], (1+p.Margin[lo+at])/2
			m.chances(chances, own, claims[p.Basin[lo+at]])
			rest := floats.Sum(chances[:own]) + floats.Sum(chances[own+1:])
			t.Add(own, chances[own]+sure)
			for c, chance := range chances {
				if int32(c) != own && chance > 0 {
					t.Add(int32(c), chance+(1-sure)*chance/rest)
				}
			}
			keep()
		})
	})
}

// pooled is a mixture of Student's t distributions, with equal shares and one covariance.
type pooled struct {
	whiten, means dense.Matrix
	mass          []float64
	// A density is (width + the squared distance) to the power −power.
	width, power float64
}

// tails is the degrees of freedom. A covariance that is fitted to the labels flatters them, so it trusts only a share of its rows.
const tails, trusted = 3, 0.3

func pool(s *sample.Sample, label []int32, k int) *pooled {
	means, mass := sample.Centres(s.X, s.Weight, label, k)
	offsets, covariance := dense.New(s.X.Rows, s.X.Cols), dense.New(s.X.Cols, s.X.Cols)
	for i, c := range label {
		floats.SubTo(offsets.Row(i), s.X.Row(i), means.Row(int(c)))
		floats.Scale(math.Sqrt(s.Weight[i]/float64(len(label))), offsets.Row(i))
	}
	dense.TMulAdd(covariance, offsets, offsets)
	sample.Round(covariance, trusted*float64(len(label)-k))
	floats.Add(covariance.Data, s.Blur.Data)
	m, own := &pooled{mass: mass}, make([]float64, len(label))
	m.whiten, _ = sample.Whitening(covariance)
	m.means = dense.Product(means, m.whiten)
	m.squares(s.X, func(i int, squares []float64) { own[i] = max(0, squares[label[i]]) })

	// Real rows vary in their distance from the centre as Gaussian rows of far fewer dimensions would. Counting only
	// those (Satterthwaite 1946) tempers the posterior just as far as the model is wrong. A few strays do not count.
	far := order.Nth(slices.Clone(own), len(own)*99/100)
	for i, square := range own {
		own[i] = min(square, far)
	}
	mean, variance := stat.PopMeanVariance(own, s.Weight)
	dimensions := max(1, min(float64(s.X.Cols), 2*mean*mean/(variance+1e-300)))
	m.width, m.power = tails*mean/dimensions+1e-12, (tails+dimensions)/2
	return m
}

// squares calls use with the squared distances from each row of x to every mean.
func (m *pooled) squares(x dense.Matrix, use func(i int, squares []float64)) {
	sample.Squares(dense.Product(x, m.whiten), m.means, use)
}

// chances turns a row's squared distances into its posterior among its own cluster and those that have a claim on it.
func (m *pooled) chances(squares []float64, own int32, claims []bool) {
	squares[own] *= math.Pow(m.mass[own]/max(m.mass[own]-1, 0.5), 2) // to the centre of the other rows
	for c, square := range squares {
		if squares[c] = m.width + max(0, square); !claims[c] && int32(c) != own {
			squares[c] = math.Inf(1)
		}
	}
	nearest := floats.Min(squares)
	negligible := nearest * math.Pow(1/membership.Faint, 1/m.power)
	for c, square := range squares {
		if squares[c] = 0; square < negligible {
			squares[c] = math.Pow(nearest/square, m.power)
		}
	}
	floats.Scale(1/floats.Sum(squares), squares)
}

// claims says, for each basin, which clusters its rows may belong to. The centres
// say nothing of a shell and the ball inside it, and it shows in that they misplace many rows.
func (m *pooled) claims(x dense.Matrix, label, basin []int32) [][]bool {
	claims := make([][]bool, slices.Max(basin)+1)
	for b := range claims {
		claims[b] = make([]bool, m.means.Rows)
	}
	for i, c := range label {
		claims[basin[i]][c] = true
	}
	rows, placed := make([]float64, len(claims)), make([]float64, len(claims))
	m.squares(x, func(i int, squares []float64) {
		if rows[basin[i]]++; claims[basin[i]][floats.MinIdx(squares)] {
			placed[basin[i]]++
		}
	})
	convex := make([]bool, m.means.Rows)
	for i, c := range label {
		convex[c] = placed[basin[i]] >= tuning.Convex*rows[basin[i]]
	}
	for b, own := range claims {
		for c := range own {
			own[c] = own[c] || convex[c] && placed[b] >= tuning.Convex*rows[b]
		}
	}
	return claims
}
