package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// prepared is a problem with what it takes to return to the items.
type prepared struct {
	*problem
	// node has each item's node, or −1 for an item that is missing.
	node  []int32
	prior []float64 // each item's weight, or nil
	notes []string  // warnings about the data

	// These are nil for an edge list.
	table     *features.Table
	transform *features.Transform
}

func (t *Table) prepare(env *work.Env, opts Options) (*prepared, error) {
	table, err := t.checked()
	if err != nil {
		return nil, err
	}
	env.Report("features", 0)
	env.Held += table.Bytes() + 8*int64(len(t.Weights))
	learned, err := features.Learn(env, table, features.Settings{
		Missing: opts.Missing, Scale: opts.Scale, Metric: opts.Metric, KeepOrigin: opts.Kernel == "linear",
	})
	if err != nil {
		return nil, err
	}
	nodes, err := learned.Nodes(env)
	if err != nil {
		return nil, err
	}
	env.Held += 4*int64(cap(nodes.Points.X)) + 4*int64(table.Rows) + 16*int64(nodes.Points.N)
	if nodes.Points.N > 1 {
		env.Report("features", 0.5)
		order, err := neighbors.Order(env, nodes.Points)
		if err != nil {
			return nil, err
		}
		if err := nodes.Permute(env, order); err != nil {
			return nil, err
		}
	}
	if sigma := opts.Sigma * learned.Unit; opts.Sigma > 0 && (sigma == 0 || math.IsInf(sigma, 0)) {
		return nil, fmt.Errorf("sigma=%g is out of all proportion to the columns, whose values spread over about %.0e", opts.Sigma, 1/learned.Unit)
	}
	opts.Scale, opts.Sigma = learned.Scale, opts.Sigma*learned.Unit
	in := &prepared{
		problem: &problem{env: env, opts: opts, n: nodes.Points.N, count: nodes.Count, points: nodes.Points, unit: learned.Unit},
		node:    nodes.Of, prior: t.Weights, notes: learned.Warnings, table: table, transform: learned.Transform,
	}
	return in, in.weigh(t.ItemName)
}

func (e *Edges) prepare(env *work.Env, opts Options) (*prepared, error) {
	if e == nil {
		return nil, errNoData
	}
	p, node, warnings, err := edgeProblem(env, e, opts)
	if err != nil {
		return nil, err
	}
	p.unit, p.count = cmp.Or(p.unit, 1), make([]float64, p.n)
	for _, v := range node {
		if v >= 0 {
			p.count[v]++
		}
	}
	in := &prepared{problem: p, node: node, prior: e.Weights, notes: warnings}
	return in, in.weigh(e.ItemName)
}

// widestWeights bounds the ratio of two prior weights. Beyond it the lighter
// item is lost in the round-off of any sum with the heavier.
const widestWeights = 1e15

// weigh checks the prior weights of the items that take part, and sets the masses.
func (in *prepared) weigh(itemName func(int) string) error {
	in.mass, in.meanWeight, in.weighted = slices.Clone(in.count), 1, in.prior != nil
	if !in.weighted || in.n == 0 {
		return nil
	}
	if len(in.prior) != len(in.node) {
		return fmt.Errorf("there are %d weights for %d items", len(in.prior), len(in.node))
	}
	least, most := math.Inf(1), 0.0
	start := make([]int, in.n+1)
	for item, v := range in.node {
		if v < 0 {
			continue
		}
		w := in.prior[item]
		if !(w > 0 && w <= math.MaxFloat64) {
			return fmt.Errorf("item %s has weight %v; a weight must be a positive number", (&features.Table{ItemName: itemName}).Name(item), w)
		}
		least, most = min(least, w), max(most, w)
		start[v+1]++
	}
	if most/least > widestWeights {
		return fmt.Errorf("the weights run from %g to %g; the limit on their ratio is %g", least, most, widestWeights)
	}
	// A node's weights are added in order of size, as the order of its items
	// must not matter.
	for v := range in.n {
		start[v+1] += start[v]
	}
	byNode, next := make([]float64, start[in.n]), slices.Clone(start)
	for item, v := range in.node {
		if v >= 0 {
			byNode[next[v]] = in.prior[item] / most
			next[v]++
		}
	}
	mean := 0.0
	for v := range in.mass {
		own := byNode[start[v]:start[v+1]]
		slices.Sort(own)
		in.mass[v] = 0
		for _, w := range own {
			in.mass[v] += w
		}
		mean += in.mass[v]
	}
	mean /= float64(len(byNode))
	for v := range in.mass {
		in.mass[v] /= mean
	}
	in.meanWeight = mean * most
	return in.env.Err()
}
