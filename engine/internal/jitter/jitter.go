// Package jitter undoes the merging and the rounding of rows, for the search.
//
// A graph of nearest neighbours sees a pile of equal rows as one node, and a
// rounded column as a stack of separate sheets. So piles become several nodes
// again, and each node is moved at random by about the rounding that it had. The
// answer for a row is then read at its true place.
package jitter

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Copies is a problem whose nodes are copies of another's.
type Copies struct {
	*problem.Problem
	sharp  *problem.Problem
	origin []int32 // each copy's node; the copies of a node are adjacent
	// rounded says that every copy was moved. Otherwise each node's first is in place.
	rounded bool
	// redrawn marks the nodes whose copies had their gaps estimated afresh.
	redrawn []bool
}

const (
	// pile is the number of equal rows that could be a cluster by themselves.
	pile = 5
	// mostCopies bounds the nodes that are added. Beyond it a copy stands for several rows.
	mostCopies = 20_000
	// probes is the number of rows whose neighbours are measured.
	probes = 64
	// blurredAxes is how many coordinates can be blurred in full. More share as
	// much, or the noise would drown the other columns.
	blurredAxes = 3
)

// Of returns the problem on copies, or nil if p needs none.
func Of(p *problem.Problem) (*Copies, error) {
	if p.Points == nil || p.N < 3 {
		return nil, nil
	}
	usual := order.Median(slices.Clone(p.Count))
	piled := floats.Max(p.Count) >= pile*usual
	if !piled && p.Grain == nil {
		return nil, nil
	}
	reach, spacing, err := measure(p)
	if err != nil {
		return nil, err
	}
	b := &Copies{sharp: p}
	share := shares(p.MeanGrain(), reach)
	if b.rounded = floats.Max(share) > 0; b.rounded {
		usual = 1 // on a grid, the counts are the density
	} else if !piled {
		return nil, nil
	}
	usual = max(usual, (floats.Sum(p.Count)-float64(p.N))/mostCopies)
	for v, count := range p.Count {
		copies := 1
		if b.rounded || count >= pile*usual || count >= pile && count == floats.Max(p.Count) {
			copies = max(1, int(count/usual+0.5))
		}
		b.origin = append(b.origin, slices.Repeat([]int32{int32(v)}, copies)...)
	}
	if err := p.Env.Fits("the repeated rows", int64(len(b.origin))*int64(4*p.Points.Dim+24)); err != nil {
		return nil, err
	}
	b.scatter(share, spacing)
	return b, p.Env.Err()
}

// measure returns the usual distance from a row to the nearest few rows, equal
// ones included, and that from a node to the nearest other.
func measure(p *problem.Problem) (reach, spacing float64, err error) {
	cumulative := floats.CumSum(make([]float64, p.N), p.Count)
	reaches, spacings := make([]float64, probes), make([]float64, probes)
	err = p.Env.For(probes, 1, func(probe, _, _ int) {
		from, _ := slices.BinarySearch(cumulative, (float64(probe)+0.5)/probes*cumulative[p.N-1])
		var near []graph.Edge
		for v := range p.N {
			if d := p.Points.Distance(from, v); len(near) <= pile || d < near[pile].W {
				near = append(near[:min(len(near), pile)], graph.Edge{B: int32(v), W: d})
				graph.SortEdges(near)
			}
		}
		rows := 0.0
		for _, e := range near {
			if reaches[probe], rows = e.W, rows+p.Count[e.B]; rows > pile {
				break
			}
		}
		spacings[probe] = near[1].W
	})
	return order.Median(reaches), order.Median(spacings), err
}

// shares returns how much of each coordinate's step is to be blurred: all that
// the distance between neighbours does not already bridge.
func shares(grain []float64, reach float64) []float64 {
	share, total := make([]float64, max(1, len(grain))), 0.0
	for a, step := range grain {
		if step > reach*1.01 {
			share[a] = math.Sqrt(1 - (reach/step)*(reach/step))
			total += share[a] * share[a]
		}
	}
	floats.Scale(math.Sqrt(blurredAxes/max(total, blurredAxes)), share)
	return share
}

