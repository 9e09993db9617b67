// Command ext is the loadable extension. Build it with
//
//	go build -buildmode=c-shared -o fuzzycluster.so ./ext
package main

// #cgo linux LDFLAGS: -Wl,--wrap=pthread_create
import "C"

import (
	"os"
	"runtime/debug"

	_ "github.com/sqlcluster/sqlcluster/sql" // defines the functions
)

// The library has a Go runtime to itself, whose heap is large arrays without
// pointers. Collecting those costs next to nothing, so it is done twice as often
// as usual, to keep the host's peak nearer to what a fit really needs.
func init() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50)
	}
}

func main() {}
