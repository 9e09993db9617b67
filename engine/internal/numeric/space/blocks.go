package space

import (
	"math"

	"github.com/sqlcluster/sqlcluster/internal/large"
)

// Lanes is the number of points in a block: four AVX2 registers, or eight of NEON.
const Lanes = 32

// None is the id of a lane or a list entry that holds no point.
const None = math.MaxInt32

// Inf is the cost of reaching no point.
var Inf = float32(math.Inf(1))

// Blocks holds points in groups of [Lanes], each stored coordinate by
// coordinate.
type Blocks struct {
	Dim       int
	Manhattan bool
	// ID names the point in each lane, or is [None].
	ID []int32
	x  []float32
}

// NewBlocks returns count blocks for points like those of p, to be filled by [Blocks.Pack].
func NewBlocks(p *Points, count int) *Blocks {
	return &Blocks{Dim: p.Dim, Manhattan: p.Manhattan, ID: make([]int32, count*Lanes), x: large.Make[float32](count * Lanes * p.Dim)}
}

// Len returns the number of blocks.
func (b *Blocks) Len() int { return len(b.ID) / Lanes }

// IDs returns the ids of one block's lanes.
func (b *Blocks) IDs(block int) *[Lanes]int32 { return (*[Lanes]int32)(b.ID[block*Lanes:]) }

func (b *Blocks) coordinates(block int) []float32 {
	return b.x[block*Lanes*b.Dim : (block+1)*Lanes*b.Dim]
}

// Pack fills a block with the first rows of the list, up to [Lanes] of them.
// Spare lanes lie infinitely far from everything.
func (b *Blocks) Pack(block int, p *Points, rows []int32) {
	x, id := b.coordinates(block), b.IDs(block)
	for lane := range Lanes {
		if lane >= len(rows) {
			id[lane] = None
			for d := range b.Dim {
				x[d*Lanes+lane] = Inf
			}
			continue
		}
		id[lane] = rows[lane]
		for d, v := range p.Row(int(rows[lane])) {
			x[d*Lanes+lane] = v
		}
	}
}

// Bound writes the corners of the box around a block's first count points.
func (b *Blocks) Bound(block, count int, lo, hi []float32) {
	x := b.coordinates(block)
	for d := range b.Dim {
		least, most := Inf, -Inf
		for _, v := range x[d*Lanes:][:count] {
			least, most = min(least, v), max(most, v)
		}
		lo[d], hi[d] = least, most
	}
}

// Costs receives the costs from each of two queries to the lanes of a block.
type Costs [2][Lanes]float32

// Measure writes the costs from p and from q to a block's points, and returns
// for each query a bit for every lane that costs no more than its limit. Two
// queries keep the arithmetic units busy where one would wait on its own sums,
// so a lone query loses little by being passed twice.
func (b *Blocks) Measure(block int, p, q []float32, pLimit, qLimit float32, out *Costs) (pNear, qNear uint32) {
	x := b.coordinates(block)
	if vectorized {
		return measureVector(x, p[:b.Dim], q[:b.Dim], pLimit, qLimit, out, b.Manhattan)
	}
	return measureGo(x, p[:b.Dim], pLimit, &out[0], b.Manhattan), measureGo(x, q[:b.Dim], qLimit, &out[1], b.Manhattan)
}

// Reach returns a bit for each of a block's points whose cost to the box from lo
// to hi is below its limit, and one for each whose cost equals it. It rounds as
// [Blocks.Measure] does, so no point in the box costs less than the box.
func (b *Blocks) Reach(block int, lo, hi []float32, limit *[Lanes]float32) (below, equal uint32) {
	if vectorized {
		return reachVector(b.coordinates(block), lo[:b.Dim], hi[:b.Dim], limit, b.Manhattan)
	}
	return reachGo(b.coordinates(block), lo[:b.Dim], hi[:b.Dim], limit, b.Manhattan)
}

// Gap returns a lower bound on the cost between any point in the box from qLo to
// qHi, which may be one point, and any in the box from lo to hi.
func (b *Blocks) Gap(qLo, qHi, lo, hi []float32) float32 {
	qHi, lo, hi = qHi[:len(qLo)], lo[:len(qLo)], hi[:len(qLo)]
	// The built-in max spends most of its time on NaN and the sign of zero.
	positive := func(x float32) uint32 { return uint32(max(int32(math.Float32bits(x)), 0)) }
	var sum float32
	for d := range qLo {
		sum += term(math.Float32frombits(positive(lo[d]-qHi[d])|positive(qLo[d]-hi[d])), b.Manhattan)
	}
	// Measure may fuse its roundings, which moves a sum by under one part in 2²³ a term.
	return sum * (float32(max(0, 1<<22-len(qLo)-1)) / (1 << 22))
}

// term returns what a difference in one coordinate adds to a cost. The
// conversion stops the compiler from fusing the product in one kernel only.
func term(diff float32, manhattan bool) float32 {
	if manhattan {
		return math.Float32frombits(math.Float32bits(diff) &^ (1 << 31))
	}
	return float32(diff * diff)
}

func measureGo(x, q []float32, limit float32, out *[Lanes]float32, manhattan bool) (near uint32) {
	for lane := 0; lane < Lanes; lane += 4 {
		var s0, s1, s2, s3 float32
		for d, v := range q {
			c := (*[4]float32)(x[d*Lanes+lane:])
			s0 += term(c[0]-v, manhattan)
			s1 += term(c[1]-v, manhattan)
			s2 += term(c[2]-v, manhattan)
			s3 += term(c[3]-v, manhattan)
		}
		out[lane], out[lane+1], out[lane+2], out[lane+3] = s0, s1, s2, s3
	}
	return atMost(out, limit)
}

func atMost(costs *[Lanes]float32, limit float32) (lanes uint32) {
	for lane, cost := range costs {
		if cost <= limit {
			lanes |= 1 << lane
		}
	}
	return lanes
}

func reachGo(x, lo, hi []float32, limit *[Lanes]float32, manhattan bool) (below, equal uint32) {
	for lane := range Lanes {
		var sum float32
		for d := range lo {
			v := x[d*Lanes+lane]
			sum += term(v-min(max(v, lo[d]), hi[d]), manhattan)
		}
		if sum < limit[lane] {
			below |= 1 << lane
		} else if sum == limit[lane] {
			equal |= 1 << lane
		}
	}
	return below, equal
}
