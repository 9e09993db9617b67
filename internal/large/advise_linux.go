package large

import (
	"slices"
	"syscall"
)

// advise asks for huge pages. Go starts a large array on a page, and a refusal costs only speed.
// Where the runtime is ours, another thread has the pages made while the caller fills the first.
func advise(memory []byte) {
	const populateWrite = 23 // MADV_POPULATE_WRITE, from Linux 5.14. It changes no contents.
	if syscall.Madvise(memory, syscall.MADV_HUGEPAGE) != nil || !paced {
		return
	}
	go func() {
		for some := range slices.Chunk(memory[worthwhile/2:], worthwhile) {
			if syscall.Madvise(some, populateWrite) != nil {
				return
			}
		}
	}()
}
