package shell

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/exec"
	"syscall"
	"time"

	"golang.org/x/sys/windows"
)

const onWindows = true

// systemCommand passes a line as it is, since cmd.exe does not read quotes as Go
// writes them. /d skips the user's start-up commands, and /s takes off the outer quotes only.
func systemCommand(line string) *exec.Cmd {
	command := exec.CommandContext(context.Background(), cmp.Or(os.Getenv("COMSPEC"), "cmd.exe"))
	command.SysProcAttr = &syscall.SysProcAttr{CmdLine: `"` + command.Path + `" /d /s /c "` + line + `"`}
	return command
}

// isClosedPipe reports whether a write failed because the reader has gone.
func isClosedPipe(err error) bool {
	return errors.Is(err, windows.ERROR_NO_DATA) || errors.Is(err, windows.ERROR_BROKEN_PIPE) || errors.Is(err, windows.ERROR_PIPE_NOT_CONNECTED)
}

const escapeModes = windows.ENABLE_PROCESSED_OUTPUT | windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING

// turnEscapesOn has a console obey escape codes, which by default it prints. One
// that is too old refuses, and [hasEscapesOn] then says so.
func turnEscapesOn(f *os.File) (restore func()) {
	console := windows.Handle(f.Fd())
	var mode uint32
	if windows.GetConsoleMode(console, &mode) != nil || windows.SetConsoleMode(console, mode|escapeModes) != nil {
		return func() {}
	}
	return func() { _ = windows.SetConsoleMode(console, mode) }
}

func hasEscapesOn(f *os.File) bool {
	var mode uint32
	return windows.GetConsoleMode(windows.Handle(f.Fd()), &mode) == nil && mode&escapeModes == escapeModes
}

func processorTimes() (user, system time.Duration, err error) {
	var started, ended, inKernel, inUser windows.Filetime
	err = windows.GetProcessTimes(windows.CurrentProcess(), &started, &ended, &inKernel, &inUser)
	span := func(t windows.Filetime) time.Duration {
		return 100 * time.Duration(int64(t.HighDateTime)<<32|int64(t.LowDateTime))
	}
	return span(inUser), span(inKernel), err
}
