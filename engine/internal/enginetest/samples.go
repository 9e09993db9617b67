// Package enginetest generates data with known groups, fits it through package
// engine and checks the result, for the tests of the engine and its stages.
package enginetest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/engine/metrics"
)

// Sample is a generated table and the group behind each row.
type Sample struct {
	*engine.Table
	Truth []int
}

// DrawRows makes n rows, dealing them to the groups in turn.
func DrawRows(seed uint64, n, groups int, row func(rng *rand.Rand, group int) []float64) Sample {
	s, rng := Sample{&engine.Table{}, make([]int, n)}, rand.New(rand.NewPCG(seed, 1))
	for i := range n {
		s.Truth[i] = i % groups
		for a, x := range row(rng, i%groups) {
			if i == 0 {
				s.Columns = append(s.Columns, engine.Column{Name: fmt.Sprint("x", a)})
			}
			s.Columns[a].Numbers = append(s.Columns[a].Numbers, x)
		}
	}
	return s
}

// DrawBlobs puts unit Gaussians on a circle, neighbours the given distance apart.
func DrawBlobs(seed uint64, n, groups, dim int, apart float64) Sample {
	radius := apart / 2 / math.Sin(math.Pi/float64(max(groups, 2)))
	return DrawRows(seed, n, groups, func(rng *rand.Rand, group int) []float64 {
		row := make([]float64, dim)
		row[1], row[0] = math.Sincos(0.5 + 2*math.Pi*float64(group)/float64(groups))
		for a := range row {
			row[a] = radius*row[a] + rng.NormFloat64()
		}
		return row
	})
}

// DrawRings makes two rings, one inside the other.
func DrawRings(seed uint64, n int) Sample {
	return DrawRows(seed, n, 2, func(rng *rand.Rand, group int) []float64 {
		sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
		radius := 1 + 2*float64(group) + 0.1*rng.NormFloat64()
		return []float64{radius * cos, radius * sin}
	})
}

// Pick returns the given rows.
func (s Sample) Pick(rows []int) Sample {
	picked := Sample{&engine.Table{Columns: slices.Clone(s.Columns), Weights: PickRows(s.Weights, rows, 1)}, PickRows(s.Truth, rows, 1)}
	for j := range picked.Columns {
		c := &picked.Columns[j]
		c.Numbers, c.Codes, c.Vectors = PickRows(c.Numbers, rows, 1), PickRows(c.Codes, rows, 1), PickRows(c.Vectors, rows, c.Width)
	}
	return picked
}

// PickRows returns the given rows of values that are width to a row.
func PickRows[T any](values []T, rows []int, width int) (picked []T) {
	for _, i := range rows {
		if values != nil {
			picked = append(picked, values[i*width:][:width]...)
		}
	}
	return picked
}

// AsVectors joins the columns into one.
func (s Sample) AsVectors() Sample {
	v := engine.Column{Name: "v", Width: len(s.Columns)}
	for i := range s.Truth {
		for _, c := range s.Columns {
			v.Vectors = append(v.Vectors, float32(c.Numbers[i]))
		}
	}
	return Sample{&engine.Table{Columns: []engine.Column{v}}, s.Truth}
}

// WithCategories adds a column of categories.
func (s Sample) WithCategories(name func(item int) string) Sample {
	c := engine.Column{Name: "kind"}
	for i := range s.Truth {
		text := name(i)
		if !slices.Contains(c.Categories, text) {
			c.Categories = append(c.Categories, text)
		}
		c.Codes = append(c.Codes, int32(slices.Index(c.Categories, text)))
	}
	return Sample{&engine.Table{Columns: append(slices.Clone(s.Columns), c), Weights: s.Weights}, s.Truth}
}

// Agreement is the adjusted Rand index of some labels and the truth.
func (s Sample) Agreement(labels []int32) float64 {
	var c metrics.Contingency[int]
	for i, label := range labels {
		if label < 0 {
			label = int32(-1 - i)
		}
		c.Add(s.Truth[i], int(label))
	}
	return c.ARI()
}

// NumberTable names the columns x0, x1 and so on.
func NumberTable(columns ...[]float64) *engine.Table {
	t := &engine.Table{}
	for a, values := range columns {
		t.Columns = append(t.Columns, engine.Column{Name: fmt.Sprint("x", a), Numbers: values})
	}
	return t
}

// WithRow adds one row to a group.
func (s Sample) WithRow(group int, row ...float64) Sample {
	s = s.Pick(append(FirstRows(len(s.Truth)), 0))
	for a, x := range row {
		s.Columns[a].Numbers[len(s.Truth)-1] = x
	}
	s.Truth[len(s.Truth)-1] = group
	return s
}

// DrawPatches makes a jittered square grid, of the given side and unit steps, at each corner.
func DrawPatches(side int, corners ...[2]float64) Sample {
	i := -1
	return DrawRows(2, side*side*len(corners), len(corners), func(rng *rand.Rand, patch int) []float64 {
		i++
		at := i / len(corners)
		return []float64{corners[patch][0] + float64(at%side) + 0.2*rng.Float64(), corners[patch][1] + float64(at/side) + 0.2*rng.Float64()}
	})
}

// DrawNested makes two groups of three patches. Everything is linked, the
// groups much more faintly than the patches within them.
func DrawNested() Sample {
	return DrawPatches(5, [2]float64{0, 0}, [2]float64{6.8, 0}, [2]float64{3.4, 6.8}, [2]float64{15.2, 0}, [2]float64{22, 0}, [2]float64{18.6, 6.8})
}

// DrawTouchingSquares makes two jittered grids of 10 by 10, a little apart.
func DrawTouchingSquares() Sample {
	i := -1
	return DrawRows(1, 200, 2, func(rng *rand.Rand, side int) []float64 {
		i++
		return []float64{float64(i/2%10) + 11.5*float64(side) + 0.3*rng.Float64(), float64(i/20) + 0.3*rng.Float64()}
	})
}

// Features returns row i of a table of numbers.
func (s Sample) Features(i int) (row []float64) {
	for _, c := range s.Columns {
		row = append(row, c.Numbers[i])
	}
	return row
}

// Distance is the Euclidean distance between two rows.
func (s Sample) Distance(i, j int) float64 { return floats.Distance(s.Features(i), s.Features(j), 2) }

// FirstRows lists the numbers below n.
func FirstRows(n int) []int {
	rows := make([]int, n)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// DrawScattered puts unit Gaussians at random centres, about the given distance apart.
func DrawScattered(seed uint64, n, groups, dim int, apart float64) Sample {
	rng, centres := rand.New(rand.NewPCG(seed, 2)), make([]float64, groups*dim)
	for i := range centres {
		centres[i] = rng.NormFloat64() * apart / math.Sqrt(2*float64(dim))
	}
	return DrawRows(seed, n, groups, func(rng *rand.Rand, group int) []float64 {
		row := slices.Clone(centres[group*dim:][:dim])
		for a := range row {
			row[a] += rng.NormFloat64()
		}
		return row
	})
}

// DrawLattice puts unit Gaussians on a square lattice of the given step.
func DrawLattice(seed uint64, n, groups int, step float64) Sample {
	side := int(math.Ceil(math.Sqrt(float64(groups))))
	return DrawRows(seed, n, groups, func(rng *rand.Rand, group int) []float64 {
		return []float64{step*float64(group%side) + rng.NormFloat64(), step*float64(group/side) + rng.NormFloat64()}
	})
}
