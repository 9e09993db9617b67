//go:build unix

package shell

import (
	"context"
	"os"
	"os/exec"
	"syscall"
	"time"
)

const onWindows = false

func systemCommand(line string) *exec.Cmd {
	return exec.CommandContext(context.Background(), "sh", "-c", line)
}

// isClosedPipe is never true of standard output, as SIGPIPE ends the process first.
func isClosedPipe(error) bool { return false }

func turnEscapesOn(*os.File) (restore func()) { return func() {} }

func hasEscapesOn(*os.File) bool { return true }

func processorTimes() (user, system time.Duration, err error) {
	var usage syscall.Rusage
	err = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano()), time.Duration(usage.Stime.Nano()), err
}
