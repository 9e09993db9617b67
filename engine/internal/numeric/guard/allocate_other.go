//go:build !unix

package guard

import "testing"

// allocate returns ordinary memory, as only Unix has the guard.
func allocate(_ testing.TB, size int) []byte { return make([]byte, size) }
