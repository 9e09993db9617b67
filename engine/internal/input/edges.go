package input

import (
	"cmp"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/edgelist"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// FromEdges prepares an edge list, whose rules for negative and missing values
// it takes from the settings. weights has each item's prior weight, or is nil.
func FromEdges(env *work.Env, list edgelist.List, weights []float64, opts problem.Settings) (*Prepared, error) {
	env.Report("edges", 0)
	env.Held += 8 * int64(len(list.From)+len(list.Values)+len(weights))
	// These two take the similarities as a kernel matrix, not as rates,
	// unless kernel=adaptive makes a network of them.
	list.AllowNegative = opts.Kernel != "adaptive" && (opts.Method == "lsd" || opts.Cut == "variance" || opts.Kernel == "linear")
	list.RefuseMissing = opts.Missing == "error"
	net, err := edgelist.Read(env, list)
	if err != nil {
		return nil, err
	}
	g := net.Graph
	env.Held += 12*int64(len(g.To)) + 32*int64(g.N) + 4*int64(list.Items)
	opts.Sigma *= net.Unit
	p := &problem.Problem{
		Env: env, Opts: opts, N: g.N, Count: make([]float64, g.N),
		Edges: g, Self: net.Self, Distances: list.Distances, Unit: cmp.Or(net.Unit, 1), Radius: reach(opts.Radius*cmp.Or(net.Unit, 1), true),
	}
	for _, v := range net.Node {
		if v >= 0 {
			p.Count[v]++
		}
	}
	in := &Prepared{Problem: p, Node: net.Node, Prior: weights, Notes: net.Warnings}
	return in, in.weigh(list.Name)
}
