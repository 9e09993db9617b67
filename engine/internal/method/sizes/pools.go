package sizes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// balance changes the labels of k clusters so that they meet the limits, and returns their new number.
func (l limits) balance(g *graph.Graph, label []int32, k int) (int, error) {
	found, touching := slices.Clone(label), l.touching(g)
	// Outliers are taken back only if the bounds cannot be met without them.
	l.dropIslets(touching, label)
	if count, err := l.pool(g, touching, label, k); count > 0 || err != nil {
		return count, err
	}
	if slices.Contains(label, -1) {
		for v, c := range found {
			if label[v] = c; c < 0 {
				label[v] = int32(k)
			}
		}
		if count, err := l.pool(g, touching, label, k+1); count > 0 || err != nil {
			return count, err
		}
	}
	const why = "cannot be met: no way was found to share out the rows, as equal rows share a cluster and weights cannot be divided"
	if math.IsInf(l.Most, 1) {
		return 0, problem.Unmetf(l.fewest-1, "min_size %s", why)
	}
	return 0, problem.Unmetf(0, "max_size %s", why)
}

// touching returns the graph without the faint edges by which distances also link groups that are far apart.
func (l limits) touching(g *graph.Graph) *graph.Graph {
	const faint = 1e-3 // of the heaviest edge, at both ends
	if l.p.ListsSimilarities() {
		return g
	}
	bar, firm := make([]float64, g.N), &graph.Graph{N: g.N, Start: g.Start, To: g.To, W: make([]float64, len(g.W))}
	for v := range bar {
		if _, w := g.Row(v); len(w) > 0 {
			bar[v] = faint * floats.Max(w)
		}
	}
	for v := range bar {
		for e := g.Start[v]; e < g.Start[v+1]; e++ {
			if g.W[e] > min(bar[v], bar[g.To[e]]) {
				firm.W[e] = g.W[e]
			}
		}
	}
	return firm
}

// dropIslets makes outliers of the groups that have too few items, and touch no other.
func (l limits) dropIslets(touching *graph.Graph, label []int32) {
	if l.p.Opts.Outliers == "keep" {
		return
	}
	island, count := touching.Components()
	items := graph.Group(island, count).Sum(l.p.Count)
	// A cluster that is large enough keeps all of its rows, whether or not they touch.
	sizes := graph.Group(label, int(slices.Max(label))+1).Sum(l.p.Count)
	for v, c := range label {
		if c >= 0 && items[island[v]] < l.Least && sizes[c] < l.Least {
			label[v] = -1
		}
	}
}

// pool is one or more clusters that are cut together.
type pool struct {
	amount
	clusters     []int32
	fewest, most int
	// parts is the number to cut it into, and part has that of each node once it is cut.
	parts       int
	nodes, part []int32
}

// pools are the clusters as they are being pooled.
type pools struct {
	limits
	all []*pool
	// of has the pool of each cluster, and between the edges between the clusters.
	of       []*pool
	clusters graph.Groups
	between  *graph.Graph
	centres  [][]float64
	flux     *membership.Tally
}

// pool pools and cuts k clusters, and relabels their nodes. It returns 0 if it finds no way.
func (l limits) pool(g, touching *graph.Graph, label []int32, k int) (int, error) {
	ps, err := l.newPools(touching, label, k)
	if err != nil {
		return 0, err
	}
	// A pool that should be cut, and cannot, has a few large nodes. More rows give it more ways.
	const patience = 3
	for failures := 0; ps.plan(); failures++ {
		failed, err := ps.cutAll(g)
		switch {
		case err != nil:
			return 0, err
		case failed == nil:
			return ps.relabel(label), nil
		case len(ps.all) == 1:
			return 0, nil
		}
		for ps.widen(failed); failures >= patience && len(ps.all) > 1; {
			ps.join(failed, ps.all[max(0, 1-slices.Index(ps.all, failed))])
		}
	}
	return 0, l.p.Env.Err()
}

func (l limits) newPools(touching *graph.Graph, label []int32, k int) (ps *pools, err error) {
	ps = &pools{limits: l, of: make([]*pool, k+1), clusters: graph.Group(label, k), flux: membership.NewTally(k), centres: make([][]float64, k)}
	for c := range k {
		if nodes := ps.clusters.Of(c); len(nodes) > 0 {
			ps.of[c] = &pool{amount: l.total(nodes), clusters: []int32{int32(c)}}
			ps.of[c].fewest, ps.of[c].most = l.parts(ps.of[c].amount)
			ps.all = append(ps.all, ps.of[c])
		}
	}
	placed := slices.Clone(label)
	for v, c := range placed {
		if c < 0 {
			placed[v] = int32(k)
		}
	}
	ps.between, err = touching.Contract(l.p.Env, placed, graph.Group(placed, k+1))
	return ps, err
}

