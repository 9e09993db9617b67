// Package guard serves the tests of assembly, which checks no bounds. It puts a
// slice just before memory that may not be touched, so that a kernel which reads
// or writes past the end crashes its test.
package guard

import (
	"testing"
	"unsafe"
)

// Copy returns a copy of s that lasts as long as the test. T must hold no pointers.
func Copy[T any](t testing.TB, s []T) []T {
	if len(s) == 0 {
		return s
	}
	memory := allocate(t, len(s)*int(unsafe.Sizeof(s[0])))
	guarded := unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), len(s))
	copy(guarded, s)
	return guarded
}
