package graph

// components labels the nodes of a graph from 0 to count−1.
type components struct {
	label []int32
	count int
}

// Components labels the connected components, numbered by their first node.
// Edges of weight zero connect nothing. A graph is labelled once and the labels
// are shared, so after the first call neither they nor the graph may change.
func (g *Graph) Components() (label []int32, count int) {
	known := g.components.Load()
	if known == nil {
		known = g.traverse()
		g.components.Store(known)
	}
	return known.label, known.count
}

func (g *Graph) traverse() *components {
	label, count := make([]int32, g.N), 0
	for i := range label {
		label[i] = -1
	}
	var stack []int32
	for root := range label {
		if label[root] >= 0 {
			continue
		}
		label[root] = int32(count)
		for stack = append(stack, int32(root)); len(stack) > 0; {
			to, w := g.Row(int(stack[len(stack)-1]))
			stack = stack[:len(stack)-1]
			for e, j := range to {
				if label[j] < 0 && w[e] != 0 {
					label[j] = int32(count)
					stack = append(stack, j)
				}
			}
		}
		count++
	}
	return &components{label, count}
}

// within returns the components of the subgraph on the given nodes if those are
// whole components, and otherwise nil. place is positive at exactly those nodes.
func (c *components) within(nodes, place []int32) *components {
	if c == nil {
		return nil
	}
	number := make([]int32, c.count) // 1 + the new label
	kept := &components{label: make([]int32, len(nodes))}
	for i, v := range nodes {
		if number[c.label[v]] == 0 {
			kept.count++
			number[c.label[v]] = int32(kept.count)
		}
		kept.label[i] = number[c.label[v]] - 1
	}
	for v, a := range c.label {
		if number[a] > 0 && place[v] == 0 {
			return nil
		}
	}
	return kept
}
