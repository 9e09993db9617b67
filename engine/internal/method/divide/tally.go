package divide

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
)

// tally adds up a few of the sums of k clusters, at a cost that does not grow with k.
type tally struct {
	sums    []float64
	used    []bool
	touched []int32
	top     []int32
}

func newTally(k int) *tally { return &tally{sums: make([]float64, k), used: make([]bool, k)} }

func (t *tally) add(c int32, x float64) {
	if t.sums[c] += x; !t.used[c] {
		t.used[c], t.touched = true, append(t.touched, c)
	}
}

func (t *tally) addRow(m *membership.Matrix, row int, factor float64) {
	clusters, weights := m.Slots(row)
	for e, c := range clusters {
		t.add(c, factor*weights[e])
	}
}

// largest returns up to n clusters with a positive sum, the largest first. They are valid until the next call.
func (t *tally) largest(n int) []int32 {
	t.top = t.top[:0]
	for _, c := range t.touched {
		at := len(t.top)
		for at > 0 && t.sums[c] > t.sums[t.top[at-1]] {
			at--
		}
		if at < n && t.sums[c] > 0 {
			t.top = slices.Insert(t.top[:min(len(t.top), n-1)], at, c)
		}
	}
	return t.top
}

func (t *tally) reset() {
	for _, c := range t.touched {
		t.sums[c], t.used[c] = 0, false
	}
	t.touched = t.touched[:0]
}
