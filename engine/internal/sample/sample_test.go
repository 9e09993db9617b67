package sample_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample/sampletest"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestSquaresMatchBruteForce(t *testing.T) {
	x := sampletest.Of(enginetest.DrawBlobs(1, 150, 3, 5, 4)).X
	for _, k := range []int{7, 1, 4} {
		seen := 0
		sample.Squares(x, x.Slice(10, 10+k), func(i int, squares []float64) {
			for a, got := range squares {
				if seen++; math.Abs(got-math.Pow(floats.Distance(x.Row(i), x.Row(10+a), 2), 2)) > 1e-12 {
					t.Fatalf("row %d, centre %d of %d: %g", i, a, k, got)
				}
			}
		})
		if seen != k*x.Rows {
			t.Errorf("%d distances to %d centres", seen, k)
		}
	}
}

func TestWhiteningMakesTheIdentity(t *testing.T) {
	covariance := []float64{4, 1, 0, 1, 3, -1, 0, -1, 2}
	w, logDet := sample.Whitening(dense.Wrap(slices.Clone(covariance), 3, 3))
	white := dense.Product(dense.Transpose(w), dense.Product(dense.Wrap(covariance, 3, 3), w))
	if !floats.EqualApprox(white.Data, dense.Identity(3).Data, 1e-12) || math.Abs(logDet+math.Log(18)/2) > 1e-12 {
		t.Errorf("got %v, and a log determinant of %g", white.Data, logDet)
	}
}

func TestAWideTableKeepsTheDistancesOfItsFewDirections(t *testing.T) {
	s := enginetest.DrawRows(1, 300, 1, func(rng *rand.Rand, _ int) []float64 {
		return slices.Repeat([]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}, 50)
	})
	c := sampletest.Of(s)
	unit := floats.Distance(c.X.Row(0), c.X.Row(1), 2) / s.Distance(0, 1)
	for i := 2; i < 300; i++ {
		if got := floats.Distance(c.X.Row(0), c.X.Row(i), 2) / s.Distance(0, i); math.Abs(got/unit-1) > 1e-4 {
			t.Fatalf("the distance to row %d is %g times what it should be", i, got/unit)
		}
	}
	if c.X.Cols != 64 {
		t.Errorf("%d columns", c.X.Cols)
	}
}

func TestTheSampleFollowsTheMass(t *testing.T) {
	from := sampletest.Source(enginetest.DrawBlobs(1, 10_000, 1, 2, 0))
	from.Mass = slices.Concat(slices.Repeat([]float64{3}, 5000), from.Mass[5000:])
	c := sampletest.Must(sample.Draw(work.Background(), from, graph.Group(make([]int32, 10_000), 1)))
	heavy, _ := slices.BinarySearch(c.Node, 5000)
	if share := floats.Sum(c.Weight[:heavy]) / floats.Sum(c.Weight); len(c.Node) > 4000 || math.Abs(share-0.75) > 0.001 {
		t.Errorf("%d rows, with %g of the weight on the heavy half", len(c.Node), share)
	}
}

func TestASmallStratumIsNotMissed(t *testing.T) {
	stratum := make([]int32, 40_000)
	copy(stratum[100:], slices.Repeat([]int32{1}, 7))
	s := sampletest.Must(sample.Draw(work.Background(), sampletest.Source(enginetest.DrawBlobs(1, len(stratum), 1, 2, 0)), graph.Group(stratum, 2)))
	if items := graph.Group(graph.Gather(stratum, s.Node), 2).Sum(s.Items); items[1] != 7 || math.Abs(items[0]-39_993) > 10 {
		t.Errorf("the strata stand for %v items", items)
	}
}

func TestSilhouetteMatchesBruteForce(t *testing.T) {
	drawn := enginetest.DrawBlobs(1, 90, 3, 4, 3)
	s, label, want := sampletest.Of(drawn), sampletest.Truth(drawn), 0.0
	for i, own := range label {
		distances := make([]float64, 3)
		for c := range int32(3) {
			others := slices.DeleteFunc(graph.Nodes(90), func(j int32) bool { return label[j] != c || int(j) == i })
			centre := make([]float64, 4)
			for _, j := range others {
				floats.AddScaled(centre, 1/float64(len(others)), s.X.Row(int(j)))
			}
			distances[c] = floats.Distance(centre, s.X.Row(i), 2)
		}
		a, b := max(distances[own], s.Spacing/math.Sqrt2), slices.Min(slices.Delete(distances, int(own), int(own)+1))
		want += (b - a) / max(a, b) / 90
	}
	if got := s.Separation(label, 3); math.Abs(got-want) > 1e-9 {
		t.Errorf("got %g, want %g", got, want)
	}
}

// Two triangles that one edge joins hold six of seven edges, where chance would give them half.
func TestModularityOfTwoTriangles(t *testing.T) {
	var edges []graph.Edge
	for _, e := range [][2]int32{{0, 1}, {1, 2}, {0, 2}, {3, 4}, {4, 5}, {3, 5}, {2, 3}} {
		edges = append(edges, graph.Edge{A: e[0], B: e[1], W: 1})
	}
	flow := sample.FlowOf(graph.FromEdges(6, edges), []int32{0, 0, 0, 1, 1, 1}, 2)
	if math.Abs(flow.Modularity()-5.0/14) > 1e-12 || math.Abs(flow.Cohesion()-5.0/7) > 1e-12 {
		t.Errorf("modularity %g, cohesion %g", flow.Modularity(), flow.Cohesion())
	}
}
