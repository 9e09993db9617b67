package valley

import (
	"math"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// band is a grid 20 wide and 60 long, whose edges out of row 19 are weakened.
func band(weak float64) *Terrain {
	var edges []graph.Edge
	for i := range int32(1200) {
		if i%20 < 19 {
			edges = append(edges, graph.Edge{A: i, B: i + 1, W: 1})
		}
		if w := 1.0; i < 1180 {
			if i/20 == 19 {
				w = weak
			}
			edges = append(edges, graph.Edge{A: i, B: i + 20, W: w})
		}
	}
	return FromSimilarities(graph.FromEdges(1200, edges), slices.Repeat([]float64{1}, 1200))
}

func TestDepthIsTheRatioOfCutsAndTheFalseBoundaryGoesFirst(t *testing.T) {
	const weak = 0.01
	label := make([]int32, 1200)
	for i := range label {
		label[i] = int32(i / 400)
	}
	p := NewPartition(work.Background(), band(weak), label, 3)
	all, err := p.Boundaries()
	if first := all[0]; err != nil || first.From+first.To != 3 || math.Abs(first.Depth) > 0.25 || first.Strength >= 1 {
		t.Fatalf("first boundary %+v, error %v; want the level one between 1 and 2", first, err)
	}
	p.Erase(all[0])
	all, err = p.Boundaries()
	if first := all[0]; err != nil || math.Abs(first.Depth+math.Log(weak)) > 0.25 || first.Strength < 1 {
		t.Errorf("remaining boundary %+v, error %v; want depth %.2f", first, err, -math.Log(weak))
	}
	if got := p.Labels(); p.K != 2 || got[399] != 0 || got[400] != 1 || got[1199] != 1 {
		t.Errorf("%d clusters, labels %d %d %d", p.K, got[399], got[400], got[1199])
	}
}
