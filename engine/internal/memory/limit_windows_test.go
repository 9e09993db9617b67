package memory

import (
	"testing"

	"golang.org/x/sys/windows"
)

func TestJobLimit(t *testing.T) {
	const process, all = windows.JOB_OBJECT_LIMIT_PROCESS_MEMORY, windows.JOB_OBJECT_LIMIT_JOB_MEMORY
	for flags, want := range map[uint32]int64{0: unlimited, process: 5000, all: 7000, process | all: 5000} {
		job := windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION{ProcessMemoryLimit: 5000, JobMemoryLimit: 7000}
		if job.BasicLimitInformation.LimitFlags = flags; jobLimit(&job) != want {
			t.Errorf("flags %#x: got %d, want %d", flags, jobLimit(&job), want)
		}
	}
}

// What a machine has for its programs is never just a power of two.
func TestTheMachineIsAsked(t *testing.T) {
	if got := Limit(); got == assumed || got < 1<<28 || got > 1<<46 {
		t.Errorf("the limit is %d", got)
	}
}
