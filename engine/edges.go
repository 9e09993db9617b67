package engine

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/input/edgelist"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// edgeProblem makes the problem of an edge list, and gives each item's node, or
// −1 for an item that is missing. The caller sets count and mass.
func edgeProblem(env *work.Env, e *Edges, opts Options) (p *problem, node []int32, warnings []string, err error) {
	env.Report("edges", 0)
	env.Held += 8 * int64(len(e.From)+len(e.Values)+len(e.Weights))
	net, err := edgelist.Read(env, edgelist.List{
		Items: e.Nodes, From: e.From, To: e.To, Values: e.Values, Name: (&features.Table{ItemName: e.ItemName}).Name,
		Distances: e.Distances,
		// These two take the similarities as a kernel matrix, not as rates,
		// unless kernel=adaptive makes a network of them.
		AllowNegative: opts.Kernel != "adaptive" && (opts.Method == "lsd" || opts.Cut == "variance" || opts.Kernel == "linear"),
		RefuseMissing: opts.Missing == "error",
	})
	if err != nil {
		return nil, nil, nil, err
	}
	g := net.Graph
	env.Held += 12*int64(len(g.To)) + 32*int64(g.N) + 4*int64(e.Nodes)
	p = &problem{env: env, opts: opts, n: g.N, edges: g, self: net.Self, distances: e.Distances, unit: net.Unit}
	p.opts.Sigma *= net.Unit
	return p, net.Node, net.Warnings, nil
}
