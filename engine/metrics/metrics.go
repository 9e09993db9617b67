// Package metrics scores a clustering against known classes.
//
// Count each item's class and cluster in a [Contingency], then ask it for any
// of the scores. The matching behind the misclassification rate is written
// here because gonum has no assignment solver.
package metrics

import (
	"math"
	"slices"
)

// Contingency counts the items of each class in each cluster. Its zero value
// is empty and ready to use. Every score of an empty table is NaN.
type Contingency[L comparable] struct {
	classes, clusters margin[L]
	cells             map[[2]int]int64
	n                 int64
}

// margin numbers the labels of one side and counts their items.
type margin[L comparable] struct {
	index map[L]int
	sizes []int64
}

func (m *margin[L]) add(label L) int {
	i, ok := m.index[label]
	if !ok {
		if m.index == nil {
			m.index = map[L]int{}
		}
		i = len(m.sizes)
		m.index[label] = i
		m.sizes = append(m.sizes, 0)
	}
	m.sizes[i]++
	return i
}

// Add counts one item.
func (c *Contingency[L]) Add(class, cluster L) {
	if c.cells == nil {
		c.cells = map[[2]int]int64{}
	}
	c.cells[[2]int{c.classes.add(class), c.clusters.add(cluster)}]++
	c.n++
}

// Len returns the number of items.
func (c *Contingency[L]) Len() int64 { return c.n }

// ARI returns the adjusted Rand index of Hubert and Arabie: 1 for equal
// partitions and 0, on average, for unrelated ones.
func (c *Contingency[L]) ARI() float64 {
	if c.n == 0 {
		return math.NaN()
	}
	both, classOnly, clusterOnly, neither := c.pairs()
	if classOnly == 0 && clusterOnly == 0 {
		return 1
	}
	return 2 * (both*neither - classOnly*clusterOnly) /
		((both+classOnly)*(classOnly+neither) + (both+clusterOnly)*(clusterOnly+neither))
}

// Rand returns the share of pairs of items on which the partitions agree.
func (c *Contingency[L]) Rand() float64 {
	switch c.n {
	case 0:
		return math.NaN()
	case 1:
		return 1
	}
	both, classOnly, clusterOnly, neither := c.pairs()
	return (both + neither) / (both + classOnly + clusterOnly + neither)
}

// pairs counts the pairs of items by what they share.
func (c *Contingency[L]) pairs() (both, classOnly, clusterOnly, neither float64) {
	within := func(sizes ...int64) (sum int64) {
		for _, n := range sizes {
			sum += n * (n - 1) / 2
		}
		return sum
	}
	cell, class, cluster := within(c.cellSizes()...), within(c.classes.sizes...), within(c.clusters.sizes...)
	return float64(cell), float64(class - cell), float64(cluster - cell), float64(within(c.n) - class - cluster + cell)
}

// NMI returns the mutual information of classes and clusters over the
// arithmetic mean of their entropies: 1 for equal partitions, 0 for
// independent ones.
func (c *Contingency[L]) NMI() float64 {
	if c.n == 0 {
		return math.NaN()
	}
	sum := c.entropy(c.classes.sizes) + c.entropy(c.clusters.sizes)
	if sum == 0 {
		return 1
	}
	return min(max(2*(sum-c.entropy(c.cellSizes()))/sum, 0), 1)
}

// Perplexity returns 2^H(class|cluster), the effective number of classes in a
// cluster (Arora, Gupta, Kapila and Fazel 2013, Section 4.2.3). The best is 1.
func (c *Contingency[L]) Perplexity() float64 {
	if c.n == 0 {
		return math.NaN()
	}
	return math.Exp2(max(c.entropy(c.cellSizes())-c.entropy(c.clusters.sizes), 0))
}

// Misclassification returns the share of items outside the best one-to-one
// matching of clusters to classes (the same paper, Section 4.2.2).
func (c *Contingency[L]) Misclassification() float64 {
	if c.n == 0 {
		return math.NaN()
	}
	matched := bestMatching(c.cells, len(c.classes.sizes), len(c.clusters.sizes))
	return float64(c.n-matched) / float64(c.n)
}

// entropy is in bits. It adds in order of size, so that no score depends on the
// order of the items.
func (c *Contingency[L]) entropy(sizes []int64) (h float64) {
	for _, size := range slices.Sorted(slices.Values(sizes)) {
		p := float64(size) / float64(c.n)
		h -= p * math.Log2(p)
	}
	return h
}

func (c *Contingency[L]) cellSizes() []int64 {
	sizes := make([]int64, 0, len(c.cells))
	for _, n := range c.cells {
		sizes = append(sizes, n)
	}
	return sizes
}
