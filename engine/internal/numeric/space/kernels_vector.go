//go:build amd64 || arm64

package space

// These kernels are in assembly. Each has a twin whose name ends in Go.

//go:noescape
func measureVector(x, p, q []float32, pLimit, qLimit float32, out *Costs, manhattan bool) (pNear, qNear uint32)

//go:noescape
func reachVector(x, lo, hi []float32, limit *[Lanes]float32, manhattan bool) (below, equal uint32)

// offerVector needs a multiple of four entries.
//
//go:noescape
func offerVector(list []Key, lanes uint32, cost *[Lanes]float32, id *[Lanes]int32)

// addDifferenceVector needs a multiple of eight coordinates.
//
//go:noescape
func addDifferenceVector(sum, a, b []float32)

//go:noescape
func gatherVector(x, q []float32, id *[Lanes]int32, lanes uint32, out *[Lanes]float32, manhattan bool)

// subtractVector may pad dst with zeros, up to the next multiple of eight.
//
//go:noescape
func subtractVector(dst, a, b []float32) (norm, peak float32)

// quantizeVector needs a multiple of eight coordinates.
//
//go:noescape
func quantizeVector(code []uint64, src []float32, scale float32)

// siftVector needs a positive multiple of four pairs in code.
//
//go:noescape
func siftVector(heads []head, codes []byte, code []uint64, slack int16, base, weight, limit, doubt float32, out *[Lanes]float32) (block int, lanes, doubtful uint32)

// widenVector needs a multiple of four coordinates.
//
//go:noescape
func widenVector(dst []float64, point []float32)
