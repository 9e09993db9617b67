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
	// make would clear the memory before it could be advised. A Builder does not.
	var b strings.Builder
	b.Grow(bytes)
	b.WriteByte(0)
	first := unsafe.StringData(b.String())
	advise(unsafe.Slice(first, bytes))
	return unsafe.Slice((*T)(unsafe.Pointer(first)), n), true
}

type givenKey struct{}

// Give tells a fit that its table's vectors will not be read again, so that it may work in their memory.
func Give(ctx context.Context) context.Context { return context.WithValue(ctx, givenKey{}, true) }

// Given says whether the context comes from [Give].
func Given(ctx context.Context) bool { return ctx.Value(givenKey{}) != nil }
