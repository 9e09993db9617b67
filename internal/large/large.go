// Package large allocates the arrays that grow with a table, and keeps their peak low.
//
// Touching fresh memory for the first time can be a quarter of a fit, in a virtual
// machine most of all. With huge pages there are 512 times fewer faults, but many
// Linux systems give them only on request, and Go's allocator does not ask.
package large

import (
	"context"
	"runtime"
	"strings"
	"unsafe"
)

const (
	// worthwhile is the size that is sure to hold a whole huge page.
	worthwhile = 4 << 20
	// huge is a size that takes far longer to fill than a collection does.
	huge = 16 << 20
)

// Make is make([]T, n).
func Make[T any](n int) []T {
	s, dirty := allocate[T](n)
	if dirty {
		clear(s)
	}
	return s
}

// Unset is [Make] for values that will all be written before they are read. They may not be zero.
func Unset[T any](n int) []T {
	s, _ := allocate[T](n)
	return s
}

func allocate[T any](n int) (s []T, dirty bool) {
	bytes := n * int(unsafe.Sizeof(*new(T)))
	if bytes < worthwhile {
		return make([]T, n), false
	}
	if paced && bytes >= huge {
		runtime.GC() // so that it can take the place of the last stage's
	}
	switch any(*new(T)).(type) {
	case byte, int32, float32, float64:
	default:
		return make([]T, n), false
	}
	memory := untouched(bytes)
	if advise(memory) && paced {
		go populate(memory[worthwhile/2:]) // while the caller fills the first pages
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), n), true
}

// untouched allocates without clearing, which make would do before the memory could be advised.
func untouched(bytes int) []byte {
	var b strings.Builder
	b.Grow(bytes)
	b.WriteByte(0)
	return unsafe.Slice(unsafe.StringData(b.String()), bytes)
}

// Expect gives huge pages to the smaller arrays of a job that will take about so
// many bytes, where the runtime is ours. It advises a stretch of the heap and
// frees it, and Go takes the lowest free addresses first. Nothing is touched.
func Expect(bytes int64) {
	const most = 256 << 20 // the arrays of a larger job are worth advising one by one
	if paced && bytes >= 2*huge && advise(untouched(int(min(bytes, most)))) {
		runtime.GC()
	}
}

type givenKey struct{}

// Give tells a fit that its table's vectors will not be read again, so that it may work in their memory.
// A fit that makes a profile reads them again itself, and does not.
func Give(ctx context.Context) context.Context { return context.WithValue(ctx, givenKey{}, true) }

// Given says whether the context comes from [Give].
func Given(ctx context.Context) bool { return ctx.Value(givenKey{}) != nil }
