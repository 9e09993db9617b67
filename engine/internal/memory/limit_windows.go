package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// These are called by name, as Proc.Call keeps what a uintptr points to from moving.
var (
	kernel      = windows.NewLazySystemDLL("kernel32.dll")
	queryMemory = kernel.NewProc("GlobalMemoryStatusEx")
	queryJob    = kernel.NewProc("QueryInformationJobObject")
)

func systemLimit() int64 {
	// MEMORYSTATUSEX.
	var status struct {
		length, load uint32
		physical     uint64
		_            [6]uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	if ok, _, _ := queryMemory.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		status.physical = assumed
	}
	// A container or a scheduler puts the process in a job. Outside one this fails, and sets no limit.
	var job windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	_, _, _ = queryJob.Call(0, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&job)), unsafe.Sizeof(job), 0)
	return min(int64(status.physical), jobLimit(&job))
}

func jobLimit(job *windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION) int64 {
	limit, flags := int64(unlimited), job.BasicLimitInformation.LimitFlags
	if flags&windows.JOB_OBJECT_LIMIT_PROCESS_MEMORY != 0 {
		limit = int64(job.ProcessMemoryLimit)
	}
	if flags&windows.JOB_OBJECT_LIMIT_JOB_MEMORY != 0 {
		limit = min(limit, int64(job.JobMemoryLimit))
	}
	return limit
}
