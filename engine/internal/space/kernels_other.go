//go:build !amd64 || purego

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
