package memory

import (
	"os"
	"runtime/metrics"
	"syscall"
)

func systemLimit() int64 {
	limit := int64(assumed)
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) == nil {
		limit = int64(info.Totalram) * int64(info.Unit)
	}
	root := os.DirFS("/")
	return min(limit, cgroupLimit(root), room(syscall.RLIMIT_AS, "VmSize"), room(syscall.RLIMIT_DATA, "VmData"))
}

// room returns what a resource limit leaves for Go's heap. These limits count
// mappings, and the runtime and the host have mapped much that no fit can use.
func room(resource int, usage string) int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil || limit.Cur >= unlimited {
		return unlimited
	}
	mapped := statusBytes(read(os.DirFS("/"), "proc/self/status"), usage)
	heap := []metrics.Sample{
		{Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(heap)
	for _, part := range heap {
		mapped -= int64(part.Value.Uint64())
	}
	return max(int64(limit.Cur)-max(mapped, 0), 0)
}
