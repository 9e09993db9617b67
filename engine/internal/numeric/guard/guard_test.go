//go:build unix

package guard

import (
	"runtime/debug"
	"slices"
	"testing"
	"unsafe"
)

func TestReadingPastACopyFaults(t *testing.T) {
	want := []int32{1, 2, 3}
	got := Copy(t, want)
	if !slices.Equal(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { _ = recover() }()
	past := *(*int32)(unsafe.Add(unsafe.Pointer(&got[2]), 4))
	t.Errorf("read %d past the end", past)
}
