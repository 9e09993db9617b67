package similarity

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/affinity"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/published"
	"github.com/sqlcluster/sqlcluster/engine/internal/method/consensus"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// choose finds the number of clusters.
func (g *Groundwork) choose() (k int, err error) {
	if g.Opts.Kernel == "linear" && g.ListsSimilarities() {
		if k, err = g.rank(); k >= max(2, g.Opts.MinK) || err != nil {
			return k, err
		}
	}
	// Where everything is somewhat alike no cut is narrow, but each item's
	// nearest few still show the clusters.
	if g.ListsSimilarities() && g.ListsMostPairs() {
		if err := g.Env.Fits("the choice of k", 12*int64(len(g.Edges.To))); err != nil {
			return 0, err
		}
		q := g.asDistances()
		net, err := kernel.Build(q)
		if err != nil {
			return 0, err
		}
		if k, g.spectrum, g.Warnings, err = consensus.K(q, net); k > 1 || err != nil {
			return k, err
		}
	}
	net, err := g.surveyed()
	if err != nil {
		return 0, err
	}
	k, g.spectrum, g.Warnings, err = consensus.K(g.asGraph(), net)
	return k, err
}

// asDistances is a list of similarities with each turned into the distance in
// the kernel's feature space, √(K(i,i) + K(j,j) − 2K(i,j)).
func (g *Groundwork) asDistances() *problem.Problem {
	self, _ := g.diagonal()
	least := math.MaxFloat32
	squares := published.Map(g.Edges, func(i int, j int32, s float64) float64 {
		d := self[i] + self[j] - 2*s
		if d > 0 {
			least = min(least, d)
			return d
		}
		return -1
	})
	for e, d := range squares.W {
		// Items at no distance, or less, are nearer than any others.
		squares.W[e] = math.Sqrt(max(d, least/4))
	}
	q := *g.Problem
	q.Opts.Kernel, q.Edges, q.Self, q.Distances = "adaptive", squares, nil, true
	return &q
}

// rank returns the rank of a listed matrix if that is plainly low, and otherwise
// 0. A matrix that decomposes into k clusters has rank k, however they overlap.
func (g *Groundwork) rank() (int, error) {
	const (
		// searched is where the choice of k starts, too.
		searched = 20
		// cliff is the ratio of the last eigenvalue to all that is left of the
		// matrix. It allows for similarities rounded to three digits, while a
		// smooth kernel's eigenvalues fall by a factor of ten or so.
		cliff = 100
	)
	// With few items, a low rank may only mean that some are alike.
	count := min(searched, g.Opts.MaxK, g.N/2)
	// Even unlinked clusters fill 1/k of a matrix, so a sparser one is not searched.
	if g.Self == nil || count < 2 || (len(g.Edges.To)+g.N)*count < g.N*g.N {
		return 0, nil
	}
	kernel := &affinity.Matrix{Weight: g.Mass, Pairs: g.Edges, Self: g.Self}
	top, err := kernel.Top(g.Env, count, false)
	if err != nil {
		return 0, err
	}
	rest, err := kernel.SquaredNorm(g.Env) // the sum of the squares of all eigenvalues, of either sign
	for a, value := range top.Values[:top.Positive()] {
		if rest -= value * value; a > 0 && value*value > cliff*cliff*max(rest, 0) {
			g.Facts = append(g.Facts, problem.Fact{Name: "rank", Value: int64(a + 1)})
			return a + 1, err
		}
	}
	return 0, err
}
