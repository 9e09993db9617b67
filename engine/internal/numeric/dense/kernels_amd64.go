package dense

import "golang.org/x/sys/cpu"

var vectorized = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// widestTile is the number of columns in two vector registers.
var widestTile = func() int {
	if cpu.X86.HasAVX512F {
		return 16
	}
	return 8
}()
