package gap

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights/uncertainty"
)

// graphParts is the connected components of a network (Appendix A 2).
type graphParts struct {
	p     *problem.Problem
	net   *kernel.Network
	count int
	label []int32
	items []float64 // in each part
}

func partsOf(p *problem.Problem, net *kernel.Network) *graphParts {
	label, items := net.Parts(p)
	return &graphParts{p: p, net: net, count: len(items), label: label, items: items}
}

// merge makes k clusters of more than k parts, which the papers do not provide
// for. The k largest parts are the clusters, and each other part joins the one
// that it reaches by the shortest links. A part that reaches none is outliers
// or, if those are kept, is shared among the clusters by their sizes.
func (parts *graphParts) merge(k int) (*problem.Solution, error) {
	p := parts.p
	if err := p.Env.Fits("the weights", 8*int64(p.N)*int64(k)); err != nil {
		return nil, err
	}
	cluster, err := parts.attach(k)
	if err != nil {
		return nil, err
	}
	share, total := make([]float64, k), 0.0
	for part, c := range cluster {
		if c >= 0 {
			share[c] += parts.items[part]
			total += parts.items[part]
		}
	}
	s := &problem.Solution{K: k, Weights: make([]float64, p.N*k), Outlier: make([]bool, p.N), Converged: true}
	for v, part := range parts.label {
		switch c := cluster[part]; {
		case c >= 0:
			s.Weights[v*k+c] = 1
		case p.Opts.Outliers == "keep":
			for c := range k {
				s.Weights[v*k+c] = share[c] / total
			}
		default:
			s.Outlier[v] = true
		}
	}
	s.Warnings = []string{fmt.Sprintf("the graph has %d disconnected parts, so the %d clusters are its largest parts, with the others attached where they can be",
		parts.count, k)}
	s.Certainty, s.Objective, err = uncertainty.Certainties(p.Env, s.Weights, k, parts.net.Pi)
	return s, err
}

// attach returns each part's cluster, or −1.
func (parts *graphParts) attach(k int) ([]int, error) {
	links, err := parts.links()
	if err != nil {
		return nil, err
	}
	order, rank := make([]int, parts.count), make([]int32, parts.count)
	for part := range order {
		order[part] = part
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(parts.items[b], parts.items[a]) })
	for r, part := range order {
		rank[part] = int32(r)
	}
	// A set is named by its lowest rank, which is below k if it holds a cluster.
	sets := graph.NewSets(parts.count)
	for _, link := range links {
		a, b := sets.Find(rank[parts.label[link.A]]), sets.Find(rank[parts.label[link.B]])
		if int(max(a, b)) >= k {
			sets.Join(a, b)
		}
	}
	cluster := make([]int, parts.count)
	for part := range cluster {
		if cluster[part] = int(sets.Find(rank[part])); cluster[part] >= k {
			cluster[part] = -1
		}
	}
	return cluster, nil
}

// links returns pairs of nodes in different parts, the closest first.
func (parts *graphParts) links() ([]graph.Edge, error) {
	p := parts.p
	if p.Points != nil {
		return neighbors.Bridges(p.Env, p.Points, parts.label, parts.count)
	}
	var links []graph.Edge
	for i := range p.N {
		to, value := p.Edges.Row(i)
		for e, j := range to {
			if parts.label[i] < parts.label[j] {
				links = append(links, graph.Edge{A: int32(i), B: j, W: value[e]})
			}
		}
	}
	if graph.SortEdges(links); !p.Distances {
		slices.Reverse(links)
	}
	return links, p.Env.Err()
}
