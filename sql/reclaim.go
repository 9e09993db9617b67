package sql

import (
	"runtime/debug"
	"sync"
	"time"

	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

const (
	// collectAbove is how much garbage is worth a collection of its own.
	collectAbove = 16 << 20
	// collectAfter lets the statement end, and a burst of them share one collection.
	collectAfter = 100 * time.Millisecond
)

var garbage struct {
	sync.Mutex
	bytes   int64
	planned bool
}

// reclaim notes that some bytes are no longer needed, and soon returns them to
// the system. In a host that is not a Go program nothing else allocates, so the
// collector would otherwise wait two minutes to notice them.
func reclaim(bytes int64) {
	garbage.Lock()
	defer garbage.Unlock()
	if garbage.bytes += bytes; garbage.planned || garbage.bytes < collectAbove {
		return
	}
	garbage.planned = true
	time.AfterFunc(collectAfter, func() {
		garbage.Lock()
		garbage.bytes, garbage.planned = 0, false
		garbage.Unlock()
		debug.FreeOSMemory()
	})
}

// reclaiming is a stream that leaves garbage when it closes.
type reclaiming struct {
	shim.Stream
	bytes int64
}

func (r reclaiming) Close() {
	r.Stream.Close()
	reclaim(r.bytes)
}
