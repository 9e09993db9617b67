package driver

import "testing"

// MathVersion is the version that the driver found on the system.
func MathVersion() int { return mathVersion() }

// SetMathVersion stands for a system with another SQLite, until the test ends.
func SetMathVersion(t *testing.T, version int) {
	before := mathVersion
	t.Cleanup(func() { mathVersion = before })
	mathVersion = func() int { return version }
}
