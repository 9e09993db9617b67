package large

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// paced says that the collector is ours to run.
var paced bool

// Pace fits the collector to a heap of large arrays without pointers, which costs
// next to nothing to collect: garbage may reach 32 MB, or a tenth of what is live.
// It is for the start of a program that has the runtime to itself, and defers to GOGC.
func Pace() {
	if paced = os.Getenv("GOGC") == ""; paced {
		adjust(100)
	}
}

// adjust runs after each collection, given the percentage that is set.
func adjust(was int) {
	const slack, least, most = 32 << 20, 10, 400
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := int(min(most, max(least, 100*slack/(live[0].Value.Uint64()+1))))
	if 4*percent < 3*was || 3*percent > 4*was { // setting it stops the world
		debug.SetGCPercent(percent)
		was = percent
	}
	runtime.AddCleanup(new([64]byte), adjust, was)
}
