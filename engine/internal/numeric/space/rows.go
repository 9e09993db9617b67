package space

import (
	"math"
	"math/bits"
)

// FromCost turns a cost into a distance.
func (p *Points) FromCost(cost float32) float32 {
	if p.Manhattan {
		return cost
	}
	return float32(math.Sqrt(float64(cost)))
}

// Measure writes the costs from q to the points in the chosen lanes of id.
func (p *Points) Measure(q []float32, id *[Lanes]int32, lanes uint32, out *[Lanes]float32) {
	if vectorized {
		gatherVector(p.X, q[:p.Dim], id, lanes, out, p.Manhattan)
	} else {
		gatherGo(p.X, q[:p.Dim], id, lanes, out, p.Manhattan)
	}
}

func gatherGo(x, q []float32, id *[Lanes]int32, lanes uint32, out *[Lanes]float32, manhattan bool) {
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros32(lanes)
		var sum float32
		for d, v := range x[int(id[lane])*len(q):][:len(q)] {
			sum += term(v-q[d], manhattan)
		}
		out[lane] = sum
	}
}

// AddDifference adds a − b to sum.
func AddDifference(sum, a, b []float32) {
	a, b = a[:len(sum)], b[:len(sum)]
	done := 0
	if vectorized {
		done = len(sum) &^ 7
		addDifferenceVector(sum[:done], a, b)
	}
	addDifferenceGo(sum[done:], a[done:], b[done:])
}

func addDifferenceGo(sum, a, b []float32) {
	for d := range sum {
		sum[d] += a[d] - b[d]
	}
}

// Widen copies a point into float64s.
func Widen(dst []float64, point []float32) {
	dst = dst[:len(point)]
	done := 0
	if vectorized {
		done = len(point) &^ 3
		widenVector(dst, point[:done])
	}
	widenGo(dst[done:], point[done:])
}

func widenGo(dst []float64, point []float32) {
	for d, x := range point {
		dst[d] = float64(x)
	}
}
