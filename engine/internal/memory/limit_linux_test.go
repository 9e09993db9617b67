package memory

import (
	"os"
	"syscall"
	"testing"
)

func TestResourceLimits(t *testing.T) {
	for usage, resource := range map[string]int{"VmSize": syscall.RLIMIT_AS, "VmData": syscall.RLIMIT_DATA} {
		const spare = 256 << 20
		var old syscall.Rlimit
		if err := syscall.Getrlimit(resource, &old); err != nil {
			t.Fatal(err)
		}
		if Limit() < 2*spare {
			t.Skip("too little memory to lower the limit further")
		}
		mapped := statusBytes(read(os.DirFS("/"), "proc/self/status"), usage)
		if err := syscall.Setrlimit(resource, &syscall.Rlimit{Cur: uint64(mapped + spare), Max: old.Max}); err != nil {
			t.Fatal(err)
		}
		got := Limit()
		if err := syscall.Setrlimit(resource, &old); err != nil {
			t.Fatal(err)
		}
		if got < spare/2 || got > spare*3/2 {
			t.Errorf("with %d bytes beyond %s, the limit is %d", spare, usage, got)
		}
	}
}
