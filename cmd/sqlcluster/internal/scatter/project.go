package scatter

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// powerSteps is the number of steps of the power method. Directions that it
// has not told apart by then spread the rows about equally, so either will do.
const powerSteps = 40

// project places the points along their first two principal components. The
// power method costs rows × features a step, where a full decomposition would
// take many seconds on vectors of a thousand values.
func (s *Plot) project(ctx context.Context, names []string, scaled []bool) error {
	var rows [][]float64 // outliers do not choose the view
	for _, p := range s.Points {
		if p.Cluster >= 0 {
			rows = append(rows, p.Features)
		}
	}
	s.standardize(rows, scaled)
	total := 0.0
	for _, row := range rows {
		total += floats.Dot(row, row)
	}
	var directions [][]float64
	shown := 0.0
	for i, axis := range []*Axis{&s.X, &s.Y} {
		direction, variation := principal(rows, len(names), directions)
		directions, shown = append(directions, direction), shown+variation
		axis.Label = fmt.Sprintf("component %d", i+1)
		if heaviest := floats.MaxIdx(direction); variation > 0 && scaled[heaviest] {
			axis.Label += ", led by " + names[heaviest]
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	if total > 0 {
		s.Caption = fmt.Sprintf("This flat view of %d dimensions, by principal components, keeps %s of their variation.",
			len(names), text.Percent(min(1, shown/total)))
	}
	s.place(func(p Point) (x, y float64) {
		return floats.Dot(p.Features, directions[0]), floats.Dot(p.Features, directions[1])
	})
	return nil
}

// standardize centres the features of every point on the mean of rows, and
// gives those with units of their own the same spread.
func (s *Plot) standardize(rows [][]float64, scaled []bool) {
	n := float64(max(1, len(rows)))
	column := make([]float64, len(rows))
	for j := range scaled {
		mean := 0.0
		for i, row := range rows {
			column[i] = row[j]
			mean += row[j] / n
		}
		floats.AddConst(-mean, column)
		spread := floats.Norm(column, 2) / math.Sqrt(n)
		for _, p := range s.Points {
			switch p.Features[j] -= mean; {
			case spread <= 1e-12*math.Abs(mean): // constant but for rounding
				p.Features[j] = 0
			case scaled[j]:
				p.Features[j] /= spread
			}
		}
	}
}

// principal returns the unit direction, at right angles to those found, along
// which the rows vary most, and their sum of squares along it.
func principal(rows [][]float64, width int, found [][]float64) (direction []float64, variation float64) {
	random := rand.New(rand.NewPCG(1, uint64(len(found))))
	direction = make([]float64, width)
	for j := range direction {
		direction[j] = random.NormFloat64()
	}
	for step := 0; step <= powerSteps; step++ {
		next := slices.Clone(direction)
		if step > 0 {
			clear(next)
			for _, row := range rows {
				floats.AddScaled(next, floats.Dot(row, direction), row)
			}
		}
		for _, other := range found {
			floats.AddScaled(next, -floats.Dot(next, other), other)
		}
		if variation = floats.Norm(next, 2); !(variation > 0) || math.IsInf(variation, 0) {
			return make([]float64, width), 0
		}
		floats.ScaleTo(direction, 1/variation, next)
	}
	if floats.Max(direction) < -floats.Min(direction) {
		floats.Scale(-1, direction) // so that the axis rises with its leading column
	}
	return direction, variation
}
