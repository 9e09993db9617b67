package large

import "syscall"

// advise asks for huge pages. Go starts a large array on a page, and a refusal costs only speed.
func advise(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }
