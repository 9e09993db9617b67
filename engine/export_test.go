package engine

import (
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Resolve lets tests see the defaults.
func (o *Options) Resolve(input string) (Options, error) { return o.resolve(input) }

// AssembleGiven makes the result of a method that gives each item these
// weights, or calls it an outlier if they are nil.
func AssembleGiven(t testing.TB, table *Table, o Options, s problem.Solution, weights func(item int) []float64) (*Result, error) {
	t.Helper()
	o, err := o.resolve("features")
	if err != nil {
		t.Fatal(err)
	}
	in, err := table.prepare(work.Background(), problem.Settings(o))
	if err != nil {
		t.Fatal(err)
	}
	s.Weights, s.Outlier = make([]float64, in.N*s.K), make([]bool, in.N)
	for item, v := range in.Node {
		if v >= 0 {
			s.Outlier[v] = copy(s.Weights[int(v)*s.K:], weights(item)) == 0
		}
	}
	return resultOf(in, &s)
}

// PointsOf returns the coordinates of the nodes of a table, in the order that a method gets them.
func PointsOf(t testing.TB, table *Table, o Options) []float32 {
	t.Helper()
	points, err := alone(t.Context(), table, o, func(in *input.Prepared) ([]float32, error) { return in.Points.X, nil })
	if err != nil {
		t.Fatal(err)
	}
	return points
}
