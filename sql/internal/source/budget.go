package source

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

// maxRows is the most rows of a source, as items are numbered in 32 bits.
const maxRows = math.MaxInt32

// budget applies max_memory to what is read, before it is allocated.
type budget struct {
	limit, used int64
	// rows is how many rows each array should have room for.
	rows int
}

func newBudget(limit int64) *budget {
	if limit == 0 {
		limit = engine.DefaultMaxMemory()
	}
	return &budget{limit: limit}
}

// expect makes room for a number of rows: exactly, if it is known at the start,
// and otherwise in steps of a half, so that a row is copied twice on average.
func (b *budget) expect(rows int) error {
	if rows > maxRows {
		return fmt.Errorf("the source has more than %d rows, the limit; fit a model on a sample and predict the rest", maxRows)
	}
	if rows > b.rows {
		b.rows = max(rows, b.rows+b.rows/2)
	}
	return nil
}

// take accounts for some more bytes.
func (b *budget) take(bytes int64) error {
	if b.used+bytes > b.limit {
		return tooLarge("reading the source", b.used+bytes, b.limit)
	}
	b.used += bytes
	return nil
}

// Fits returns an error if so many bytes beside the input would pass max_memory.
func (in *Input) Fits(what string, bytes int64) error {
	if in.Bytes+bytes > in.MaxMemory {
		return tooLarge(what, in.Bytes+bytes, in.MaxMemory)
	}
	return nil
}

func tooLarge(what string, need, limit int64) error {
	return fmt.Errorf("%s would need at least %s of memory and max_memory is %s; "+
		"raise max_memory, or fit a model on a sample and predict the rest", what, formatBytes(need), formatBytes(limit))
}

// reserve gives *s room for n elements.
func reserve[T any](b *budget, s *[]T, n int) error {
	if cap(*s) >= n {
		return nil
	}
	size := int64(unsafe.Sizeof(*new(T)))
	if err := b.take(size * int64(n)); err != nil {
		return err
	}
	b.used -= size * int64(cap(*s))
	*s = append(large.Unset[T](n)[:0], *s...)
	return nil
}

// reserveMore gives *s room for n more elements, in steps of a half.
func reserveMore[T any](b *budget, s *[]T, n int) error {
	if cap(*s)-len(*s) >= n {
		return nil
	}
	return reserve(b, s, len(*s)+max(n, len(*s)/2))
}

func formatBytes(n int64) string {
	unit, size := 0, float64(n)/1024
	for ; size >= 1000 && unit < 3; size /= 1024 {
		unit++
	}
	return fmt.Sprintf("%.3g%cB", size, "KMGT"[unit])
}
