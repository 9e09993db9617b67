package edgelist

// Sets is a partition of nodes whose parts can be joined.
type Sets []int32

// NewSets puts each of n nodes in a part of its own.
func NewSets(n int) Sets {
	s := make(Sets, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// First returns the lowest node in a's part.
func (s Sets) First(a int32) int32 {
	for s[a] != a {
		s[a] = s[s[a]]
		a = s[a]
	}
	return a
}

// Join merges the parts of a and b, and reports whether they were apart.
func (s Sets) Join(a, b int32) bool {
	a, b = s.First(a), s.First(b)
	s[max(a, b)] = min(a, b)
	return a != b
}
