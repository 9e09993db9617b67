package background

import (
	"math"
	"slices"
	"sort"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// limits returns the greatest sparsity that is not scatter, in each hill.
func (t *terrain) limits() []float64 {
	hills := graph.Group(t.hill, len(t.peaks))
	limit := t.aboveScatter(hills)
	for hill := range limit {
		own := t.within(hills.Of(hill), limit[hill])
		if len(own) == 0 {
			continue
		}
		// The edge of an even cluster is sparser than chance makes its inside, so there is a least deviation.
		const quartile, edges = 0.6745, 1.8
		middle := order.Median(own)
		deviation := max(edges*t.noise(), (order.Nth(own, 3*len(own)/4)-middle)/quartile)
		limit[hill] = min(limit[hill], middle+outOfHill*deviation)
	}
	return limit
}

// noise is the deviation of the sparsity in even scatter.
func (t *terrain) noise() float64 { return 1 / math.Sqrt(float64(t.rank)) }

// within returns the sparsities of those nodes that a limit keeps.
func (t *terrain) within(nodes []int32, limit float64) (kept []float64) {
	for _, v := range nodes {
		if t.saddle[v] <= limit {
			kept = append(kept, t.sparsity[v])
		}
	}
	return kept
}

// aboveScatter is [terrain.limits] for scatter that has a mode of its own.
func (t *terrain) aboveScatter(hills graph.Groups) []float64 {
	limit := slices.Repeat([]float64{math.MaxFloat64}, len(t.peaks))
	mode, edge, found := t.findScatter(hills)
	for hill := 0; found && hill < len(limit); hill++ {
		own := t.within(hills.Of(hill), edge)
		if limit[hill] = math.Inf(-1); own != nil && mode-t.sparsity[t.peaks[hill]] >= t.chance {
			// The neighbours of a row beside a dense spot are in the spot, so the limit follows the contrast.
			limit[hill] = min(edge, mode-min(t.chance, (mode-order.Median(own))/3))
		}
	}
	return limit
}

// findScatter returns the usual sparsity of the scatter, and its least. It is the sparsest mode, on hills whose
// other rows stand well out from it. Any other hill may be a sparse cluster, so the search goes on without it.
// What is found must still be most of the rows that are so sparse.
func (t *terrain) findScatter(hills graph.Groups) (mode, edge float64, found bool) {
	const mostRounds = 32
	apart := make([]bool, len(t.peaks))
	all := slices.DeleteFunc(slices.Clone(t.rising), func(v int32) bool { return math.IsInf(t.sparsity[v], 1) })
	nodes := slices.Clone(all)
	for round := 0; round < mostRounds && t.p.Env.Err() == nil; round++ {
		mode, deviation, found := sparsestMode(graph.Gather(t.sparsity, nodes), 2*t.noise())
		if !found {
			break
		}
		edge, before := mode-inScatter*deviation, len(nodes)
		var above []float64
		for hill, peak := range t.peaks {
			if apart[hill] = apart[hill] || mode-t.sparsity[peak] < max(t.chance, standOut*deviation); !apart[hill] {
				above = append(above, t.within(hills.Of(hill), edge)...)
			}
		}
		if nodes = slices.DeleteFunc(nodes, func(v int32) bool { return apart[t.hill[v]] }); len(nodes) == before {
			scatter := slices.DeleteFunc(nodes, func(v int32) bool { return t.sparsity[v] < edge })
			// The more uneven the scatter, the likelier that it is only the outskirts of the clusters.
			contrast := typicalStandOut * deviation * max(1, deviation/t.noise())
			sparse := len(all) - sort.Search(len(all), func(at int) bool { return t.sparsity[all[at]] >= edge })
			return mode, edge, 2*len(scatter) > sparse && mode-order.Median(above) >= contrast && t.isDiffuse(scatter)
		}
	}
	return 0, 0, false
}

// isDiffuse says that some nodes fill the space around them, as the thin end of an arc or a band does not:
// the place half way from one to another, a quarter of the way through them, is mostly near a row too.
func (t *terrain) isDiffuse(nodes []int32) bool {
	const probes, enough = 32, 1000
	points := t.p.Points
	if points == nil {
		return true
	}
	filled, step := make([]bool, probes), 1+len(nodes)/enough
	err := t.p.Env.For(probes, 1, func(probe, _, _ int) {
		from := int(nodes[(2*probe+1)*len(nodes)/(2*probes)])
		var distances []float64
		for at := 0; at < len(nodes); at += step {
			distances = append(distances, points.Distance(from, int(nodes[at])))
		}
		to := step * slices.Index(distances, order.Nth(slices.Clone(distances), len(distances)/4))
		middle := slices.Clone(points.Row(from))
		for axis, x := range points.Row(int(nodes[to])) {
			middle[axis] = (middle[axis] + x) / 2
		}
		_, dist := t.lists.Row(from)
		near := float64(dist[min(t.rank, fewestRank)-1])
		if chord := distances[to/step]; t.p.Opts.Metric == "haversine" { // the middle of a chord is under the ground
			const earthDiameter = 12_742
			near += chord * chord / (4 * earthDiameter * t.p.Unit)
		}
		// Near nodes have near numbers, so the search starts at this one.
		for at := 0; at < points.N && !filled[probe] && (at%problem.Grain != 0 || t.p.Env.Err() == nil); at++ {
			filled[probe] = points.DistanceTo((from+at)%points.N, middle) <= near
		}
	})
	return err == nil && 4*len(slices.DeleteFunc(filled, func(is bool) bool { return !is })) >= 3*probes
}

// sparsestMode slides a window down some sorted values, until the count in it has fallen by half, and
// beyond chance. It returns the middle of the fullest window, and the deviation of a Gaussian that falls as fast.
func sparsestMode(sorted []float64, width float64) (mode, deviation float64, found bool) {
	const steps, deviations, halfWidth = 16, 3, 1.1774
	if len(sorted) == 0 {
		return 0, 0, false
	}
	most, half := 0.0, math.NaN()
	for x := sorted[len(sorted)-1]; x > sorted[0]-width; x -= width / steps {
		lo, _ := slices.BinarySearch(sorted, x-width/2)
		hi, _ := slices.BinarySearch(sorted, x+width/2)
		count := float64(hi - lo)
		switch {
		case count > most:
			most, mode, half = count, x, math.NaN()
		case 2*count > most:
			half = math.NaN()
		case math.IsNaN(half):
			half = x
		}
		if 2*count <= most && most-count > deviations*math.Sqrt(most+count) {
			return mode, (mode - half) / halfWidth, true
		}
	}
	return 0, 0, false
}
