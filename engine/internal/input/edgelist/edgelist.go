// Package edgelist turns a list of pairs, as users keep them, into a symmetric
// graph. Its time and memory are linear in the nodes and pairs, and the graph
// does not depend on the order or the direction in which pairs are listed.
package edgelist

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// List is the pairs, and the rules for reading them.
type List struct {
	Items    int
	From, To []int32
	Values   []float64 // nil for all ones; NaN is missing
	Name     func(item int) string

	Distances     bool // the values are distances, not similarities
	AllowNegative bool // similarities may be negative
	RefuseMissing bool // a missing value is an error, and is not skipped
}

// Network is a list made symmetric. A pair that was listed more than once, in
// either direction, has the mean of its values.
type Network struct {
	// Graph has no edge of value zero. Such a similarity links nothing, and
	// items at distance zero are one node.
	Graph *graph.Graph
	// Node has each item's node, or −1 if all the item's pairs lack a value.
	Node []int32
	// Self has each node's similarity to itself, or is nil if none was listed.
	Self []float64
	// Unit is the power of two by which the values were multiplied. It is 1
	// unless their magnitude is extreme.
	Unit     float64
	Warnings []string
}

// checkEvery is how many pairs are read between checks for cancellation.
const checkEvery = 1 << 18

// Read checks the list and builds its network.
func Read(env *work.Env, l List) (*Network, error) {
	if err := l.checkShape(); err != nil {
		return nil, err
	}
	// Two copies of the pairs while they are sorted, and then the graph.
	if err := env.Fits("the edge list", 56*int64(len(l.From))+40*int64(l.Items)); err != nil {
		return nil, err
	}
	edges, missing, err := l.collect(env)
	if err != nil {
		return nil, err
	}
	net := &Network{}
	if skipped := len(l.From) - len(edges); skipped > 0 {
		net.warn("pairs skipped for a missing value: %d", skipped)
	}
	edges, repeats, err := average(env, l.Items, edges)
	if err != nil {
		return nil, err
	}
	if repeats.disagreeing > 0 {
		net.warn("pairs listed with different values, such as %s: %d; each has the mean of its values",
			l.pair(repeats.example.A, repeats.example.B), repeats.disagreeing)
	}
	if repeats.most > 2 {
		net.warn("a pair is listed as many as %d times, and repeats are averaged, not added; to count them, give the count as the value", repeats.most)
	}
	nodes := net.number(l, edges, missing)
	for e, edge := range edges {
		a, b := net.Node[edge.A], net.Node[edge.B]
		edges[e].A, edges[e].B = min(a, b), max(a, b)
	}
	if l.Distances { // merged items bring their pairs together
		if edges, _, err = average(env, nodes, edges); err != nil {
			return nil, err
		}
	}
	net.rescale(edges, l.Distances)
	edges = slices.DeleteFunc(edges, func(e graph.Edge) bool {
		if e.A == e.B && !l.Distances {
			if net.Self == nil {
				net.Self = make([]float64, nodes)
			}
			net.Self[e.A] = e.W
		}
		return e.A == e.B || e.W == 0
	})
	net.Graph = graph.FromEdges(nodes, edges)
	return net, env.Err()
}

func (n *Network) warn(format string, args ...any) {
	n.Warnings = append(n.Warnings, fmt.Sprintf(format, args...))
}

func (l List) pair(a, b int32) string {
	return fmt.Sprintf("(%s, %s)", l.Name(int(a)), l.Name(int(b)))
}

func (l List) checkShape() error {
	switch {
	case l.Items < 0 || l.Items > math.MaxInt32:
		return fmt.Errorf("an edge list cannot have %d nodes; accepted: 0 to %d", l.Items, math.MaxInt32)
	case len(l.From) != len(l.To):
		return fmt.Errorf("the pairs have %d first ends and %d second ends", len(l.From), len(l.To))
	case l.Values != nil && len(l.Values) != len(l.From):
		return fmt.Errorf("there are %d values for %d pairs", len(l.Values), len(l.From))
	case l.Values == nil && l.Distances && len(l.From) > 0:
		return fmt.Errorf("input=distance needs a value for each of the %d pairs", len(l.From))
	}
	return nil
}

// collect returns the pairs that have a value, lower end first, and marks the
// items that occur only in pairs that have none.
func (l List) collect(env *work.Env) (edges []graph.Edge, missing []bool, err error) {
	edges, missing = make([]graph.Edge, 0, len(l.From)), make([]bool, l.Items)
	for e, a := range l.From {
		if e%checkEvery == 0 && env.Err() != nil {
			return nil, nil, env.Err()
		}
		b, v := l.To[e], 1.0
		if min(a, b) < 0 || int(max(a, b)) >= l.Items {
			return nil, nil, fmt.Errorf("pair %d joins nodes %d and %d, but the nodes are numbered from 0 to %d", e, a, b, l.Items-1)
		}
		if l.Values != nil {
			v = l.Values[e]
		}
		if why := l.objection(v); why != "" {
			return nil, nil, fmt.Errorf("the pair %s has %s", l.pair(a, b), why)
		}
		if math.IsNaN(v) {
			missing[a], missing[b] = true, true
		} else {
			edges = append(edges, graph.Edge{A: min(a, b), B: max(a, b), W: v})
		}
	}
	for _, e := range edges {
		missing[e.A], missing[e.B] = false, false
	}
	return edges, missing, nil
}

// objection says what is wrong with a value, or is empty.
func (l List) objection(v float64) string {
	switch {
	case math.IsNaN(v) && l.RefuseMissing:
		return "no value; missing=skip leaves such pairs out"
	case math.IsInf(v, 0):
		return fmt.Sprintf("the value %v; a value must be finite", v)
	case v < 0 && l.Distances:
		return fmt.Sprintf("the distance %v; a distance cannot be negative", v)
	case v < 0 && !l.AllowNegative:
		return fmt.Sprintf("the similarity %v; only method=lsd, and method=margin with cut=variance, take negative similarities, and not with kernel=adaptive", v)
	}
	return ""
}

// number sets Node, merging the items that zero distances join, and returns the
// number of nodes.
func (n *Network) number(l List, edges []graph.Edge, missing []bool) int {
	sets, merged := graph.NewSets(l.Items), 0
	for _, e := range edges {
		if l.Distances && e.W == 0 && sets.Join(e.A, e.B) {
			merged++
		}
	}
	if merged > 0 {
		n.warn("items at distance 0 from another, and treated as identical to it: %d", merged)
	}
	n.Node = make([]int32, l.Items)
	nodes := 0
	for item := range n.Node {
		switch first := sets.Find(int32(item)); {
		case missing[item]:
			n.Node[item] = -1
		case int(first) < item:
			n.Node[item] = n.Node[first]
		default:
			n.Node[item] = int32(nodes)
			nodes++
		}
	}
	return nodes
}
