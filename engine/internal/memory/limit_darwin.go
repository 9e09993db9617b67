package memory

import "golang.org/x/sys/unix"

// systemLimit leaves out the resource limits, which macOS does not apply to
// the mappings of Go's heap.
func systemLimit() int64 {
	size, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return assumed
	}
	return int64(size)
}
