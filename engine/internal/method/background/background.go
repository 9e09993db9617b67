// Package background is outliers=background: it finds the rows that lie in diffuse scatter.
//
// Each node's sparsity is the logarithm of the volume that holds its nearest few. Nodes climb to
// peaks of density, and a peak counts if it rises beyond chance from its saddle with a higher one
// (Chazal, Guibas, Oudot and Skraba 2013). Much scatter shows as a mode of its own in the
// sparsities (Byers and Raftery 1998), and a little as rows far sparser than the rest of their hill.
package background

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

const (
	stage = "finding the background"
	// A density rests on from fewestRank to mostRank neighbours. The more dimensions, the more each one tells.
	fewestRank, mostRank, rankTimesDim = 4, 16, 40
	// fewestNodes is the smallest table in which densities can be compared.
	fewestNodes = 25
	// A row is scatter if it is within inScatter deviations of the scatter's sparsity, or
	// beyond outOfHill deviations from that of its hill.
	inScatter, outOfHill = 2.5, 3.5
	// The peak of a cluster stands out from the scatter by so many of those deviations, and its typical row by fewer.
	standOut, typicalStandOut = 5, 3.3
)

// Foreground is what is not scatter.
type Foreground struct {
	// Nodes is nil if densities could not be compared.
	Nodes []int32
	// Reach and Rank are those of [problem.Solution].
	Reach []float32
	Rank  int
}

// Find looks for scatter among the points or distances of a problem.
func Find(p *problem.Problem) (f Foreground, err error) {
	if p.N < fewestNodes {
		return f, nil
	}
	t, err := survey(p)
	if t == nil || err != nil {
		return f, err
	}
	if t.climb(); p.Env.Err() != nil {
		return f, p.Env.Err()
	}
	limit := t.limits()
	f = Foreground{Reach: make([]float32, p.N), Rank: t.rank}
	for v, hill := range t.hill {
		// Chance makes dense rows in the scatter too, but no dense path from those to a peak.
		if t.saddle[v] <= limit[hill] {
			_, dist := t.lists.Row(v)
			reach := float64(dist[t.rank-1]) * math.Exp((limit[hill]-t.sparsity[v])/t.dim)
			f.Nodes, f.Reach[v] = append(f.Nodes, int32(v)), float32(min(reach, math.MaxFloat32))
		}
	}
	return f, p.Env.Err()
}

// terrain is the density around each node.
type terrain struct {
	p     *problem.Problem
	lists *neighbors.Lists
	// dim is the intrinsic dimension, and rank the neighbour whose distance gives the volume.
	dim  float64
	rank int
	// sparsity is infinite at a node of a list that has too few neighbours. rising sorts the nodes by it.
	sparsity []float64
	rising   []int32
	// chance is how far the sparsity of even scatter dips, anywhere among so many nodes.
	chance float64

	// hill has the hill of each node, and peaks the densest node of each hill.
	hill, peaks []int32
	// saddle is the least sparsity at which a path joins a node to its peak.
	saddle []float64
}

// survey returns nil if a list of distances is too short to tell densities.
func survey(p *problem.Problem) (t *terrain, err error) {
	if err := p.Env.Fits(stage, int64(p.N)*(8*mostRank+96)); err != nil {
		return nil, err
	}
	rough := *p
	if p.N > 20_000 {
		rough.Recall = 0.6
	}
	t = &terrain{p: p, sparsity: make([]float64, p.N), rising: graph.Nodes(p.N)}
	if t.lists, err = kernel.NeighborLists(&rough, min(mostRank, p.N/5)); err != nil {
		return nil, err
	}
	p.Env.Report(stage, 0)
	listed := t.measureDim()
	if listed < 2 {
		return nil, nil
	}
	t.rank = min(listed, max(fewestRank, int(rankTimesDim/t.dim)))
	// This is Chernoff's bound on the lower tail of a gamma distribution.
	for float64(t.rank)*(t.chance-1+math.Exp(-t.chance)) < math.Log(float64(p.N))+2 {
		t.chance += 0.01
	}
	err = p.Env.For(p.N, problem.Grain, func(lo, hi, _ int) {
		for v := lo; v < hi; v++ {
			near, dist := t.lists.Row(v)
			if t.sparsity[v] = math.Inf(1); near[t.rank-1] < 0 {
				continue
			}
			// A pile of equal rows is dense itself, and does not make its neighbours so.
			rows := p.Count[v]
			for _, j := range near[:t.rank] {
				rows += min(p.Count[j], 2*p.Count[v])
			}
			t.sparsity[v] = t.dim*math.Log(max(float64(dist[t.rank-1]), 1e-30)) - math.Log(rows)
		}
	})
	slices.SortFunc(t.rising, func(a, b int32) int { return cmp.Or(cmp.Compare(t.sparsity[a], t.sparsity[b]), int(a-b)) })
	return t, err
}

// measureDim finds the median of the estimates of Levina and Bickel (2004), and returns the usual length of a list.
func (t *terrain) measureDim() (listed int) {
	const enough, mostDim = 4096, 100
	var lengths, inverses []float64
	for v := 0; v < t.p.N; v += 1 + t.p.N/enough {
		near, dist := t.lists.Row(v)
		if end := slices.Index(near, -1); end >= 0 {
			dist = dist[:end]
		}
		if lengths = append(lengths, float64(len(dist))); len(dist) < 2 || dist[0] == 0 {
			continue
		}
		sum := 0.0
		for _, d := range dist {
			sum += math.Log(float64(dist[len(dist)-1]) / float64(d))
		}
		inverses = append(inverses, sum/float64(len(dist)-1))
	}
	if inverses == nil {
		return 0
	}
	if t.dim = max(1, min(mostDim, 1/order.Median(inverses))); t.p.Points != nil {
		t.dim = min(t.dim, float64(t.p.Points.Dim))
	}
	return int(order.Median(lengths))
}
