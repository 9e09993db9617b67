package large

import (
	"slices"
	"syscall"
)

// advise asks for huge pages. Go starts a large array on a page, and a refusal costs only speed.
func advise(memory []byte) bool { return syscall.Madvise(memory, syscall.MADV_HUGEPAGE) == nil }

// populate has the pages made. It changes no contents.
func populate(memory []byte) {
	const populateWrite = 23 // MADV_POPULATE_WRITE, from Linux 5.14
	for some := range slices.Chunk(memory, worthwhile) {
		if syscall.Madvise(some, populateWrite) != nil {
			return
		}
	}
}
