// Command ext is the loadable extension. `make` builds it with each system's flags; on Linux that is
//
//	go build -buildmode=c-shared -o fuzzycluster.so ./ext
package main

// #cgo linux LDFLAGS: -Wl,--wrap=pthread_create
import "C"

import (
	"github.com/sqlcluster/sqlcluster/internal/large"
	_ "github.com/sqlcluster/sqlcluster/sql" // defines the functions
)

// The library has a Go runtime to itself.
func init() { large.Pace() }

func main() {}
