package graph

import (
	"slices"
)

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

// Places returns the place of each of n nodes in a list, or −1. A nil list is all the nodes.
func Places(list []int32, n int) []int32 {
	if list == nil {
		return Nodes(n)
	}
	place := slices.Repeat([]int32{-1}, n)
	for at, v := range list {
		place[v] = int32(at)
	}
	return place
}
