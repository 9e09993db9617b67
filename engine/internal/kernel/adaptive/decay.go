package adaptive

import "math"

// decay returns exp(−x) for x ≥ 0, to about five digits. That is plenty for a
// kernel, and math.Exp would be half the cost of the graph.
func decay(x float64) float64 {
	if !(x < 700) {
		return 0
	}
	whole := int(x*math.Log2E + 0.5)
	r := float64(whole)*math.Ln2 - x // at most ln 2 / 2 in size
	power := math.Float64frombits(uint64(1023-whole) << 52)
	return power * (1 + r*(1+r*(1.0/2+r*(1.0/6+r*(1.0/24+r*(1.0/120))))))
}