// scatter places the copies. A step is blurred by half its length, the least
// that leaves two neighbouring values with one mode. The copies of a pile keep
// within the spacing of the nodes. The noise is part of preparing the table, so it is the same for every seed.
func (b *Copies) scatter(share []float64, spacing float64) {
	p, q := b.sharp, *b.sharp
	q.N, q.Points = len(b.origin), p.Points.Subset(b.origin)
	q.Count, q.Mass = graph.Gather(p.Count, b.origin), graph.Gather(p.Mass, b.origin)
	copies, steps := graph.Group(b.origin, p.N), make([]float64, p.Points.Dim)
	rng, spread := rand.New(rand.NewPCG(0, 3)), spacing/4/math.Sqrt(float64(p.Points.Dim))
	b.redrawn = make([]bool, p.N)
	for i, v := range b.origin {
		if i%problem.Grain == 0 && p.Env.Err() != nil {
			break
		}
		own, point := copies.Of(int(v)), q.Points.Row(i)
		q.Count[i], q.Mass[i] = q.Count[i]/float64(len(own)), q.Mass[i]/float64(len(own))
		if p.Redraw != nil && int(own[0]) != i {
			b.redrawn[v] = p.Redraw(point, uint64(i-int(own[0])))
		}
		if b.rounded {
			p.Grain(point, steps)
			floats.Mul(steps, share)
		}
		for a, x := range point {
			deviation := steps[a] / 2
			if !b.rounded && int(own[0]) != i {
				deviation = max(spread, math.Abs(float64(x))*1e-6) // which a float32 can still hold
			}
			if deviation > 0 {
				point[a] = float32(max(-space.Limit, min(space.Limit, float64(x)+deviation*rng.NormFloat64())))
			}
		}
	}
	if b.rounded { // what is left of the grain
		q.Grain = func(point []float32, steps []float64) {
			p.Grain(point, steps)
			for a, s := range share {
				steps[a] *= math.Sqrt(1 - s*s)
			}
		}
	}
	b.Problem = &q
}

// consulted is the number of copies near a row whose weights it takes the mean of.
const consulted = 15

// Sources lists, for each original node, the copies whose answers it takes the mean of.
// Those that are not among the kept do not count, and a node that has only such gets none.
// kept is nil if it is all. The lists give places in it, and are shorter the more clusters there are.
func (b *Copies) Sources(kept []int32, k int) ([][]int32, error) {
	p, place := b.sharp, graph.Places(kept, b.N)
	copies, sources := graph.Group(b.origin, p.N), make([][]int32, p.N)
	var index *neighbors.Index
	if b.rounded {
		var err error
		if index, err = neighbors.NewIndex(p.Env, b.Points); err != nil {
			return nil, err
		}
	}
	unkept := func(i int32) bool { return i < 0 }
	return sources, p.Env.For(p.N, 256, func(lo, hi, _ int) {
		var near []neighbors.Neighbor
		for v := lo; v < hi; v++ {
			if sources[v] = slices.DeleteFunc(graph.Gather(place, copies.Of(v)), unkept); len(sources[v]) == 0 || index == nil || b.redrawn[v] {
				continue
			}
			var around []int32
			near = index.Nearest(p.Points.Row(v), max(1, min(consulted, b.N/k/4)), near)
			for _, n := range near {
				around = append(around, place[n.Index])
			}
			if around = slices.DeleteFunc(around, unkept); len(around) > 0 {
				sources[v] = around
			}
		}
	})
}

// Contract returns a network of the copies on the original nodes.
func (b *Copies) Contract(net *kernel.Network) (*kernel.Network, error) {
	copies := graph.Group(b.origin, b.sharp.N)
	g, err := net.Graph.Contract(b.Env, b.origin, copies)
	return &kernel.Network{Graph: g, Pi: copies.Sum(net.Pi), Components: net.Components, Facts: net.Facts, Warnings: net.Warnings}, err
}