// plan joins pools until arithmetic allows each to be cut by itself, and shares the parts
// among them. It reports whether that could be done.
func (ps *pools) plan() bool {
	for len(ps.all) > 0 && ps.p.Env.Err() == nil {
		fewest, most := 0, 0
		for _, a := range ps.all {
			fewest, most = fewest+a.fewest, most+a.most
		}
		worst := ps.best(func(a *pool) float64 { return float64(min(1, max(0, a.fewest-a.most))) / a.worth })
		switch {
		case worst.fewest > worst.most:
		case fewest > ps.most: // room goes unused
			worst = ps.best(func(a *pool) float64 { return float64(a.fewest) - a.load/ps.Most })
		case most < ps.fewest: // items are left over
			worst = ps.best(func(a *pool) float64 { return a.worth - float64(a.most)*ps.Least })
		default:
			ps.share(ps.fewest - fewest)
			return true
		}
		if len(ps.all) == 1 {
			break
		}
		ps.widen(worst)
	}
	return false
}

// best returns the first pool with the highest score.
func (ps *pools) best(score func(*pool) float64) (best *pool) {
	highest := math.Inf(-1)
	for _, a := range ps.all {
		if x := score(a); best == nil || x > highest {
			best, highest = a, x
		}
	}
	return best
}

// share gives each pool its fewest parts, and any more that are wanted to those whose parts are the largest.
func (ps *pools) share(more int) {
	for _, a := range ps.all {
		a.parts, a.part = a.fewest, nil
	}
	for range more {
		ps.best(func(a *pool) float64 { return float64(min(1, a.most-a.parts)) * a.worth / float64(a.parts) }).parts++
	}
}

// widen joins to a pool the one with which it has the most flux for the size or, if it touches none, the nearest.
func (ps *pools) widen(a *pool) {
	for _, c := range a.clusters {
		to, w := ps.between.Row(int(c))
		for e, d := range to {
			if b := ps.of[d]; b != nil && b != a {
				ps.flux.Add(b.clusters[0], w[e]/b.worth)
			}
		}
	}
	defer ps.flux.Reset()
	if top := ps.flux.Largest(1); len(top) > 0 {
		ps.join(a, ps.of[top[0]])
		return
	}
	ps.join(a, ps.best(func(b *pool) float64 {
		switch {
		case b == a:
			return math.Inf(-1)
		case ps.p.Points == nil:
			return -b.worth
		}
		return -floats.Distance(ps.centre(a), ps.centre(b), 2)
	}))
}

// centre returns the mean of a pool's points.
func (ps *pools) centre(a *pool) []float64 {
	centre := &ps.centres[a.clusters[0]]
	if *centre == nil {
		*centre = make([]float64, ps.p.Points.Dim)
		for _, c := range a.clusters {
			for _, v := range ps.clusters.Of(int(c)) {
				share := ps.size(v).worth / a.worth
				for d, x := range ps.p.Points.Row(int(v)) {
					(*centre)[d] += share * float64(x)
				}
			}
		}
	}
	return *centre
}

func (ps *pools) join(a, b *pool) {
	if ps.p.Points != nil {
		floats.Scale(a.worth/(a.worth+b.worth), ps.centre(a))
		floats.AddScaled(ps.centre(a), b.worth/(a.worth+b.worth), ps.centre(b))
	}
	for _, c := range b.clusters {
		ps.of[c] = a
	}
	a.amount, a.clusters = a.plus(b.amount), append(a.clusters, b.clusters...)
	a.fewest, a.most = ps.parts(a.amount)
	ps.all = slices.DeleteFunc(ps.all, func(c *pool) bool { return c == b })
}

// cutAll cuts each pool, and returns the first that it cannot.
func (ps *pools) cutAll(g *graph.Graph) (failed *pool, err error) {
	spare := ps.most
	for _, a := range ps.all {
		spare -= a.parts
	}
	for at, a := range ps.all {
		ps.p.Env.Report(stage, float64(at)/float64(len(ps.all)))
		a.nodes = a.nodes[:0]
		for _, c := range a.clusters {
			a.nodes = append(a.nodes, ps.clusters.Of(int(c))...)
		}
		slices.Sort(a.nodes)
		planned := a.parts
		if a.part, a.parts, err = ps.cutAny(g, a.nodes, planned, min(a.most, planned+spare)); a.part == nil {
			return a, err
		}
		spare -= a.parts - planned
	}
	return nil, nil
}

func (ps *pools) relabel(label []int32) (k int) {
	for _, a := range ps.all {
		for at, v := range a.nodes {
			label[v] = int32(k) + a.part[at]
		}
		k += a.parts
	}
	return k
}
