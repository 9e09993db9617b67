package driver

import "testing"

// SetMathVersion stands for a system with another SQLite, until the test ends.
func SetMathVersion(t *testing.T, version int) {
	before := mathVersion
	t.Cleanup(func() { mathVersion = before })
	mathVersion = func() int { return version }
}
