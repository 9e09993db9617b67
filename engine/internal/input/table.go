package input

import (
	"fmt"
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/encode"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

// FromTable prepares a table of features. weights has each row's prior weight, or is nil.
func FromTable(env *work.Env, table *features.Table, weights []float64, opts problem.Settings) (*Prepared, error) {
	env.Report("features", 0)
	env.Held += table.Bytes() + 8*int64(len(weights))
	table, err := table.Declare(env, opts.MissingValues, opts.Period)
	if err != nil {
		return nil, err
	}
	var in *Prepared
	switch encoder := encode.New(table); {
	case encoder != nil:
		in, err = fromEncoded(env, table, encoder, opts)
	case opts.Tokens != "":
		err = errNoText
	default:
		in, err = fromColumns(env, table, opts, opts.SkipProfile && large.Given(env.Ctx))
	}
	if err != nil {
		return nil, err
	}
	in.Prior = weights
	return in, in.weigh(table.Name)
}

// fromColumns prepares numbers, vectors and categories. givenUp says that the vectors may be overwritten.
func fromColumns(env *work.Env, table *features.Table, opts problem.Settings, givenUp bool) (*Prepared, error) {
	learned, err := features.Learn(env, table, features.Settings{
		Missing: opts.Missing, Scale: opts.Scale, Metric: opts.Metric, KeepOrigin: opts.Kernel == "linear", Importance: opts.Importance,
		Radius: opts.Radius, GivenUp: givenUp,
		// The published methods keep the results that they have always given, and a latitude comes before its longitude.
		Unordered: opts.Method == "macrostate" && opts.Select == "auto" && opts.Radius == 0 && opts.Metric != "haversine",
	})
	if err != nil {
		return nil, err
	}
	nodes, err := learned.Nodes(env)
	if err != nil {
		return nil, err
	}
	env.Held += 4*int64(table.Rows) + 16*int64(nodes.Points.N)
	if nodes.Points.N > 1 {
		env.Report("features", 0.5)
		order, err := neighbors.Order(env, nodes.Points)
		if err != nil {
			return nil, err
		}
		if err := nodes.Permute(env, order); err != nil {
			return nil, err
		}
	}
	redraw, err := learned.Redraw(env, nodes)
	if err != nil {
		return nil, err
	}
	if sigma := opts.Sigma * learned.Unit; opts.Sigma > 0 && (sigma == 0 || math.IsInf(sigma, 0)) {
		return nil, fmt.Errorf("sigma=%g is out of all proportion to the columns, whose values spread over about %.0e", opts.Sigma, 1/learned.Unit)
	}
	opts.Scale, opts.Sigma = learned.Scale, opts.Sigma*learned.Unit
	in := &Prepared{
		Problem: &problem.Problem{
			Env: env, Opts: opts, N: nodes.Points.N, Count: nodes.Count, Points: nodes.Points, Unit: learned.Unit,
			Grain: learned.Grain(), Redraw: redraw, Kindred: learned.Kindred, Radius: reach(learned.Chord(opts.Radius), nodes.Points.Rest != nil),
		},
		Node: nodes.Of, Notes: learned.Warnings, Table: table, Transform: learned.Transform,
	}
	for j, c := range table.Columns {
		in.Treatments = append(in.Treatments, problem.Fact{Name: "column:" + c.Name, Value: learned.Treatment(j)})
	}
	return in, nil
}
