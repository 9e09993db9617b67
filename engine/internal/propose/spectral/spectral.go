// Package spectral proposes clusters of any shape.
//
// The slow eigenvectors propose and the valleys decide. Rounding the first k
// eigenvectors gives the plain candidate for k. That cuts a long cluster before
// it parts two short ones, so further candidates come from rounding many more
// eigenvectors and erasing the weakest boundary, one at a time.
package spectral

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// network is a diffusion, and the terrain on which its boundaries are judged.
type network struct {
	Graph   *graph.Graph
	Pi      []float64
	Terrain *valley.Terrain
	// Components counts the parts that only negligible edges join, if any.
	Components int
	// Observed says that the edges are data, not derived from distances.
	Observed bool
}

func networkOf(g *kernel.Ground) network {
	return network{g.Graph, g.Pi, g.Terrain, g.Components, g.Problem.ListsSimilarities()}
}

// Search is the outcome of the search.
type Search struct {
	// K is the number of clusters asked for or chosen.
	K int
	// Pairs belongs to the network that was searched. See [Search.Node].
	Pairs *eigen.Pairs
	// Best has the best candidate for each number of clusters, or nil.
	Best []*Candidate

	env       *work.Env
	ground    *kernel.Ground
	full, net network
	parent    []int32 // the node of net for each of full; nil if they are the same
	limit     int     // the most clusters that may be chosen
	tried     map[int]bool
}

const (
	// firstPieces is where the search starts. It doubles while [Search.wantsMore].
	firstPieces = 24
	// pieceNodes is the least mean size of a piece that has a profile worth measuring.
	pieceNodes = 8
	// gapsTried is how many of the spectrum's largest gaps get a plain candidate.
	gapsTried = 3
	// roughTol is the eigensolver's tolerance for vectors that are only rounded.
	roughTol = 0.03
)

// Run searches for k clusters or, if k is 0, for the most up to maxK that the valleys support.
func Run(ground *kernel.Ground, k, maxK int) (*Search, error) {
	if k == 1 { // which needs no search, but the levels below it do
		k = 0
	}
	// The eigenvectors belong to the graph. They are found only roughly, so a solver that
	// started elsewhere for each seed would make a faint valley come and go.
	env, net := ground.Problem.Env.Unseeded(), networkOf(ground)
	s := &Search{K: k, env: env, ground: ground, full: net, net: net, limit: cmp.Or(k, maxK), tried: map[int]bool{}}
	if err := s.coarsen(); err != nil {
		return nil, err
	}
	if k > 0 {
		// Most often the plain candidate is sound, and nothing more is needed.
		if err := s.widen(k); err != nil || s.Best[k].accepted() {
			return s, err
		}
	}
	n := s.net.Graph.N
	least := pieceNodes
	if net.Observed {
		least = 3 // a triangle
	}
	most := min(n, max(k, net.Components, 2, n/least), max(firstPieces, s.limit*3/2))
	pieces := min(most, max(firstPieces, k*3/2, net.Components+firstPieces/2))
	for {
		if err := s.widen(pieces); err != nil {
			return nil, err
		}
		if k > 0 || pieces == most || !s.wantsMore(pieces) {
			break
		}
		pieces = min(most, 2*pieces)
	}
	if k > 0 {
		return s, nil
	}
	for _, gap := range s.largestGaps() {
		if best := s.Supported(maxK); gap > best {
			if err := s.descend(gap, best+1); err != nil {
				return nil, err
			}
		}
	}
	if s.K = s.Supported(maxK); s.K > 1 {
		return s, s.descend(s.K, s.K)
	}
	return s, nil
}

// wantsMore says whether there may be more clusters than so many pieces can show.
// Only in few dimensions is that worth more eigenvectors: elsewhere the next ones
// sit on pockets, and other proposers find many clusters at far less cost.
func (s *Search) wantsMore(pieces int) bool {
	// A graph that would not contract has more dimensions than its mutual neighbours suggest.
	points := s.ground.Problem.Points
	stubborn := s.net.Graph.N > searchNodes && points != nil && points.Dim > 3
	if s.net.Observed || !s.net.Terrain.Chance.Flat() || stubborn {
		return false
	}
	plain, found, given := s.Best[pieces], s.Supported(pieces), s.net.Components-1
	if found-given > pieces-found {
		return pieces-found < 32 // with that many to spare, the clusters are all there
	}
	// Pieces that each hold several clusters are cut along valleys too, though
	// they need not pass as a whole.
	return given < pieces/4 && plain != nil && plain.typical >= 0.8*valley.Doubtful
}

