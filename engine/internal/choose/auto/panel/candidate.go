package panel

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/judge"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/mixture"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

// Candidate is a partition of the panel's nodes.
type Candidate struct {
	K     int
	Label []int32
	// Apart is its silhouette or, on a network, its cohesion.
	Apart float64
	// Merit is its modularity times the square of Apart, and in many dimensions times
	// its breadth. Where edges were observed it is what it saves in describing them,
	// times Apart: many edges support a fine level.
	Merit float64

	proposer            int
	modularity, breadth float64
	votes               float64 // its agreement with the others, weighed by their merit
	leads               bool
	weighed             *weight
	digest              judge.Digest
	mixture             *mixture.Mixture // set if that is where the labels come from
}

// Measure makes a candidate of some labels, which it renumbers.
func (p *Panel) Measure(label []int32) *Candidate { return p.measure(label, graph.Renumber(label)) }

func (p *Panel) measure(label []int32, k int) *Candidate {
	c := &Candidate{K: k, Label: label, breadth: 1, digest: judge.DigestOf(label, k)}
	if k < 2 {
		return c
	}
	if p.cloud != nil {
		c.Apart, c.modularity = judge.Silhouette(p.cloud, label, k), judge.Loyalty(p.cloud, label, k)
		if p.width > 0 {
			c.breadth = math.Pow(max(1e-3, judge.Breadth(p.cloud, label, k)), p.width)
		}
		c.Merit = c.tightness() * c.breadth
		return c
	}
	flow := judge.FlowOf(p.graph, label, k)
	c.Apart, c.modularity = flow.Cohesion(), flow.Modularity()
	if c.Merit = c.tightness(); p.observed {
		gain, cost := judge.Planted(p.graph, flow, label)
		// Where nothing is saved the partitions still need an order.
		c.Merit, c.weighed = max(gain-cost, gain/10, 1e-9)*max(c.Apart, 1e-3), &weight{evidence: gain / cost}
	}
	return c
}

func (c *Candidate) tightness() float64 {
	return max(c.modularity, 1e-6) * math.Pow(max(c.Apart, 1e-3), 2)
}

type weight struct{ evidence, weakest float64 }

// weigh measures dips only when they are first asked for, as that is dear, and only for a leader.
func (p *Panel) weigh(c *Candidate) weight {
	if c.weighed == nil && (p.cloud == nil || !c.leads) {
		return weight{}
	}
	if c.weighed == nil {
		dips := judge.DipsOf(p.cloud, c.Label, c.K)
		c.weighed = &weight{dips.Evidence(), dips.Weakest()}
	}
	return *c.weighed
}

// Evidence is 1 where chance can no longer give such clusters. On a cloud it is 0 for all but the leaders of a vote.
func (p *Panel) Evidence(c *Candidate) float64 { return p.weigh(c).evidence }

// Weakest is the evidence of the least distinct cluster of a cloud.
func (p *Panel) Weakest(c *Candidate) float64 { return p.weigh(c).weakest }

// Leak is 1 less a candidate's cohesion on the panel's graph.
func (p *Panel) Leak(c *Candidate) float64 {
	if c.K < 2 {
		return 0
	}
	return 1 - judge.FlowOf(p.graph, c.Label, c.K).Cohesion()
}

// Rivals says whether c may displace a winner by its evidence. Small tight pockets
// have the deepest dips of all, and may not displace broad groups.
func (c *Candidate) Rivals(winner *Candidate) bool { return c.breadth >= 0.8*winner.breadth }

// Same is the agreement from which two partitions are the same answer.
const Same = 0.9

// Agreement is the adjusted Rand index of two candidates.
func Agreement(a, b *Candidate) float64 { return judge.Agreement(a.digest, b.digest) }
