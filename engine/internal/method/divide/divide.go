// Package divide is the default method beyond 100 clusters, which one
// eigenproblem cannot hold. It divides the graph into thousands of pieces, and
// then erases boundaries by the test of package valley, many at a time. So each
// decision looks at two pieces only, and the work is near linear in the rows
// whatever the number of clusters.
//
// Splitting from the top, as depth= does, fails here: thousands of groups look
// like one cloud until the parts are nearly as small as they are.
package divide

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/blur"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

const (
	stage = "dividing"
	grain = 4096
	// narrow is the most dimensions in which even a small piece has an inside.
	narrow = 3.5
)

// division is one fit.
type division struct {
	*pieces
	p   *problem.Problem
	net *problem.Network
	// kept lists the nodes that are divided, which are those that are not strays.
	kept []int32
	// points has those nodes, or is nil for an edge list.
	points *space.Points
	// walked is the graph on those that gives the weights.
	walked *graph.Graph
	// first has the pieces from which the division began.
	first    []int32
	least    float64
	warnings problem.Warnings
}

// Fit clusters two or more nodes. It returns nil if the options allow, and the
// data has, few enough clusters for one eigenproblem.
func Fit(p *problem.Problem) (*problem.Solution, error) {
	searched := p
	if p.Opts.K == 0 && p.Opts.MinK <= 1 && p.Opts.Kernel == "adaptive" {
		if blurred, err := blur.Of(p); err != nil {
			return nil, err
		} else if blurred != nil {
			searched = blurred.Problem
		}
	}
	d := &division{p: searched, least: p.Opts.LeastSize(floats.Sum(p.Count))}
	if err := d.findGroups(); err != nil {
		return nil, err
	}
	if max(d.large(d.least), p.Opts.K, p.Opts.MinK) <= membership.MostDense {
		return nil, nil
	}
	if err := d.meetCount(max(p.Opts.K, p.Opts.MinK), cmp.Or(p.Opts.K, p.Opts.MaxK)); err != nil {
		return nil, err
	}
	weights, err := d.weigh()
	if err != nil {
		return nil, err
	}
	s := &problem.Solution{Converged: true, Components: d.net.Components, Facts: d.net.Facts, Warnings: append(d.warnings, d.net.Warnings...)}
	if err := describe(p.Env, d.net, &weights, s); err != nil {
		return nil, err
	}
	if searched != p {
		if weights, err = sharpen(p, searched, &weights, s); err != nil || s.K <= membership.MostDense {
			return nil, err
		}
	}
	s.Adopt(weights, p.N)
	return s, nil
}

// findGroups leaves the pieces that the data supports.
func (d *division) findGroups() (err error) {
	p := d.p
	if d.net, err = kernel.Unjoined(p); err != nil {
		return err
	}
	// The network, and two more graphs of its size while they are built.
	if err := p.Env.Fits(stage, 72*int64(len(d.net.Graph.To))); err != nil {
		return err
	}
	p.Env.Report(stage, 0)
	terrain := d.setStraysAside()
	dims, near := math.Inf(1), terrain
	if !p.ListsSimilarities() {
		dims = dimension(p, d.net.Graph)
	}
	wide := dims > narrow
	if d.net.Adaptive == nil || wide && d.points == nil {
		near, err = strongest(p.Env, near)
	}
	if wide && d.points != nil && err == nil {
		near, err = withoutGaps(p.Env, near, d.points, dims)
	}
	if err != nil {
		return err
	}
	ties, err := tied(p.Env, near)
	if err != nil {
		return err
	}
	if d.pieces, err = newPieces(p.Env, ties); err != nil {
		return err
	}
	d.first = slices.Clone(d.label)
	if err := d.seal(valley.MaxLeak); err != nil {
		return err
	}
	if wide {
		d.walked = ties.Flux
	} else if err := d.moveTo(terrain); err != nil {
		return err
	}
	if err := d.level(wide); err != nil || d.large(d.least) == d.count {
		return err
	}
	d.warnings.Add(problem.GivenUp(d.count-d.large(d.least), d.count))
	return d.merge(d.boundaries(nil), d.least, d.count)
}

