package radius

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// average is average linkage, cut at the radius. Two groups whose mean distance is within
// it have a pair that is, so only groups that a graph of such pairs links are compared.
func average(p *problem.Problem) (g groups, err error) {
	if err := p.Env.Fits(joining, 96*int64(p.N)); err != nil {
		return g, err
	}
	f := &forest{
		p: p, sets: graph.NewSets(p.N), rows: slices.Clone(p.Count),
		links: make([][]link, p.N), place: make([]int32, p.N), onChain: make([]bool, p.N),
	}
	if g.recall = math.NaN(); p.Points != nil {
		g.recall, err = f.joinPoints()
	} else {
		err = f.joinListed()
	}
	g.label, g.count = f.sets.Labels()
	return g, err
}

const joining = "joining groups"

// forest holds the groups so far, each under its lowest node.
type forest struct {
	p     *problem.Problem
	sets  graph.Sets
	rows  []float64
	links [][]link
	// clouds or means measures the pairs that the links leave out. Without either, they are all the unlisted distance apart.
	clouds   *clouds
	means    problem.Means
	unlisted float64

	place   []int32 // scratch: 1 + the place of a group among the links of another
	onChain []bool
}

// link has the sum of the distances of so many pairs of rows, between a group and that of a node.
type link struct {
	to         int32
	sum, pairs float64
}

// joinListed takes a pair that is not listed to be two steps of the radius apart, or
// as far as the lists of most nodes reach if that is more.
func (f *forest) joinListed() error {
	p := f.p
	if err := p.Env.Fits(joining, 96*int64(p.N)+48*int64(len(p.Edges.To))); err != nil {
		return err
	}
	all, longest := make([]link, len(p.Edges.To)), make([]float64, p.N)
	for v := 0; v < p.N && (v%problem.Grain != 0 || p.Env.Err() == nil); v++ {
		to, distance := p.Edges.Row(v)
		f.links[v], all = all[:len(to):len(to)], all[len(to):]
		for e, j := range to {
			pairs := p.Count[v] * p.Count[j]
			f.links[v][e], longest[v] = link{j, pairs * distance[e], pairs}, max(longest[v], distance[e])
		}
	}
	f.unlisted = max(2*p.Radius, order.Median(longest))
	if p.Means != nil {
		f.means = p.Means()
	}
	f.join(graph.Nodes(p.N), p.Radius)
	return p.Env.Err()
}

// joinPoints links each point to its nearest few. Where more than those are within the radius,
// it then does the same for the centres of the groups, which are never farther apart than the mean.
func (f *forest) joinPoints() (recall float64, err error) {
	const nearest = 15
	p, limit := f.p, f.p.Radius
	if f.clouds = newClouds(p); p.Angular() {
		limit *= limit
	}
	recall = math.NaN()
	for roots, points := graph.Nodes(p.N), p.Points; len(roots) > 1; points = f.clouds.centres(roots) {
		pairs, crowded, found, err := neighbors.Pairs(p.Env, points, nearest, p.Radius)
		if err == nil {
			err = p.Env.Fits(joining, int64(p.N)*int64(160+8*p.Points.Dim)+104*int64(len(pairs)))
		}
		if err != nil {
			return 0, err
		}
		if found < 1 && points == p.Points {
			recall = found
		}
		f.connect(roots, pairs)
		if f.join(roots, limit) == 0 {
			break
		}
		roots = graph.Gather(roots, crowded)
		for at, v := range roots {
			roots[at] = f.sets.Find(v)
		}
		slices.Sort(roots)
		roots = slices.Compact(roots)
	}
	return recall, p.Env.Err()
}

// connect adds links, not yet measured, between the groups at some places in a list.
func (f *forest) connect(roots []int32, pairs [][2]int32) {
	degree, all := make([]int, len(roots)), make([]link, 2*len(pairs))
	for _, pair := range pairs {
		degree[pair[0]]++
		degree[pair[1]]++
	}
	for at, a := range roots {
		f.links[a], all = append(all[:0:degree[at]], f.links[a]...), all[degree[at]:]
	}
	for _, pair := range pairs {
		a, b := roots[pair[0]], roots[pair[1]]
		f.links[a], f.links[b] = append(f.links[a], link{to: b}), append(f.links[b], link{to: a})
	}
}

// join follows chains of nearest neighbours (Murtagh 1983) from each of some groups, until none
// has another within the limit. It returns the number of merges.
func (f *forest) join(roots []int32, limit float64) (merges int) {
	var chain []int32
	for step := 0; len(roots) > 0 && (step%64 != 0 || f.p.Env.Err() == nil); step++ {
		if step%problem.Grain == 0 {
			f.p.Env.Report(joining, float64(merges)/float64(merges+len(roots)))
		}
		if len(chain) == 0 {
			chain = append(chain, f.sets.Find(roots[0]))
		}
		a := chain[len(chain)-1]
		f.onChain[a] = true
		switch b := f.nearest(a, limit); {
		case b < 0:
			if chain, f.onChain[a] = chain[:len(chain)-1], false; len(chain) == 0 {
				roots = roots[1:]
			}
			f.links[a] = nil
		case f.onChain[b]: // it is the one before, unless they are tied
			at := slices.Index(chain, b)
			for _, c := range chain[at:] {
				f.onChain[c] = false
			}
			chain, merges = chain[:at], merges+1
			f.merge(min(a, b), max(a, b))
		default:
			chain = append(chain, b)
		}
	}
	return merges
}

// nearest returns the linked group whose mean distance from a is the least, or −1 if none is within the limit.
func (f *forest) nearest(a int32, limit float64) int32 {
	best, least := int32(-1), math.Nextafter(limit, math.Inf(1))
	links := f.gather(a)
	for at, l := range links {
		pairs := f.rows[a] * f.rows[l.to]
		mean := (l.sum + (pairs-l.pairs)*f.unlisted) / pairs
		if f.clouds != nil && l.pairs != pairs {
			var measured bool
			if mean, measured = f.clouds.mean(min(a, l.to), max(a, l.to), least); measured {
				links[at].sum, links[at].pairs = mean*pairs, pairs
			}
		}
		if f.means != nil && l.pairs != pairs {
			mean = f.means.Mean(a, l.to)
			links[at].sum, links[at].pairs = mean*pairs, pairs
		}
		if mean < least {
			best, least = l.to, mean
			links[0], links[at] = links[at], links[0] // so that the next search begins with a tight bound
		}
	}
	return best
}

// gather leaves a group with one link to each other that may still join it.
func (f *forest) gather(a int32) []link {
	links := f.links[a][:0]
	for _, l := range f.links[a] {
		switch l.to = f.sets.Find(l.to); {
		case l.to == a || f.links[l.to] == nil:
		case f.place[l.to] == 0:
			links = append(links, l)
			f.place[l.to] = int32(len(links))
		default:
			same := &links[f.place[l.to]-1]
			same.sum, same.pairs = same.sum+l.sum, same.pairs+l.pairs
		}
	}
	for _, l := range links {
		f.place[l.to] = 0
	}
	f.links[a] = links
	return links
}

func (f *forest) merge(a, b int32) {
	if f.clouds != nil {
		f.clouds.merge(a, b)
	}
	if f.means != nil {
		f.means.Merge(a, b)
	}
	f.sets.Join(a, b)
	f.rows[a] += f.rows[b]
	f.links[a], f.links[b] = concat(f.links[a], f.links[b]), nil
}

// concat appends the shorter list to the longer.
func concat[T any](a, b []T) []T {
	if len(a) < len(b) {
		a, b = b, a
	}
	return append(a, b...)
}
