package membership

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Tally adds up a few of the sums of k clusters, at a cost that does not grow with k.
type Tally struct {
	Sums    []float64
	used    []bool
	touched []int32
	top     []int32
}

// NewTally returns k sums of zero.
func NewTally(k int) *Tally { return &Tally{Sums: make([]float64, k), used: make([]bool, k)} }

// Add adds to one sum.
func (t *Tally) Add(c int32, x float64) {
	if t.Sums[c] += x; !t.used[c] {
		t.used[c], t.touched = true, append(t.touched, c)
	}
}

// AddRow adds a multiple of a row of a matrix.
func (t *Tally) AddRow(m *Matrix, row int, factor float64) {
	clusters, weights := m.Slots(row)
	for e, c := range clusters {
		t.Add(c, factor*weights[e])
	}
}

// Largest returns up to n clusters with a positive sum, the largest first. They are valid until the next call.
func (t *Tally) Largest(n int) []int32 {
	t.top = t.top[:0]
	for _, c := range t.touched {
		at := len(t.top)
		for at > 0 && t.Sums[c] > t.Sums[t.top[at-1]] {
			at--
		}
		if at < n && t.Sums[c] > 0 {
			t.top = slices.Insert(t.top[:min(len(t.top), n-1)], at, c)
		}
	}
	return t.top
}

// Touched lists the sums that were added to.
func (t *Tally) Touched() []int32 { return t.touched }

// Reset makes every sum zero again.
func (t *Tally) Reset() {
	for _, c := range t.touched {
		t.Sums[c], t.used[c] = 0, false
	}
	t.touched = t.touched[:0]
}

// Faint is the smallest weight that [Collect] keeps among few clusters. It still ranks rows that are all but sure.
const Faint = 1e-5

// mostKept is the clusters in which [Collect] leaves a row a weight. In many dimensions a
// walk may end in any of hundreds, each with a chance that says nothing.
const mostKept = 8

// Collect makes a sparse matrix of n rows, in parallel pieces of the given size. For each row of its piece, fill adds
// up the tally and calls keep. That makes a row of the few largest sums, scaled to sum to 1, and returns it.
func Collect(env *work.Env, k, n, piece int, fill func(lo, hi int, t *Tally, keep func() *Sum)) (Matrix, error) {
	if err := env.Fits("the weights", 4*RowBytes(MostDense+1)*int64(n)); err != nil {
		return Matrix{}, err
	}
	least := Least
	if k <= MostDense {
		least = Faint
	}
	parts := make([]Matrix, max(1, work.Chunks(n, piece)))
	parts[0] = NewSparse(k, 0)
	err := env.For(n, piece, func(lo, hi, _ int) {
		var sum Sum
		t, part := NewTally(k), NewSparse(k, hi-lo)
		fill(lo, hi, t, func() *Sum {
			sum.Reset()
			for _, c := range t.Largest(mostKept) {
				sum.Add(c, t.Sums[c])
			}
			t.Reset()
			sum.Normalize(least)
			part.Append(sum.Clusters, sum.Weights)
			return &sum
		})
		parts[lo/piece] = part
	})
	if err != nil {
		return Matrix{}, err
	}
	return Concat(parts), nil
}
