//go:build !amd64 && !arm64

package space

const vectorized = false

func measureVector(x, p, q []float32, pLimit, qLimit float32, out *Costs, manhattan bool) (pNear, qNear uint32) {
	return measureGo(x, p, pLimit, &out[0], manhattan), measureGo(x, q, qLimit, &out[1], manhattan)
}

func reachVector(x, lo, hi []float32, limit *[Lanes]float32, manhattan bool) (below, equal uint32) {
	return reachGo(x, lo, hi, limit, manhattan)
}

func offerVector(list []Key, lanes uint32, cost *[Lanes]float32, id *[Lanes]int32) {
	offerGo(list, lanes, cost, id)
}

func addDifferenceVector(sum, a, b []float32) { addDifferenceGo(sum, a, b) }

func gatherVector(x, q []float32, id *[Lanes]int32, lanes uint32, out *[Lanes]float32, manhattan bool) {
	gatherGo(x, q, id, lanes, out, manhattan)
}

func subtractVector(dst, a, b []float32) (norm, peak float32) { return subtractGo(dst, a, b) }

func quantizeVector(code []uint64, src []float32, scale float32) { quantizeGo(code, src, scale) }

func siftVector(heads []head, codes []byte, code []uint64, slack int16, base, weight, limit, doubt float32, out *[Lanes]float32) (block int, lanes, doubtful uint32) {
	return siftGo(heads, codes, code, slack, base, weight, limit, doubt, out)
}

func widenVector(dst []float64, point []float32) { widenGo(dst, point) }
