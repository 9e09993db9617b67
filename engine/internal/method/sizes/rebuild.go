package sizes

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights"
)

// builder makes solutions of partitions that all have the same outliers.
type builder struct {
	p   *problem.Problem
	net *kernel.Network
	// kept lists the nodes that are not outliers, and inner is the diffusion on those.
	kept  []int32
	inner weights.Partition
}

// rebuild returns the solution whose labels are the given ones, in place of one that was found.
func rebuild(p *problem.Problem, net *kernel.Network, found *problem.Solution, label []int32, k int) (*problem.Solution, error) {
	b := &builder{p: p, net: net, kept: slices.DeleteFunc(graph.Nodes(p.N), func(v int32) bool { return label[v] < 0 })}
	if b.inner.Graph, b.inner.Pi = net.Graph, net.Pi; len(b.kept) < p.N {
		b.inner.Graph, b.inner.Pi = net.Graph.Subgraph(b.kept), graph.Gather(net.Pi, b.kept)
	}
	m, err := b.weigh(label, k)
	if err != nil {
		return nil, err
	}
	s, err := b.level(m, label, found)
	if err != nil {
		return nil, err
	}
	s.Converged, s.Components, s.Embedding, s.Axes = found.Converged, found.Components, found.Embedding, found.Axes
	for _, c := range found.Spectrum {
		if c.Chosen = c.K == k; c.Chosen {
			c.MinCertainty = slices.Min(s.Certainty)
		}
		s.Spectrum = append(s.Spectrum, c)
	}
	for _, fact := range found.Facts {
		if fact.Name == "evidence" || fact.Name == "next_k" { // they speak of other clusters
			fact.Value = nil
		}
		s.Facts = append(s.Facts, fact)
	}
	if !p.Opts.Tree || found.Stability == nil {
		return s, nil
	}
	levels := slices.Concat(found.Finer, []*problem.Solution{found}, found.Coarser)
	slices.Reverse(levels[:len(found.Finer)])
	if err := b.addCoarser(s, slices.Clone(label), levels); err != nil {
		return nil, err
	}
	slices.Reverse(levels)
	return s, b.addFiner(s, label, levels)
}

// shares returns the chance that a walk from each node ends in the core of each of k clusters.
func (b *builder) shares(label []int32, k int) (membership.Matrix, error) {
	partition := b.inner
	partition.K, partition.Label = k, graph.Gather(label, b.kept)
	m, err := weights.Shares(b.p.Env, partition)
	if err == nil {
		err = b.p.Env.Fits("the weights", 2*membership.RowBytes(k)*int64(b.p.N))
	}
	if err != nil {
		return m, err
	}
	return m.Pick(graph.Places(b.kept, b.p.N)), nil
}

// weigh is [builder.shares], with the weight in a node's own cluster raised where it is not the strongest.
func (b *builder) weigh(label []int32, k int) (membership.Matrix, error) {
	const lead = 1.01
	m, err := b.shares(label, k)
	if err != nil {
		return m, err
	}
	return membership.Build(b.p.Env, k, b.p.N, func(v int, sum *membership.Sum) {
		if label[v] >= 0 {
			sum.AddRow(&m, v, 1)
			if own, most := m.At(v, label[v]), slices.Max(sum.Weights); own < most || own <= 0.5 {
				sum.Add(label[v], lead*most-own)
			}
		}
	})
}

// level describes some weights. A cluster's stability is that of its best match
// in a level that was found, times their Jaccard overlap.
func (b *builder) level(m membership.Matrix, label []int32, found *problem.Solution) (*problem.Solution, error) {
	s := &problem.Solution{Certainty: []float64{1}, Objective: math.NaN()}
	if s.Adopt(m, b.p.N); found.Stability != nil {
		match, overlap := b.match(label, m.K, labelsOf(found, b.p.N), found.K)
		for c, old := range match {
			s.Stability = append(s.Stability, overlap[c]*found.Stability[old])
		}
	}
	return s, weights.Describe(b.p.Env, b.net, s)
}

