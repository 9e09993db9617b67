//go:build !purego

package space

import "golang.org/x/sys/cpu"

var vectorized = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func measureVector(x, p, q []float32, pLimit, qLimit float32, out *Costs, manhattan bool) (pNear, qNear uint32)

//go:noescape
func reachVector(x, lo, hi []float32, limit *[Lanes]float32, manhattan bool) (below, equal uint32)

//go:noescape
func offerVector(list []Key, lanes uint32, cost *[Lanes]float32, id *[Lanes]int32)
