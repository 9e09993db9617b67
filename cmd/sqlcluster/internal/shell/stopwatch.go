package shell

import (
	"fmt"
	"time"

	"github.com/golang/glog"
)

// stopwatch holds the clock and the processor times at some moment.
type stopwatch struct {
	real         time.Time
	user, system time.Duration
}

func startWatch() stopwatch {
	user, system, err := processorTimes()
	if err != nil {
		glog.Warningf("processor times are unknown: %v", err)
	}
	return stopwatch{time.Now(), user, system}
}

// String gives the times since the start, as the sqlite3 shell does.
func (w stopwatch) String() string {
	now := startWatch()
	return fmt.Sprintf("Run Time: real %.3f user %f sys %f",
		now.real.Sub(w.real).Seconds(), (now.user - w.user).Seconds(), (now.system - w.system).Seconds())
}
