// Command ext is the loadable extension. Build it with
//
//	go build -buildmode=c-shared -o fuzzycluster.so ./ext
package main

// #cgo linux LDFLAGS: -Wl,--wrap=pthread_create
// #cgo windows LDFLAGS: -static-libgcc
import "C"

import (
	"github.com/sqlcluster/sqlcluster/internal/large"
	_ "github.com/sqlcluster/sqlcluster/sql" // defines the functions
)

// The library has a Go runtime to itself.
func init() { large.Pace() }

func main() {}
