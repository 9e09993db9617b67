package neighbors

import (
	"iter"
	"math/bits"
)

// spread returns the i-th of a sequence of places below n. Steps of the golden
// ratio cover the range evenly at every length, and unlike a fixed stride do
// not fall in with a period of the data.
func spread(i, n int) int {
	place, _ := bits.Mul64(uint64(i+1)*0x9e3779b97f4a7c15, uint64(n))
	return int(place)
}

// scattered yields each number below n once, far from the last few, by
// reversing the bits of a counter. The first is 0.
func scattered(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		width := bits.Len(uint(n - 1))
		for i := range uint(1) << width {
			if at := int(bits.Reverse(i) >> (bits.UintSize - width)); at < n && !yield(at) {
				return
			}
		}
	}
}

// grain returns how many items of the given number of operations make a piece
// of parallel work: about a millisecond's worth.
func grain(operations int) int { return 1 + (1<<19)/max(operations, 1) }

// groupBy sorts rows into count groups, rows[i] into group[i], keeping their order.
func groupBy(rows, group []int32, count int) [][]int32 {
	size := make([]int, count)
	for _, g := range group {
		size[g]++
	}
	sorted, groups := make([]int32, len(rows)), make([][]int32, count)
	for g, n := range size {
		groups[g], sorted = sorted[:0:n], sorted[n:]
	}
	for i, g := range group {
		groups[g] = append(groups[g], rows[i])
	}
	return groups
}