// match returns, for each of k clusters, that of so many others which has the most of its items, and their Jaccard overlap.
func (b *builder) match(label []int32, k int, other []int32, others int) (match []int32, overlap []float64) {
	groups, shared := graph.Group(label, k), membership.NewTally(others)
	sizes, otherSizes := groups.Sum(b.p.Count), graph.Group(other, others).Sum(b.p.Count)
	match, overlap = make([]int32, k), make([]float64, k)
	for c := range k {
		for _, v := range groups.Of(c) {
			if other[v] >= 0 {
				shared.Add(other[v], b.p.Count[v])
			}
		}
		for _, best := range shared.Largest(1) {
			match[c], overlap[c] = best, shared.Sums[best]/(sizes[c]+otherSizes[best]-shared.Sums[best])
		}
		shared.Reset()
	}
	return match, overlap
}

// addCoarser groups the clusters by the levels that were found, from the finest of those on.
func (b *builder) addCoarser(s *problem.Solution, label []int32, levels []*problem.Solution) error {
	below := s
	for _, found := range levels {
		parent, _ := b.match(label, below.K, labelsOf(found, b.p.N), found.K)
		k := graph.Renumber(parent)
		if k < 2 || tuning.Differs*float64(max(k, found.K)) > float64(below.K) || len(s.Coarser) == tuning.Levels {
			continue
		}
		for _, v := range b.kept {
			label[v] = parent[label[v]]
		}
		below.Parent = parent
		m, err := weights.Regroup(b.p.Env, below.Matrix(), b.p.N, parent, k)
		if err == nil {
			below, err = b.level(m, label, found)
		}
		if err != nil {
			return err
		}
		s.Coarser = append(s.Coarser, below)
	}
	return nil
}

// addFiner divides the clusters by the levels that were found, from the coarsest of those on.
func (b *builder) addFiner(s *problem.Solution, label []int32, levels []*problem.Solution) error {
	above := s
	for _, found := range levels {
		if len(s.Finer) == tuning.Levels || found.K < 2 {
			continue
		}
		child, parent := b.children(label, above.K, labelsOf(found, b.p.N), found.K)
		if float64(len(parent)) < tuning.Differs*float64(above.K) {
			continue
		}
		shares, err := b.shares(child, len(parent))
		if err != nil {
			return err
		}
		m, kept, err := weights.Split(b.p.Env, above.Matrix(), &shares, parent, label)
		if err != nil || len(kept) == above.K {
			return err
		}
		if above, err = b.level(m, label, found); err != nil {
			return err
		}
		above.Parent, s.Finer = graph.Gather(parent, kept), append(s.Finer, above)
	}
	return nil
}

// children divides each of k clusters by another partition. A sliver that a border
// cut from one of its groups is no child, and goes to the children that it touches.
func (b *builder) children(label []int32, k int, other []int32, others int) (child, parent []int32) {
	const sliver = 0.25 // of the cluster, and of the other group
	groups, shared, number := graph.Group(label, k), membership.NewTally(others), make([]int32, others)
	sizes, otherSizes := groups.Sum(b.p.Count), graph.Group(other, others).Sum(b.p.Count)
	child = slices.Repeat([]int32{-1}, b.p.N)
	for c := range k {
		for _, v := range groups.Of(c) {
			shared.Add(max(other[v], 0), b.p.Count[v])
		}
		first := int32(len(parent))
		for rank, o := range shared.Largest(others) {
			if number[o] = -1; rank == 0 || shared.Sums[o] >= sliver*min(sizes[c], otherSizes[o]) {
				number[o], parent = int32(len(parent)), append(parent, int32(c))
			}
		}
		shared.Reset()
		var queue []int32
		for _, v := range groups.Of(c) {
			if child[v] = number[max(other[v], 0)]; child[v] >= 0 {
				queue = append(queue, v)
			}
		}
		for ; len(queue) > 0; queue = queue[1:] {
			to, _ := b.net.Graph.Row(int(queue[0]))
			for _, j := range to {
				if label[j] == int32(c) && child[j] < 0 {
					child[j], queue = child[queue[0]], append(queue, j)
				}
			}
		}
		for _, v := range groups.Of(c) {
			child[v] = max(child[v], first)
		}
	}
	return child, parent
}
