package features

import (
	"math"
	"math/bits"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// sampleRows is enough rows to show a column's shape, and any association that matters.
const sampleRows = 8192

// sample picks so many rows by the signatures of their values alone, so that their order cannot matter.
// Sorting by a hash puts equal rows side by side, and taking every so many then
// picks a repeated row in proportion to its count.
func (l *Learned) sample(env *work.Env, count int, signature func(j int, row int32, levels []int32) uint64) ([]int32, error) {
	n := len(l.rows)
	if n <= count {
		return l.rows, nil
	}
	hashes, keys := make([]uint64, n), make([]uint64, n)
	levels := l.levels()
	err := env.For(n, grain(len(l.Columns)), func(lo, hi, _ int) {
		for j := range l.laidOut() {
			for r := lo; r < hi; r++ {
				hashes[r] = bits.RotateLeft64((hashes[r]^signature(j, l.rows[r], levels[j]))*odd+odd, 29)
			}
		}
		for r := lo; r < hi; r++ {
			hashes[r] = mix(hashes[r])
			keys[r] = hashes[r]&^math.MaxUint32 | uint64(r)
		}
	})
	if err != nil {
		return nil, err
	}
	keys = sortByHash(keys)
	rows := make([]int32, count)
	for i, end, best := 0, 0, uint32(0); i < count; i++ {
		// The sort saw half of each hash. The other half settles its ties.
		if at := int(int64(i) * int64(n) / int64(count)); at >= end {
			for end = at; end > 0 && keys[end-1]>>32 == keys[at]>>32; end-- {
			}
			for best = uint32(keys[at]); end < n && keys[end]>>32 == keys[at]>>32; end++ {
				if r := uint32(keys[end]); hashes[r] < hashes[best] {
					best = r
				}
			}
		}
		rows[i] = l.rows[best]
	}
	return rows, nil
}

// levels returns [Coding.Levels] of each column.
func (l *Learned) levels() [][]int32 {
	levels := make([][]int32, len(l.Columns))
	for j := range levels {
		levels[j] = l.Columns[j].Levels(&l.table.Columns[j])
	}
	return levels
}

// content is [Learned.signature], but tells vectors apart too.
func (l *Learned) content(j int, row int32, levels []int32) uint64 {
	if c := &l.table.Columns[j]; c.Kind() == Vectors && !math.IsNaN(float64(l.census.peaks[j][row])) {
		return hash(c.Vectors[int(row)*c.Width:][:c.Width])
	}
	return l.signature(j, row, levels)
}

// signature stands for one value in a row's hash. Vectors are not sampled, and have none.
func (l *Learned) signature(j int, row int32, levels []int32) uint64 {
	switch c := &l.table.Columns[j]; {
	case c.Kind() == Vectors || c.lacks(int(row)):
		return 0
	case c.Kind() == Categories:
		return uint64(levels[c.Codes[row]]) + 1
	default:
		return mix(math.Float64bits(c.Numbers[row] + 0))
	}
}
