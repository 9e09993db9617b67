package consensus_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// splits counts the draws that get more than one cluster.
func splits(t *testing.T, draws int, draw func(seed uint64) engine.Data) (count int) {
	t.Helper()
	for seed := range uint64(draws) {
		if FitSound(t, draw(seed), "threads=1").K > 1 {
			count++
		}
	}
	return count
}

// nearestList links each row to its nearest few, the nearer the more strongly if weighted is set.
func nearestList(s Sample, near int, weighted bool) *engine.Edges {
	n := len(s.Truth)
	distances, e := Pairwise(s.Table), &engine.Edges{}
	row, order := make([]float64, n), make([]int, n)
	for i := range n {
		mat.Row(row, i, distances)
		floats.Argsort(row, order)
		for rank, j := range order[1 : 1+near] {
			if weighted {
				Link(e, i, j, 1/(1+row[1+rank]))
			} else {
				Link(e, i, j, 1)
			}
		}
	}
	return e
}

func TestFalseAlarmsAreFew(t *testing.T) {
	const draws, most = 40, 4
	size := func(seed uint64) int { return []int{30, 80, 80, 300}[seed%4] }
	rows := func(dim int, value func(rng *rand.Rand, shared float64) float64) func(uint64) engine.Data {
		return func(seed uint64) engine.Data {
			return DrawRows(seed, size(seed), 1, func(rng *rand.Rand, _ int) (row []float64) {
				for shared := rng.NormFloat64(); len(row) < dim; {
					row = append(row, value(rng, shared))
				}
				return row
			}).Table
		}
	}
	for name, draw := range map[string]func(seed uint64) engine.Data{
		"plane":      rows(2, func(rng *rand.Rand, _ float64) float64 { return rng.NormFloat64() }),
		"correlated": rows(6, func(rng *rand.Rand, shared float64) float64 { return shared + rng.NormFloat64() }),
		"cube":       rows(5, func(rng *rand.Rand, _ float64) float64 { return rng.Float64() }),
		"skewed":     rows(8, func(rng *rand.Rand, shared float64) float64 { return math.Exp((shared + rng.NormFloat64()) / 2) }),
		"survey": rows(10, func(rng *rand.Rand, shared float64) float64 {
			return math.Round(min(5, max(1, 3+shared/2+rng.NormFloat64())))
		}),
		"unit vectors": func(seed uint64) engine.Data {
			return DrawRows(seed, size(seed), 1, func(rng *rand.Rand, _ int) []float64 { return around(rng, make([]float64, 96), 1) }).AsVectors().Table
		},
		"random network": func(seed uint64) engine.Data {
			e, _ := DrawCommunities(seed, 2*size(seed), 1, 2+int(seed%5), 0)
			return e
		},
		"weighted list": func(seed uint64) engine.Data {
			return nearestList(drawCloud(seed, 3*size(seed), 8, normalValue), 10, true)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if count := splits(t, draws, draw); count > most {
				t.Errorf("%d of %d single clouds were split", count, draws)
			}
		})
	}
}

func TestFaintGroupsAreSeenInFewRowsAndInLists(t *testing.T) {
	const draws, fewest = 20, 17
	for name, draw := range map[string]func(seed uint64) engine.Data{
		"80 rows":       func(seed uint64) engine.Data { return DrawScattered(seed, 80, 3, 6, 6).Table },
		"weighted list": func(seed uint64) engine.Data { return nearestList(DrawScattered(seed, 300, 5, 20, 6), 10, true) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if count := splits(t, draws, draw); count < fewest {
				t.Errorf("only %d of %d draws were split", count, draws)
			}
		})
	}
}

func TestAGraphOfOneCloudIsOneCommunity(t *testing.T) {
	onSeeds(t, func(t *testing.T, seed uint64) {
		for _, dim := range []int{2, 8} {
			if r := FitSound(t, nearestList(drawCloud(seed, 500, dim, normalValue), 10, false), ""); r.K != 1 {
				t.Errorf("%d dimensions: sizes %v", dim, ClusterSizes(r))
			}
		}
	})
}

func TestGroupsThatStandApartAreSeldomSplit(t *testing.T) {
	const draws, groups, most = 24, 5, 1
	split := 0
	for seed := range uint64(draws) {
		s := DrawRows(seed, 400, groups, func(rng *rand.Rand, group int) []float64 {
			row, size := make([]float64, 8), 3*rng.NormFloat64()
			for a := range row {
				row[a] = size + rng.NormFloat64()
			}
			row[group] += 40
			return row
		})
		if FitSound(t, s.Table, "threads=1").K != groups {
			split++
		}
	}
	if split > most {
		t.Errorf("%d of %d draws did not get %d clusters", split, draws, groups)
	}
}
