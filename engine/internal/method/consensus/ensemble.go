package consensus

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/mixture"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/spectral"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/tree"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
)

// ensemble is what trees are grown from: a sample, and many partitions of it.
// Numerous groups have no partitions. All their nodes are the sample, and their trees follow the graph.
type ensemble struct {
	ground *kernel.Ground
	basins *basins
	sample *sample.Sample
	propose.Proposals
}

func drawEnsemble(ground *kernel.Ground, b *basins) (e *ensemble, err error) {
	p := ground.Problem
	e = &ensemble{ground: ground, basins: b}
	from := sample.Source{Points: p.Points, Nodes: ground.Kept, Count: ground.Terrain.Rows, Mass: p.Mass, Spacing: ground.Terrain.Step, Grain: p.MeanGrain()}
	if ground.Kept != nil {
		from.Mass = graph.Gather(p.Mass, ground.Kept)
	}
	if b.kind == numerous {
		e.sample = sample.Whole(b.pieces.Flux, from)
		return e, nil
	}
	p.Env.Report("proposals", 0)
	if p.Points == nil || ground.Graph.N < fewestNodes {
		e.sample = sample.Whole(ground.Graph, from)
	} else if e.sample, err = sample.Draw(p.Env, from, graph.Group(b.label, b.k)); err != nil {
		return nil, err
	}
	var slow [][]int32
	for _, c := range b.candidates() {
		slow = append(slow, b.slow.Labels(c, e.sample.Node))
	}
	k := p.Opts.K
	if k == 1 || b.suffice(ground) {
		k = 0 // only the other levels are wanted
	}
	scales := tuning.Scales
	if b.kind == shape || k > 0 && ground.Graph.N > largeTable {
		scales = tuning.FewScales
	}
	if b.kind == table && ground.Graph.N > largeTable {
		scales = scales * tuning.LargeShare / 100
	}
	e.Proposals, err = propose.Gather(p.Env, e.sample, scales, k, slow)
	return e, err
}

// candidates lists the partitions of the slow eigenvectors.
func (b *basins) candidates() []*spectral.Candidate {
	if b.slow == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(b.slow.Best), func(c *spectral.Candidate) bool { return c == nil })
}

// rows returns the labels of the sample, given those of all the nodes.
func (e *ensemble) rows(label []int32) []int32 { return graph.Gather(label, e.sample.Node) }

// grown is a tree, and the consensus behind it if there is one.
type grown struct {
	*tree.Tree
	consensus *tree.Consensus
	sample    *sample.Sample
}

// link grows a tree that can be cut into k clusters, and that keeps the given partitions of the sample.
func (e *ensemble) link(votes tree.Ensemble, k int, keep ...[]int32) (t *grown, err error) {
	t = &grown{sample: e.sample}
	env := e.ground.Problem.Env
	env.Report("tree", 0)
	part, count := tree.Meet(keep...)
	if len(votes) > 0 {
		if t.consensus, err = tree.Gather(env, e.sample, votes, part, k); err == nil {
			t.Tree, err = tree.Link(env, t.consensus.Leaves, keep...)
		}
		if rows := len(e.sample.Node); err == nil && 2*rows < e.ground.Graph.N {
			t.Sliver = tuning.SliverRows * floats.Sum(e.sample.Items) / float64(rows)
		}
		return t, err
	}
	if k > count && e.basins.pieces != nil {
		part, count = tree.Meet(part, e.basins.pieces.Piece)
	}
	if k > count/2 && k > int(slices.Max(keep[0]))+1 { // too few pieces to choose among
		part, count = graph.Nodes(len(part)), len(part)
	}
	if e.sample.View == nil {
		t.Tree, err = onGraph(e.ground, e.sample.Graph, part, count, keep...)
		return t, err
	}
	leaves, err := tree.OnGraph(env, e.sample.Graph, e.sample.Items, part, count)
	if err == nil {
		t.Tree, err = tree.Link(env, leaves, keep...)
	}
	return t, err
}

// stability is that of each cluster of a cut. Without an ensemble, it is the share of the cluster's links that stay inside it.
func (t *grown) stability(cut []int32, k int) []float64 {
	if t.consensus != nil {
		return t.consensus.Stability(cut, k)
	}
	flow := sample.FlowOf(t.sample.Graph, cut, k)
	for a, volume := range flow.Volume {
		if volume > 0 {
			flow.Inside[a] /= volume
		} else {
			flow.Inside[a] = 1
		}
	}
	return flow.Inside
}

// extend carries a cut of the sample to every node, within the parts of a coarser
// partition. On a table, a mixture redraws the borders inside each part. It gives the margins
// too, which are at most the part's own.
func (e *ensemble) extend(parent []int32, parentMargin []float64, cut []int32, k int) (label []int32, margin []float64, err error) {
	s, env := e.sample, e.ground.Problem.Env
	if s.View == nil {
		return cut, nil, nil
	}
	parts := int(slices.Max(parent)) + 1
	nodes, rows := graph.Group(parent, parts), graph.Group(e.rows(parent), parts)
	label, margin = make([]int32, len(parent)), slices.Repeat([]float64{1}, len(parent))
	copy(margin, parentMargin)
	for part := range parts {
		own := graph.Gather(cut, rows.Of(part))
		clusters := slices.Compact(slices.Sorted(slices.Values(own)))
		if len(clusters) == 1 {
			for _, v := range nodes.Of(part) {
				label[v] = clusters[0]
			}
			continue
		}
		for at, c := range own {
			own[at] = int32(slices.Index(clusters, c))
		}
		data := mixture.Data{X: dense.Pick(s.X, rows.Of(part)), Weight: graph.Gather(s.Weight, rows.Of(part)), Blur: s.Blur}
		m, members := mixture.Fit(env, data, own, len(clusters)), nodes.Of(part)
		err = env.For(len(members), dense.Grain, func(lo, hi, _ int) {
			x, best, odds := dense.New(hi-lo, s.X.Cols), make([]int32, hi-lo), make([]float64, hi-lo)
			s.Place(x, members[lo:hi])
			m.Classify(x, best, odds)
			for at, v := range members[lo:hi] {
				label[v], margin[v] = clusters[best[at]], min(margin[v], math.Tanh(odds[at]/2)) // which is 2p − 1
			}
		})
		if err != nil {
			return nil, nil, err
		}
	}
	// A mixture can drain a cluster that it does not suit.
	const drained = 0.25
	before, after := graph.Group(cut, k).Sum(s.Items), graph.Group(e.rows(label), k).Sum(s.Items)
	for c := range k {
		if after[c] < drained*before[c] {
			for at, v := range s.Node {
				if label[v] != cut[at] {
					label[v], margin[v] = cut[at], 0
				}
			}
			break
		}
	}
	return label, margin, nil
}