// widen finds enough eigenvectors for so many pieces, and descends from there.
func (s *Search) widen(pieces int) (err error) {
	if s.tried[pieces] {
		return nil
	}
	n := s.net.Graph.N
	accuracy := eigen.Within(n, roughTol)
	if pieces > 2*firstPieces && pieces != s.K { // a step costs pieces², and most will be merged
		accuracy.Tol = 3 * roughTol
	}
	if s.Pairs, err = eigen.Smallest(s.env, s.net.Graph, s.net.Pi, min(n, pieces+2), accuracy); err != nil {
		return err
	}
	s.Best = append(s.Best, make([]*Candidate, pieces+1-len(s.Best))...)
	floor := 2
	if pieces == s.K {
		floor = s.K
	}
	return s.descend(pieces, floor)
}

// descend cuts the network into pieces and erases the weakest boundary until
// floor clusters are left. On a large network, where each step is dear, it stops
// once it has passed the answer.
func (s *Search) descend(pieces, floor int) error {
	if s.tried[pieces] {
		return nil
	}
	s.tried[pieces] = true
	s.env.Report("boundaries", 0)
	label, err := Round(s.env, s.Pairs, s.net.Pi, pieces)
	if unmet := new(problem.Unmet); errors.As(err, &unmet) {
		return nil // round-off has left too few directions for so many pieces, and other proposers must serve
	} else if err != nil {
		return err
	}
	for p := valley.NewPartition(s.env, s.net.Terrain, label, pieces); p.K > 1; {
		s.env.Report("boundaries", 1-float64(p.K)/float64(pieces))
		boundaries, err := p.Boundaries()
		if err != nil {
			return err
		}
		c := s.judge(p.Labels(), boundaries, pieces)
		if c.beats(s.Best[c.K]) {
			s.Best[c.K] = c
		}
		if c.K <= floor || c.accepted() && c.K <= s.limit && s.net.Graph.N > searchNodes {
			break
		}
		p.Erase(boundaries[0])
	}
	return nil
}

// Gap returns γ(k)/γ(k−1), or NaN where that is not known or is 0/0.
func (s *Search) Gap(k int) float64 {
	if k >= s.Pairs.M {
		return math.NaN()
	}
	return s.Pairs.Values[k] / s.Pairs.Values[k-1]
}

// largestGaps returns the numbers of clusters that the spectrum suggests.
func (s *Search) largestGaps() []int {
	values := s.Pairs.Values
	// The offset keeps ratios of nearly null eigenvalues from winning, and the
	// factor makes up for ratios shrinking with k in any spectrum.
	offset := values[len(values)-1] / 100
	size := func(k int) float64 {
		return math.Log((values[k]+offset)/(values[k-1]+offset)) * math.Pow(float64(k), 0.7)
	}
	var ks []int
	for k := 2; k < min(len(values), len(s.Best)) && k <= s.limit; k++ {
		ks = append(ks, k)
	}
	slices.SortStableFunc(ks, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
	return ks[:min(len(ks), gapsTried)]
}

// Supported returns the most clusters, up to limit, that the valleys accept, or 1.
func (s *Search) Supported(limit int) int {
	for k := min(limit, len(s.Best)-1); k > 1; k-- {
		if c := s.Best[k]; c.accepted() {
			return k
		}
	}
	return 1
}

// Cover finds the eigenvectors of an embedding of k clusters, if it has too few.
func (s *Search) Cover(k int) (err error) {
	if n := s.net.Graph.N; s.Pairs.M < min(n, k+1) {
		s.Pairs, err = eigen.Smallest(s.env, s.net.Graph, s.net.Pi, min(n, k+1), eigen.Within(n, 3*roughTol))
	}
	return err
}

// Labels returns the cluster of the given nodes of the whole network, or of all if nodes is nil.
func (s *Search) Labels(c *Candidate, nodes []int32) (label []int32) {
	for _, i := range nodes {
		label = append(label, c.label[s.Node(int(i))])
	}
	for i := 0; nodes == nil && i < s.full.Graph.N; i++ {
		label = append(label, c.label[s.Node(i)])
	}
	return label
}

// Finest returns the candidate with the most clusters, up to limit, that the valleys accept, or nil.
func (s *Search) Finest(limit int) *Candidate { return s.Best[s.Supported(limit)] }

// Release lets go of the networks. The candidates and the eigenpairs remain.
func (s *Search) Release() { s.ground, s.full, s.net = nil, network{}, network{} }
