package panel

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/propose/community"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/propose/compact"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/propose/regularized"
)

// rungs are the numbers of clusters that every proposer tries: each up to 12,
// and then steps of a fifth, as partitions that close mostly agree.
var rungs = []int{2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 19, 22, 26, 30, 36, 43, 52, 62, 75, 90}

// largeNetwork is the number of nodes above which there is time for one tree of communities,
// and for eigenvectors only if k is given.
const largeNetwork = 30_000

func rungOf(k int) int {
	at, _ := slices.BinarySearch(rungs, k)
	return at
}

// offer makes one partition. It runs on the calling goroutine, beside others.
type offer func() []int32

// proposers each prepare offers for the given numbers of clusters, which rise.
var proposers = []func(p *Panel, ks []int) ([]offer, error){
	(*Panel).communities, (*Panel).centres, (*Panel).eigenvectors, (*Panel).directions,
}

// Gather adds the partitions of every proposer into lo to hi clusters.
func (p *Panel) Gather(lo, hi int) error {
	ks := slices.Concat([]int{lo}, rungs[rungOf(lo+1):rungOf(hi+1)])
	prepared := make([][]offer, len(proposers))
	err := p.env.All(len(proposers), func(at int) (err error) {
		prepared[at], err = proposers[at](p, ks)
		return err
	})
	if err != nil {
		return err
	}
	var by []int
	for proposer, some := range prepared {
		by = append(by, slices.Repeat([]int{proposer}, len(some))...)
	}
	return p.add(slices.Concat(prepared...), by)
}

// Admit adds partitions from outside, which count as one more proposer's and win a tie.
func (p *Panel) Admit(given [][]int32) error {
	var offers []offer
	for _, label := range given {
		offers = append(offers, func() []int32 { return label })
	}
	return p.add(offers, slices.Repeat([]int{len(proposers)}, len(given)))
}

// add measures offers, given the proposer of each, and puts them first.
func (p *Panel) add(offers []offer, by []int) error {
	made := make([]*Candidate, len(offers))
	err := p.env.For(len(offers), 1, func(at, _, _ int) {
		made[at] = p.Measure(offers[at]())
		made[at].proposer = by[at]
	})
	if err == nil {
		p.candidates = append(slices.DeleteFunc(made, func(c *Candidate) bool { return c.K < 2 }), p.candidates...)
	}
	return err
}

// tries is how many starts k-means gets: more where it has one k to find.
func tries(ks []int) int {
	if len(ks) == 1 {
		return 5
	}
	return 1
}

// communities cuts a tree of communities. A tree that starts much finer than k
// drifts on the way, so each serves a threefold range.
func (p *Panel) communities(ks []int) (offers []offer, err error) {
	if p.graph.N > largeNetwork {
		return p.oneTree(ks)
	}
	if k := ks[0]; len(ks) == 1 { // a finer tree keeps small groups apart
		fine, err := community.Grow(p.env, p.graph, 2*k+8)
		if err != nil {
			return nil, err
		}
		if fine.K >= k {
			offers = append(offers, func() []int32 { return fine.Cut(k) })
		}
	}
	var tree *community.Tree
	for k := ks[len(ks)-1]; k >= ks[0]; k-- {
		onRung := slices.Contains(ks, k)
		if tree == nil || onRung && k >= 8 && tree.K > 3*k+10 {
			if tree, err = community.Grow(p.env, p.graph, k); err != nil {
				return nil, err
			}
		}
		if from := tree; k <= from.K && (onRung || p.graph.N <= 5000) {
			offers = append(offers, func() []int32 { return from.Cut(k) })
		}
	}
	return offers, nil
}

// oneTree cuts a single tree, at each rung and at its finest levels. It offers nothing
// on a forest, whose every cut is one edge and is left to the slow eigenvectors.
func (p *Panel) oneTree(ks []int) (offers []offer, _ error) {
	if len(p.graph.To) < 2*p.graph.N {
		return nil, nil
	}
	const resolution, finest = 3, 8 // plain modularity would join some communities for good
	tree, err := community.GrowFrom(p.env, p.graph, ks[0], resolution)
	for k := ks[0]; err == nil && k <= min(tree.K, ks[len(ks)-1]); k++ {
		if k > tree.K-finest || slices.Contains(ks, k) {
			offers = append(offers, func() []int32 { return tree.Cut(k) })
		}
	}
	return offers, err
}

func (p *Panel) centres(ks []int) (offers []offer, _ error) {
	for _, k := range ks {
		if p.cloud != nil {
			offers = append(offers, func() []int32 { return compact.Partition(p.env, p.cloud.X, p.cloud.Weight, k, tries(ks)) })
		}
	}
	return offers, nil
}

func (p *Panel) eigenvectors(ks []int) (offers []offer, _ error) {
	if p.cloud != nil && p.cloud.X.Cols <= 2 { // they would repeat the slow eigenvectors
		return nil, nil
	}
	if p.graph.N > largeNetwork && len(ks) > 1 {
		return nil, nil
	}
	// More vectors cost their square, and only a given k is worth that.
	const most = 30
	if len(ks) > 1 {
		ks = slices.DeleteFunc(slices.Clone(ks), func(k int) bool { return k > max(most, ks[0]) })
	}
	share, weight := 1.0, slices.Repeat([]float64{1}, p.graph.N)
	if p.cloud != nil {
		share, weight = 0.01, p.cloud.Weight // its degrees are even already
	}
	vectors, err := regularized.Embed(p.env.Quiet(), p.graph, ks[len(ks)-1], share)
	for _, k := range ks {
		offers = append(offers, func() []int32 { return compact.ByDirection(p.env, vectors, k, weight, k, tries(ks)) })
	}
	return offers, err
}

// directions proposes, in a wide cloud, the groups that its widest directions show.
// A vote on the level has k-means for that, and is no better for a second such voice.
func (p *Panel) directions(ks []int) ([]offer, error) {
	k := ks[0]
	if p.width < 1 || len(ks) > 1 || k >= p.cloud.X.Cols/2 {
		return nil, nil
	}
	return []offer{func() []int32 {
		return compact.ByDirection(p.env, p.cloud.Principal(), k+1, p.cloud.Weight, k, tries(ks))
	}}, nil
}
