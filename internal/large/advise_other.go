//go:build !linux

package large

func advise([]byte) bool { return false }

func populate([]byte) {}
