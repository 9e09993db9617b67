package graph

// Nodes lists the nodes from 0 to n−1.
func Nodes(n int) []int32 {
	nodes := make([]int32, n)
	for i := range nodes {
		nodes[i] = int32(i)
	}
	return nodes
}

// Gather returns the values of the given nodes, or nil if there are no values.
func Gather[T any](values []T, nodes []int32) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(nodes))
	for at, i := range nodes {
		picked[at] = values[i]
	}
	return picked
}
