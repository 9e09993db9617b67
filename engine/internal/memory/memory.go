// Package memory finds how much memory the process may use. The libraries that
// do so read either the machine's memory or the container's, and none of them
// the resource limits, which are what stop a process in a batch system.
package memory

import "math"

const (
	unlimited = math.MaxInt64
	// assumed stands in for the machine's memory where it cannot be read.
	assumed = 8 << 30
)

// Limit returns the least of the limits on this process, in bytes.
func Limit() int64 { return min(systemLimit(), math.MaxInt) }
