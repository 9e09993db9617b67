package engine

import "github.com/sqlcluster/sqlcluster/engine/internal/work"

// methods has the solver of each value of the method option. A solver gets at
// least two nodes, and a K that is 0 or from 2 to their number.
var methods = map[string]func(*problem) (*solution, error){}

// readEdges makes the problem of an edge list, and gives each item's node, or
// −1 for an item that is missing. The caller sets count and mass.
var readEdges func(env *work.Env, e *Edges, opts Options) (p *problem, node []int32, warnings []string, err error)