// setStraysAside sets kept, points and walked, and returns the terrain on those nodes.
func (d *division) setStraysAside() (terrain *valley.Terrain) {
	p := d.p
	if d.net.Adaptive != nil {
		terrain = d.net.Adaptive.Terrain
	} else {
		terrain = valley.FromSimilarities(d.net.Graph, p.Count)
	}
	if d.kept = auto.Kept(p, d.net); d.kept == nil {
		d.kept, d.points, d.walked = graph.Nodes(p.N), p.Points, d.net.Graph
		return terrain
	}
	if d.walked = d.net.Graph.Subgraph(d.kept); p.Points != nil {
		d.points = p.Points.Subset(d.kept)
	}
	return terrain.Subset(d.kept)
}

// meetCount leaves from fewest to most pieces that are large enough to be clusters.
func (d *division) meetCount(fewest, most int) error {
	found := d.large(d.least)
	switch {
	case found > most:
		d.warnings.Addf("there are %d separate groups, more than the %d clusters allowed, so some share a cluster", found, most)
	case found < fewest:
		d.warnings.Addf("the structure is weak: clear valleys part only %d groups, so some of the %d clusters are slices of one", found, fewest)
		if err := d.slice(fewest); err != nil {
			return err
		}
		most = fewest
	}
	if d.large(d.least) > most {
		if err := d.merge(d.boundaries(nil), d.least, most); err != nil {
			return err
		}
		if err := d.gather(d.points, d.least, most); err != nil {
			return err
		}
	}
	if d.large(d.least) < fewest {
		return problem.TooFewLarge(d.large(d.least), fewest, d.least)
	}
	return nil
}

// slice cuts the groups into k in all. It goes back to the first pieces, or
// failing that to single nodes, and merges within each group only.
func (d *division) slice(k int) error {
	groups := slices.Clone(d.label)
	for _, single := range []bool{false, true} {
		number := map[[2]int32]int32{}
		for v, group := range groups {
			both := [2]int32{group, d.first[v]}
			if _, known := number[both]; !known || single {
				number[both] = int32(v)
			}
			d.label[v] = number[both]
		}
		err := d.tally()
		if err == nil {
			err = d.merge(d.boundaries(groups), d.least, k)
		}
		if err != nil || d.large(d.least) >= k {
			return err
		}
	}
	return nil
}

// weigh returns the weights of the problem's nodes. Pieces that are too small have none.
func (d *division) weigh() (weights membership.Matrix, err error) {
	d.env.Report("cores", 0)
	number, k := make([]int32, d.count), 0
	for a, rows := range d.rows {
		if number[a] = -1; rows >= d.least {
			number[a], k = int32(k), k+1
		}
	}
	var inside, label []int32
	var count []float64
	place := slices.Repeat([]int32{-1}, d.p.N)
	for at, a := range d.label {
		if number[a] >= 0 {
			place[d.kept[at]] = int32(len(inside))
			inside, label, count = append(inside, int32(at)), append(label, number[a]), append(count, d.terrain.Rows[at])
		}
	}
	g := d.walked
	if len(inside) < g.N {
		g = g.Subgraph(inside)
	}
	core, err := cores(d.env, g, label, k)
	for shrunk := true; shrunk && err == nil; {
		if weights, err = absorb(d.env, g, label, core, k); err != nil {
			break
		}
		// A cluster that loses so much of its rim as to fall under min_size keeps all of it.
		sizes := make([]float64, k)
		for v, rows := range count {
			sizes[weights.Strongest(v)] += rows
		}
		shrunk = false
		for v, c := range label {
			if sizes[c] < d.least && core[v] < 0 {
				core[v], shrunk = c, true
			}
		}
	}
	if err != nil {
		return weights, err
	}
	return weights.Pick(place), nil
}
