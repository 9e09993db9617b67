// Package panel gathers partitions from several proposers, and holds a vote.
//
// No one measure picks the right partition of real data: modularity halves large
// clusters, and the silhouette prefers two. Their product is better, and still
// noisy. So each partition votes, with a weight that rises with that product,
// for all that resemble it, and the winner is the one with the highest expected
// agreement. That is a level which several proposers find, and which explains the data.
package panel

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cloud"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/mixture"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Panel is a set of candidates, on a cloud or on a network.
type Panel struct {
	candidates []*Candidate

	env   *work.Env
	cloud *cloud.Cloud // nil for a network
	graph *graph.Graph
	// observed says that the edges are data, which chance could have drawn independently.
	observed bool
	// width is 0 for a cloud of up to [narrow] dimensions, and rises by 1 for as many more.
	// The wider the cloud, the more its tightest clusters are pockets, as the reports
	// of one event are among news, and the less they are the groups that explain it.
	width float64
}

// Beyond widest, the least difference in breadth would decide, and always for a few clusters.
const narrow, widest = 6, 6

// OnCloud returns an empty panel for the rows of a cloud.
func OnCloud(env *work.Env, c *cloud.Cloud) *Panel {
	return &Panel{env: env, cloud: c, graph: c.Graph, width: min(widest, max(0, c.Dimensions()/narrow-1))}
}

// OnNetwork returns an empty panel for the nodes of a graph.
func OnNetwork(env *work.Env, g *graph.Graph, observed bool) *Panel {
	return &Panel{env: env, graph: g, observed: observed}
}

// A voter weighs its merit to one of these powers. For the second, see [Panel.Final].
const sharpness, finalSharpness = 3, 0.5

// Vote counts the votes, and puts the candidates in order of them.
func (p *Panel) Vote() error { return p.vote(sharpness) }

// voice is a proposer at one rung. It has one vote, however many partitions it offers there.
type voice struct{ proposer, rung int }

func (c *Candidate) voice() voice { return voice{c.proposer, rungOf(c.K)} }

// vote weighs each voter by a power of its merit.
func (p *Panel) vote(power float64) error {
	shared, best := map[voice]float64{}, 0.0
	for _, c := range p.candidates {
		shared[c.voice()]++
		best = max(best, c.Merit)
	}
	weight, total := make([]float64, len(p.candidates)), 0.0
	for at, c := range p.candidates {
		weight[at] = math.Pow(c.Merit/best, power) / shared[c.voice()]
		total += weight[at]
	}
	err := p.env.For(len(p.candidates), 1, func(at, _, _ int) {
		c := p.candidates[at]
		c.votes = 0
		for other, voter := range p.candidates {
			if share := weight[other] / total; share > 1e-3 {
				c.votes += share * Agreement(c, voter)
			}
		}
	})
	slices.SortStableFunc(p.candidates, func(a, b *Candidate) int { return cmp.Compare(b.votes, a.votes) })
	const few = 16
	seen := map[voice]bool{}
	for at, c := range p.candidates { // those that have a chance: the first few, and each voice's first
		c.leads, seen[c.voice()] = at < few || !seen[c.voice()], true
	}
	return err
}

// Levels weighs and returns the first candidate at each rung.
func (p *Panel) Levels() (firsts []*Candidate, err error) {
	seen := map[int]bool{}
	for _, c := range p.candidates {
		if !seen[rungOf(c.K)] {
			seen[rungOf(c.K)], firsts = true, append(firsts, c)
		}
	}
	return firsts, p.env.For(len(firsts), 1, func(at, _, _ int) { p.weigh(firsts[at]) })
}

// Best returns the allowed candidate with the most votes, or nil. The vote finds
// a level and hedges within it, so one with more merit takes its place if that is
// the same answer or, on a network, has more communities that leak no more.
func (p *Panel) Best(allowed func(*Candidate) bool) *Candidate {
	at := slices.IndexFunc(p.candidates, func(c *Candidate) bool { return p.env.Err() != nil || allowed(c) })
	if at < 0 {
		return nil
	}
	first, best := p.candidates[at], p.candidates[at]
	for _, other := range p.candidates[at:] {
		cleaner := p.cloud == nil && other.K > best.K && other.Apart > 0.99*first.Apart && other.tightness() > first.tightness()
		if other.Merit > best.Merit && (cleaner || Agreement(first, other) >= Same) {
			if other.leads = true; allowed(other) {
				best = other
			}
		}
	}
	return best
}

// Apart returns how far apart the clusters of the candidate with most merit are.
func (p *Panel) Apart() float64 {
	return slices.MaxFunc(p.candidates, byMerit).Apart
}

func byMerit(a, b *Candidate) int { return cmp.Compare(a.Merit, b.Merit) }

// Final returns the best partition into k clusters, or nil if none was proposed.
// On a network the tightest wins. On a cloud it would favour even sizes, so the
// polished partitions vote almost as equals, and one with sound dips goes first.
// Only in a wide cloud, where a small cluster is a pocket, does modularity count for more.
func (p *Panel) Final(k int) (*Candidate, error) {
	const balance = 4
	p.candidates = slices.DeleteFunc(p.candidates, func(c *Candidate) bool { return c.K != k })
	some := p.candidates
	if err := p.env.For(len(some), 1, func(at, _, _ int) { some[at] = p.Polish(some[at]) }); err != nil || len(some) == 0 {
		return nil, err
	}
	if p.cloud == nil {
		return slices.MaxFunc(some, func(a, b *Candidate) int { return cmp.Compare(a.tightness(), b.tightness()) }), nil
	}
	for _, c := range some {
		c.Merit = c.tightness() * math.Pow(max(c.modularity, 1e-6), balance*p.width)
	}
	err := p.vote(finalSharpness)
	sound := func(c *Candidate) bool { return c.Rivals(some[0]) && p.Evidence(c) >= 1 }
	return cmp.Or(p.Best(sound), p.Best(func(*Candidate) bool { return true })), err
}

func (p *Panel) fit(c *Candidate, steps int) *mixture.Mixture {
	data := mixture.Data{X: p.cloud.X, Weight: p.cloud.Weight, Blur: p.cloud.Blur, Rounding: 1}
	return mixture.Fit(p.env, data, c.Label, c.K, steps)
}

// Polish returns the partition that a few steps of a mixture make of c, or c if
// that loses a cluster or there is no cloud. More steps would fit the tails.
func (p *Panel) Polish(c *Candidate) *Candidate {
	if p.cloud == nil {
		return c
	}
	const steps = 5
	m, label := p.fit(c, steps), make([]int32, len(c.Label))
	if m.Classify(p.cloud.X, label, nil); graph.Renumber(slices.Clone(label)) < c.K {
		return c
	}
	polished := p.measure(label, c.K)
	polished.mixture, polished.proposer = m, c.proposer
	return polished
}

// MixtureOf returns a model by which rows outside the cloud can join a candidate's clusters.
func (p *Panel) MixtureOf(c *Candidate) *mixture.Mixture {
	if c.mixture == nil {
		c.mixture = p.fit(c, 1)
	}
	return c.mixture
}
