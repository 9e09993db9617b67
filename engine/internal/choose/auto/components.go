package auto

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/survey"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// gatherComponents is select=auto on far more components than clusters. Each
// cluster is a set of whole components, so every weight is 0 or 1, and Φ is 0.
func gatherComponents(p *problem.Problem, net *problem.Network, in survey.Input, kept []int32) (*problem.Solution, error) {
	k, n := cmp.Or(p.Opts.K, p.Opts.MaxK), in.Graph.N
	if err := p.Env.Fits("the weights", 8*int64(n+p.N)*int64(k)); err != nil {
		return nil, err
	}
	label, count := in.Graph.Components()
	rows := graph.Group(label, count).Sum(in.Terrain.Rows)
	var links []graph.Edge
	if net.Adaptive != nil {
		component := func(node int32) int32 {
			if kept != nil {
				at, _ := slices.BinarySearch(kept, node)
				return label[at]
			}
			return label[node]
		}
		for _, e := range net.Adaptive.Links {
			links = append(links, graph.Edge{A: component(e.A), B: component(e.B), W: e.W})
		}
	}
	cluster := gatherNearest(rows, links, k)
	s := &problem.Solution{K: k, Weights: make([]float64, n*k), Certainty: slices.Repeat([]float64{1}, k), Converged: true, Warnings: []string{tooManyGroups(p)}}
	for i, c := range label {
		s.Weights[i*k+cluster[c]] = 1
	}
	return s.AmongOutliers(kept, p.N), p.Env.Err()
}

// gatherNearest puts parts of the given sizes into k clusters. It follows the
// links, shortest first but for a mild preference for small parts, so that one
// remote part does not keep a cluster. What no link joins shares the last cluster.
func gatherNearest(rows []float64, links []graph.Edge, k int) (cluster []int) {
	sets, size := graph.NewSets(len(rows)), slices.Clone(rows)
	cost := func(e graph.Edge) float64 {
		return e.W * math.Pow(min(size[sets.Find(e.A)], size[sets.Find(e.B)]), 0.25)
	}
	var queue linkQueue
	for _, e := range links {
		heap.Push(&queue, pricedLink{e, cost(e)})
	}
	for left := len(rows); left > k && len(queue) > 0; {
		if now := cost(queue[0].Edge); now > queue[0].cost { // its ends have grown
			queue[0].cost = now
			heap.Fix(&queue, 0)
			continue
		}
		a, b := sets.Find(queue[0].A), sets.Find(queue[0].B)
		if heap.Pop(&queue); sets.Join(a, b) {
			size[min(a, b)] = size[a] + size[b]
			left--
		}
	}
	group, count := sets.Labels()
	total, order := graph.Group(group, count).Sum(rows), make([]int, count)
	for g := range order {
		order[g] = g
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(total[b], total[a]) })
	rank := make([]int, count)
	for r, g := range order {
		rank[g] = min(r, k-1)
	}
	for _, g := range group {
		cluster = append(cluster, rank[g])
	}
	return cluster
}

type pricedLink struct {
	graph.Edge
	cost float64
}

// linkQueue is a heap, cheapest first.
type linkQueue []pricedLink

func (q *linkQueue) Len() int           { return len(*q) }
func (q *linkQueue) Less(i, j int) bool { return (*q)[i].cost < (*q)[j].cost }
func (q *linkQueue) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *linkQueue) Push(link any)      { *q = append(*q, link.(pricedLink)) }
func (q *linkQueue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}
