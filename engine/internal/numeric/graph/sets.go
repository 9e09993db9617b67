package graph

import "slices"

// Sets is a partition that is built by joining pairs. Each set is known by its
// smallest member.
type Sets []int32

// NewSets puts each of n members in a set of its own.
func NewSets(n int) Sets { return Nodes(n) }

// Find returns the smallest member of i's set.
func (s Sets) Find(i int32) int32 {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

// Join unites the sets of i and j, and reports whether they were apart.
func (s Sets) Join(i, j int32) bool {
	i, j = s.Find(i), s.Find(j)
	s[max(i, j)] = min(i, j)
	return i != j
}

// Labels numbers the sets in the order of their smallest members.
func (s Sets) Labels() (label []int32, count int) {
	label = make([]int32, len(s))
	for i := range label {
		if root := s.Find(int32(i)); int(root) < i {
			label[i] = label[root]
		} else {
			label[i] = int32(count)
			count++
		}
	}
	return label, count
}

// Renumber numbers labels from 0 in order of first use, in place, and returns their count.
func Renumber(label []int32) (count int) {
	number := make([]int32, slices.Max(label)+1) // 1 + the new label
	for i, a := range label {
		if number[a] == 0 {
			count++
			number[a] = int32(count)
		}
		label[i] = number[a] - 1
	}
	return count
}
