// Package sizes is min_size and max_size. It changes an answer only if that breaks a bound.
//
// Clusters are then pooled with their neighbours until each pool can be cut, by itself, into
// parts of the right size. A cluster that is in no pool and needs no cut stays as it is.
package sizes

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights"
)

// limits are the bounds on a problem's clusters, and on their number.
type limits struct {
	problem.Bounds
	p            *problem.Problem
	fewest, most int
}

func limitsOf(p *problem.Problem) limits {
	l := limits{Bounds: p.Bounds, p: p, fewest: max(p.Opts.K, p.Opts.MinK, 1), most: max(p.Opts.K, p.Opts.MaxK)}
	if l.most == 0 {
		l.most = p.N
	}
	return l
}

// amount is the size of some nodes. Equal rows cannot be parted, so towards
// the least size a node counts for no more than that: it is its worth.
type amount struct{ worth, load float64 }

func (a amount) plus(b amount) amount  { return amount{a.worth + b.worth, a.load + b.load} }
func (a amount) minus(b amount) amount { return amount{a.worth - b.worth, a.load - b.load} }

func (l limits) size(v int32) amount {
	return amount{min(l.p.Count[v], max(l.Least, 1)), l.Loads(l.p)[v]}
}

func (l limits) total(nodes []int32) (sum amount) {
	for _, v := range nodes {
		sum = sum.plus(l.size(v))
	}
	return sum
}

// parts returns the fewest and the most clusters that arithmetic allows so much to make.
func (l limits) parts(a amount) (fewest, most int) {
	return max(1, int(math.Ceil(min(a.load/l.Most, math.MaxInt32)))), int(a.worth / max(l.Least, 1))
}

// excess is how far a cluster is from the bounds, as a share of them.
func (l limits) excess(a amount) float64 {
	return max(0, 1-a.worth/max(l.Least, 1)) + max(0, a.load/l.Most-1)
}

// Check refuses the bounds that arithmetic rules out.
func Check(p *problem.Problem) error {
	if p.Bounds.None() {
		return nil
	}
	l, items := limitsOf(p), floats.Sum(p.Count)
	fewest, most := l.parts(l.total(graph.Nodes(p.N)))
	largest, unit := floats.Max(l.Loads(p)), 1.0
	bound := fmt.Sprintf("%.0f items", l.Most)
	if l.OfMass {
		unit = p.MeanWeight
		bound = fmt.Sprintf("a weight of %.6g", l.Most*unit)
	}
	switch {
	case l.Least > l.Most && !l.OfMass:
		return problem.Unmetf(0, "min_size, %.0f items, is more than max_size, %s", l.Least, bound)
	case largest > l.Most:
		return problem.Unmetf(0, "max_size cannot be met: it allows %s, and a row with any that equal it comes to %.6g", bound, largest*unit)
	case p.Opts.Radius > 0:
		return nil
	case l.Least > items:
		return problem.Unmetf(0, "min_size=%.0f is more than the number of items, %.0f", l.Least, items)
	case l.Least*float64(l.fewest) > items:
		return problem.Unmetf(most, "min_size cannot be met: %d clusters of %.0f items need more than the %.0f that there are", l.fewest, l.Least, items)
	case most < l.fewest:
		return problem.Unmetf(most, "min_size cannot be met: equal rows share a cluster, which leaves enough for %d of %.0f items, not %d", most, l.Least, l.fewest)
	case fewest > l.most && p.Opts.K > 0:
		return problem.Unmetf(0, "max_size cannot be met: with at most %s each, it takes %d clusters, and k is %d", bound, fewest, l.most)
	case fewest > l.most:
		return problem.Unmetf(0, "max_size cannot be met: with at most %s each, it takes %d clusters, and max_k is %d; raise max_k", bound, fewest, l.most)
	case fewest > most:
		return problem.Unmetf(0, "min_size and max_size cannot both be met: with at most %s each, it takes %d clusters, and there are items for only %d of %.0f", bound, fewest, most, l.Least)
	}
	return nil
}

// Impose returns a solution that meets the bounds, which is s itself if that does. The network is that of s.
func Impose(p *problem.Problem, net *kernel.Network, s *problem.Solution) (*problem.Solution, error) {
	if p.Bounds.None() {
		return s, nil
	}
	l, label := limitsOf(p), labelsOf(s, p.N)
	small, large, clusters := 0, 0, graph.Group(label, s.K)
	for c := range s.K {
		if size := l.total(clusters.Of(c)); size.load > l.Most {
			large++
		} else if size.worth < l.Least {
			small++
		}
	}
	if small+large == 0 {
		return s, nil
	}
	p.Env.Report(stage, 0)
	held := 12*int64(len(net.Graph.To)) + int64(p.N)*(64+membership.RowBytes(s.K))
	p.Env.Held += held
	defer func() { p.Env.Held -= held }()
	if err := p.Env.Fits(stage, 12*int64(len(net.Graph.To))); err != nil {
		return nil, err
	}
	k, err := l.balance(net.Graph, label, s.K)
	if err != nil {
		return nil, err
	}
	sized, err := rebuild(p, net, s, label, k)
	if err != nil {
		return nil, err
	}
	// What was said of the clusters that were found holds only if they are as many.
	if sized.Warnings = changes(s.K, small, large); k == s.K {
		sized.Warnings.Add(s.Warnings...)
	}
	sized.Warnings.Add(net.Warnings...)
	return sized, nil
}

const stage = "meeting the sizes"

// changes words what was done to so many clusters that were found.
func changes(found, small, large int) (w problem.Warnings) {
	if small > 0 {
		w.Addf("%d of the %d groups that were found are under min_size: their items were pooled with a cluster that they touch, or are outliers", small, found)
	}
	if large > 0 {
		w.Addf("%d of the %d groups that were found are over max_size, so some clusters are compact parts of a group, with no valley between them", large, found)
	}
	return w
}

func labelsOf(s *problem.Solution, n int) []int32 {
	label := weights.Labels(s.Matrix(), n)
	for v := range label {
		if s.IsOutlier(v) {
			label[v] = -1
		}
	}
	return label
}

// Divide cuts each of k groups that is over the bound into the fewest compact parts, and returns how
// many there then are. The graph says which nodes are alike, and is needed only without points.
func Divide(p *problem.Problem, g *graph.Graph, label []int32, k int) (int, error) {
	l, groups := limitsOf(p), graph.Group(label, k)
	for c := range len(groups.Start) - 1 {
		nodes := groups.Of(c)
		size := l.total(nodes)
		fewest, most := l.parts(size)
		if fewest == 1 {
			continue
		}
		part, parts, err := l.cutAny(g, nodes, fewest, most)
		if err != nil {
			return 0, err
		}
		if part == nil {
			return 0, problem.Unmetf(0, "min_size and max_size cannot both be met: a group of %.0f items within the radius has no such parts", floats.Sum(graph.Gather(p.Count, nodes)))
		}
		for at, v := range nodes {
			if part[at] > 0 {
				label[v] = int32(k) + part[at] - 1
			}
		}
		k += parts - 1
	}
	return k, nil
}
