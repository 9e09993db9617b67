package shell

import (
	"time"

	"golang.org/x/sys/windows"
)

func processorTimes() (user, system time.Duration, err error) {
	var started, ended, inKernel, inUser windows.Filetime
	err = windows.GetProcessTimes(windows.CurrentProcess(), &started, &ended, &inKernel, &inUser)
	span := func(t windows.Filetime) time.Duration {
		return 100 * time.Duration(int64(t.HighDateTime)<<32|int64(t.LowDateTime))
	}
	return span(inUser), span(inKernel), err
}
